import type { Columns, Smoothing, TermDescription } from "../../binding";
import { type Steps, step } from "../native/steps";
import { formatNumber } from "../text/format";
import type { Warn } from "../warnings";

/** The lambda and df that a term has on these rows, without taking a step. */
export function* smoothingOf(
  term: TermDescription,
  columns: Columns,
  weights: Float64Array,
  { strictDf = false } = {},
): Steps<Smoothing | undefined> {
  const response = { columns: [new Float64Array(weights.length)] };
  const idle = {
    family: { name: "gaussian" },
    optimizer: { kind: "descent" },
    nu: 0,
    mstop: 0,
  } as const;
  const { smoothing } = yield* step("boost.fit", {
    ...idle,
    columns,
    terms: [term],
    response,
    weights,
    strictDf,
  });
  return smoothing[0] ?? undefined;
}

/** Tells where the degrees of freedom asked for are at or past what a term can have. */
export function warnOfSmoothing(
  terms: readonly TermDescription[],
  smoothing: readonly (Smoothing | null)[],
  warn: Warn,
): void {
  terms.forEach((term, position) => {
    const { rank, unpenalised, columns } = smoothing[position] ?? {};
    if (rank === undefined || !("penalty" in term)) return;
    const { name, df, lambda } = term;
    if (df !== undefined && df > rank) {
      warn(
        "DF_REDUCED",
        `${name} has only ${rank} independent columns for its df = ${formatNumber(df)}, so it is unpenalised.`,
      );
    } else if (df !== undefined && df === unpenalised && df < rank) {
      warn("DF_AT_MINIMUM", `${name}: df = ${df} leaves only its unpenalised part.`);
    } else if (lambda === 0 && columns !== undefined && rank < columns) {
      warn(
        "RANK_DEFICIENT",
        `${name} has only ${rank} independent columns of ${columns}; the fit with the least penalty is used.`,
      );
    }
  });
}
