import { InputError } from "../../errors";
import { checkLimit } from "../../limits";
import { memoryLimit } from "../../native/resources";
import { heapInUse } from "../../system";
import { Collector } from "./collector";
import { fileLimits } from "./options";

/** How a column is to be collected, by its name and position; undefined to pass over it. */
export type Plan = (name: string, position: number) => "anything" | "text" | undefined;

/** A curve on a grid for each row. NaN is a missing point, and null a missing curve. */
export type CurveColumn = (Float64Array | null)[];

interface SheetColumn {
  name: string;
  position: number;
  cells: Collector | undefined;
}

/** What one pass over a file of any format gathers. */
export class Sheet {
  readonly columns: SheetColumn[] = [];
  /** The first cells of the columns that were passed over, which still show how the file writes. */
  readonly witnesses: Collector[] = [];
  /** Where a cell may be a list of numbers: those that were found, by their column's other cells. */
  curves: Map<Collector, CurveColumn> | undefined;
  rows = 0;
  delimiter: string | undefined;
  readonly #plan: Plan;
  readonly #memory = memoryLimit();
  #collected = 0;
  /** From each of these rows on, a row's line is this much past it. */
  readonly #shifts: [row: number, shift: number][] = [];

  /** In a second pass, `knownRows` is what the first one found. */
  constructor(
    plan: Plan,
    readonly knownRows?: number,
  ) {
    this.#plan = plan;
  }

  addColumn(name: string): Collector | undefined {
    const position = this.columns.length;
    checkLimit(position + 1, fileLimits.columns, "The number of columns");
    const way = this.#plan(name, position);
    const cells = way && new Collector(way === "text");
    if (cells) this.#collected++;
    this.columns.push({ name, position, cells });
    return cells;
  }

  /** Keeps a list of numbers as the curve of that row. False if it is none, or none is allowed. */
  addCurve(column: Collector, row: number, cell: unknown): boolean {
    const isPoint = (point: unknown): boolean => point === null || typeof point === "number";
    if (!this.curves || !Array.isArray(cell) || !cell.every(isPoint)) return false;
    const curves = this.curves.get(column) ?? [];
    curves[row] = Float64Array.from(cell, (point) => point ?? Number.NaN);
    this.curves.set(column, curves);
    column.padTo(row + 1);
    return true;
  }

  /** Counts a row, which began on `line` if the format has lines. */
  addRow(line?: number): void {
    if (line !== undefined && line - this.rows !== this.#shifts.at(-1)?.[1])
      this.#shifts.push([this.rows, line - this.rows]);
    if (++this.rows % 1024 === 0) this.checkSize();
  }

  /** Where a row is, in words. */
  place(row: number): string {
    const shift = this.#shifts.findLast(([first]) => first <= row)?.[1];
    return shift === undefined ? `row ${row}` : `row ${row} (line ${row + shift})`;
  }

  /** Running out of memory would end the process, so the table is refused before that. */
  checkSize(rows = this.rows): void {
    checkLimit(rows, fileLimits.rows, "The number of rows");
    const fits = 16 * rows * this.#collected < this.#memory;
    if (fits && heapInUse() < 0.8) return;
    const advice = "Read fewer columns with the option columns.";
    throw new InputError("TOO_LARGE", `${rows} rows do not fit in memory. ${advice}`);
  }
}
