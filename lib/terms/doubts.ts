// Warnings of terms that cannot learn what they are meant to, whatever the response.
import type { BasisDescription } from "../../binding";
import { at } from "../arrays";
import type { Variable } from "../data/variable";
import { listed, quote } from "../errors";
import { deparse } from "../formula/deparse";
import { name as nameExpression } from "../formula/syntax";
import { call } from "../native/addon";
import { mapInTurns, type Steps } from "../native/steps";
import { formatNumber } from "../text/format";
import type { Warn } from "../warnings";
import { crowding } from "./spread";

type NumericColumn = Pick<Variable, "name" | "range"> & { values: Float64Array };

/** Tells if nearly all of a column lies in one or two of the knot intervals of its spline. */
export function warnOfSqueezedSpline(
  { name, values }: NumericColumn,
  basis: BasisDescription,
  remedy: string,
  warn: Warn,
): void {
  const spline = basis.kind === "transform" ? basis.basis : basis;
  if (spline.kind !== "spline") return;
  const breaks = spline.knots.slice(spline.degree, spline.knots.length - spline.degree);
  const intervals = breaks.length - 1;
  if (intervals < 3) return;
  const fullest = intervals < 8 ? 1 : 2;
  const crowd = crowding(values, breaks, fullest, 0.95);
  // No other knots would part rows that are crowded by ties.
  if (!crowd || crowd.distinct < Math.max(5, 0.8 * crowd.allDistinct)) return;
  const [low, high] = [0, intervals].map((k) => formatNumber(at(breaks, k)));
  warn(
    "SQUEEZED_SPLINE",
    `The spline of ${quote(name)} runs from ${low} to ${high}, but ${Math.round(100 * crowd.share)}% of the values lie in ${fullest} of its ${intervals} knot intervals, where it can hardly bend. Correct any outlier, or ${remedy}.`,
  );
}

function leaveOutOfFormula({ name, computed }: Variable): string {
  return `Leave it out${computed ? "" : `, as in y ~ . - ${deparse(nameExpression(name))}`}`;
}

/** Tells of categories that hardly repeat among so many observed responses. */
export function warnOfIdentifiers(
  variables: readonly (Variable | undefined)[],
  observations: number,
  warn: Warn,
  remedy = leaveOutOfFormula,
): void {
  if (observations < 20) return;
  for (const variable of variables) {
    if (!variable?.levels || variable.levels.length <= 0.9 * observations) continue;
    const { name, levels } = variable;
    warn(
      "IDENTIFIER_COLUMN",
      `${quote(name)} has ${levels.length} categories in ${observations} rows, so its effect only memorises them and says nothing of new rows. ${remedy(variable)}.`,
    );
  }
}

/** Whether a basis has a constant among its fits. A transform is taken to keep it. */
export function fitsConstant(
  basis: BasisDescription,
  variables: readonly Pick<Variable, "range">[],
): boolean {
  const fits = (part: BasisDescription): boolean => fitsConstant(part, variables);
  switch (basis.kind) {
    case "linear":
      return Array.from(basis.columns).some((column, k) => {
        const [low, high] = variables[column]?.range ?? [0, 1];
        return low === high && low !== (basis.centres?.[k] ?? 0);
      });
    case "indicator":
      return basis.first === 0;
    case "beside":
      return basis.parts.some(fits);
    case "rowTensor":
    case "grid":
      return fits(basis.left) && fits(basis.right);
    case "penalisedByDifferences":
    case "penalisedBySpectrum":
      return false;
    default:
      return !("basis" in basis) || fits(basis.basis);
  }
}

/** What settles a predictor's level: something that is fitted, or an offset that the user chose. */
export type Level = "fitted" | "given";

/**
 * A line through the origin spends all but sd² / (sd² + mean²) of each step on its level. Where
 * another term takes that level back, the slope comes so much more slowly; where none does, it ends
 * at that share of the truth.
 */
export function* warnOfUncentred(
  columns: readonly NumericColumn[],
  { level, remedy }: { level: Level | undefined; remedy: string },
  warn: Warn,
): Steps<void> {
  // The lines are then meant to pass through the origin.
  if (level === "given") return;
  const leastShare = level ? 0.1 : 0.8;
  const far = yield* mapInTurns(columns, ({ name, range, values }) => {
    if (!range || range[0] === range[1]) return [];
    const { sum, squares } = call("data.totals", { values });
    return 1 - (sum / values.length) * (sum / squares) < leastShare ? [name] : [];
  });
  const names = [...new Set(far.flat())];
  if (names.length === 0) return;
  const subject =
    names.length === 1
      ? `${listed(names)} is not centred and its line has no intercept, so its slope`
      : `${listed(names)} are not centred and their lines have no intercept, so each slope`;
  const effect = level
    ? "is learnt far too slowly"
    : "stays too near 0, as no other term fits a constant";
  warn("UNCENTRED_COLUMN", `${subject} ${effect}. Subtract the mean, or ${remedy}.`);
}
