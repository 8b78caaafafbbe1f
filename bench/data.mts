import type { Columns } from "./workload.mjs";

/** Seeded draws (mulberry32), so that every run and every program sees the same data. */
export class Draws {
  #state = 1;

  uniform(): number {
    this.#state = (this.#state + 0x6d2b79f5) | 0;
    let bits = Math.imul(this.#state ^ (this.#state >>> 15), 1 | this.#state);
    bits = (bits + Math.imul(bits ^ (bits >>> 7), 61 | bits)) ^ bits;
    return (((bits ^ (bits >>> 14)) >>> 0) + 0.5) / 2 ** 32;
  }

  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  /** The columns x1, x2 and so on. */
  covariates(law: "uniform" | "normal", rows: number, count: number): Columns {
    const names = Array.from({ length: count }, (_, j) => `x${j + 1}`);
    return Object.fromEntries(names.map((name) => [name, column(rows, () => this[law]())]));
  }
}

export function column(rows: number, valueAt: (row: number) => number): Float64Array {
  const values = new Float64Array(rows);
  for (let row = 0; row < rows; row++) values[row] = valueAt(row);
  return values;
}

/** The covariates of one row: x(1) is x1. */
export function rowOf(data: Columns, row: number): (position: number) => number {
  return (position) => data[`x${position}`]?.[row] ?? Number.NaN;
}

/** Five smooth effects. */
export function smooth(data: Columns, row: number): number {
  const x = rowOf(data, row);
  const waves = Math.sin(2 * Math.PI * x(1)) + Math.cos(3 * Math.PI * x(4)) / 2;
  return waves + 4 * (x(2) - 0.5) ** 2 + x(3) + Math.abs(x(5) - 0.5) - 1;
}

/** Twenty linear effects, of alternating sign and fading size. */
export function sparse(data: Columns, row: number): number {
  const x = rowOf(data, row);
  let sum = 0;
  for (let j = 0; j < 20; j++) sum += (-1) ** j * (1 - 0.05 * j) * x(j + 1);
  return sum;
}

/** Covariates and y = their effect plus standard normal noise. */
export function gaussian(effect: typeof smooth, rows: number, count: number): Columns {
  const draws = new Draws();
  const x = draws.covariates(effect === smooth ? "uniform" : "normal", rows, count);
  return { ...x, y: column(rows, (row) => effect(x, row) + draws.normal()) };
}

export function covariatesOf(data: Columns): Columns {
  return Object.fromEntries(Object.entries(data).filter(([name]) => /^x\d/.test(name)));
}

/** "bbs(x1) + bbs(x2) + ..." */
export function splinesOf(data: Columns, learner = "bbs"): string {
  return Object.keys(covariatesOf(data))
    .map((name) => `${learner}(${name})`)
    .join(" + ");
}
