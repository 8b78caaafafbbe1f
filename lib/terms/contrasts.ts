import type { MatrixDescription } from "../../binding";
import { at, isArrayLike, isRecord, own, positions } from "../arrays";
import type { Variable } from "../data/variable";
import { InputError, quote } from "../errors";
import { checkLimit, limits } from "../limits";
import { arrayOf, type Check, number, oneOf, record, refuse } from "../options";
import { dense, type Entry, sparse } from "./matrices";

export const contrastNames = [
  "contr.treatment",
  "contr.sum",
  "contr.poly",
  "contr.helmert",
  "contr.SAS",
] as const;

/**
 * How a factor is coded: against its first level, to sum to 0, by polynomials, each level against
 * those before it, or against its last level.
 */
export type Contrast = (typeof contrastNames)[number];

/** The same, or a matrix with a row for each level. */
export type Contrasts = Contrast | readonly (readonly number[])[];

export const contrasts: Check<Contrasts> = (value, name) => {
  if (!isArrayLike(value)) return oneOf(...contrastNames)(value, name);
  // A vector is a matrix of one column.
  const given = Array.from(value, (row) => (typeof row === "number" ? [row] : row));
  const rows = arrayOf(arrayOf(number()))(given, name);
  const width = rows[0]?.length;
  if (width && rows.every(({ length }) => length === width)) return rows;
  return refuse(name, "a matrix whose rows are of one length", value);
};

export const contrastsByVariable: Check<Record<string, Contrasts>> = (value, name) =>
  Object.fromEntries(
    Object.entries(record(value, name)).map(([key, given]) => [
      key,
      contrasts(given, `${name}.${key}`),
    ]),
  );

/** One choice for all factors, or one for some of them by name. */
export type ContrastChoice = Contrasts | Readonly<Record<string, Contrasts>>;

function isByVariable(choice: ContrastChoice): choice is Readonly<Record<string, Contrasts>> {
  return isRecord(choice);
}

/** A factor that is not named has polynomials if it is ordered, and else treatment coding. */
export function contrastsFor({ name, ordered }: Variable, choice: ContrastChoice = {}): Contrasts {
  if (!isByVariable(choice)) return choice;
  return own(choice, name) ?? (ordered ? "contr.poly" : "contr.treatment");
}

/** Refuses a choice by name for a variable that is none of these `factors`. */
export function refuseStrayContrasts(
  option: string,
  choice: ContrastChoice | undefined,
  factors: readonly Variable[],
): void {
  const named = choice && isByVariable(choice) ? Object.keys(choice) : [];
  const stray = named.find((name) => !factors.some((factor) => factor.name === name));
  if (stray === undefined) return;
  throw new InputError(
    "BAD_OPTION",
    `${option} names ${quote(stray)}, which is no factor of the formula.`,
  );
}

/** R's own limit: beyond it the polynomials are not accurate. */
const mostPolynomialLevels = 95;

/** Orthonormal polynomials of degree 1 to levels - 1 on equally spaced points, one to an array. */
function orthonormalPolynomials(levels: number): number[][] {
  const points = positions(levels).map((k) => k - (levels - 1) / 2);
  const dot = (a: number[], b: number[]): number =>
    a.reduce((sum, value, k) => sum + value * at(b, k), 0);
  const polynomials = [points.map(() => 1 / Math.sqrt(levels))];
  for (let degree = 1; degree < levels; degree++) {
    let next = at(polynomials, degree - 1).map((value, k) => value * at(points, k));
    for (const earlier of polynomials) {
      const overlap = dot(next, earlier);
      next = next.map((value, k) => value - overlap * at(earlier, k));
    }
    const length = Math.sqrt(dot(next, next));
    polynomials.push(next.map((value) => value / length));
  }
  return polynomials.slice(1);
}

/** A row for each level, and for each column what is appended to the factor's name. */
export function contrastMatrix(
  { name, levels = [] }: Variable,
  chosen: Exclude<Contrasts, "contr.treatment">,
): { matrix: MatrixDescription; suffixes: string[] } {
  const numbered = (count: number): string[] => positions(count).map((j) => String(j + 1));
  if (typeof chosen !== "string") {
    if (chosen.length === levels.length)
      return { matrix: dense(chosen), suffixes: numbered(at(chosen, 0).length) };
    const needed = `a row for each of its ${levels.length} levels, but have ${chosen.length}`;
    throw new InputError("BAD_OPTION", `The contrasts of ${quote(name)} need ${needed}.`);
  }
  const last = levels.length - 1;
  const byColumn = (entries: (j: number) => Entry[]): MatrixDescription =>
    sparse(levels.length, last, positions(last).flatMap(entries));
  switch (chosen) {
    case "contr.SAS":
      return { matrix: byColumn((j) => [[j, j, 1]]), suffixes: levels.slice(0, last) };
    case "contr.sum":
      return {
        matrix: byColumn((j) => [
          [j, j, 1],
          [last, j, -1],
        ]),
        suffixes: numbered(last),
      };
    case "contr.helmert":
      checkLimit(last, limits.denseColumns, `The number of Helmert contrasts of ${name}`);
      return {
        matrix: byColumn((j) => positions(j + 2).map((i) => [i, j, i <= j ? -1 : i])),
        suffixes: numbered(last),
      };
    case "contr.poly": {
      checkLimit(levels.length, mostPolynomialLevels, `The number of ordered levels of ${name}`);
      const polynomials = orthonormalPolynomials(levels.length);
      return {
        matrix: dense(levels.map((_, level) => polynomials.map((values) => at(values, level)))),
        suffixes: positions(last).map((j) => [".L", ".Q", ".C"][j] ?? `^${j + 1}`),
      };
    }
  }
}
