import type { BasisDescription, Columns, Smoothing, TermDescription } from "../../binding";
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

/** Dummies alone are nearly dependent whenever their first level is rare, which does no harm. */
function onlyDummies(basis: BasisDescription): boolean {
  if (basis.kind === "beside") return basis.parts.every(onlyDummies);
  if ("left" in basis) return onlyDummies(basis.left) && onlyDummies(basis.right);
  if ("basis" in basis) return onlyDummies(basis.basis);
  return basis.kind === "intercept" || basis.kind === "indicator";
}

/** Tells where a term's columns cannot bear the degrees of freedom that are asked of them. */
export function warnOfSmoothing(
  terms: readonly TermDescription[],
  smoothing: readonly (Smoothing | null)[],
  warn: Warn,
): void {
  terms.forEach((term, position) => {
    const { rank, unpenalised, columns, collinear, margins } = smoothing[position] ?? {};
    if (rank === undefined || !("penalty" in term || "margins" in term)) return;
    const { name, df } = term;
    const lambda = "lambda" in term ? term.lambda : undefined;
    if (margins?.weighted === false) {
      warn(
        "MARGINS_UNWEIGHTED",
        `${name}: the weights are not those of the curves times those of the times, as where responses are missing, so the two directions were balanced without them.`,
      );
    }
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
    } else if (collinear && !onlyDummies(term.basis)) {
      warn(
        "NEARLY_SINGULAR",
        `${name}: its other columns explain over 99.999% of one of them, so its coefficients are mostly noise, and new rows may be predicted wildly. Leave out a column, centre a variable before taking its powers or products, or give the term fewer df.`,
      );
    }
  });
}
