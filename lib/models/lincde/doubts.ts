// Warnings of bins that do not suit the response.
import { at } from "../../arrays";
import { mapped, rangeOf, take, total } from "../../data/values";
import { quote } from "../../errors";
import { crowding } from "../../terms/spread";
import { formatNumber } from "../../text/format";
import type { Warn } from "../../warnings";
import { equalEdges, intervalOf, widened } from "./bins";
import { type DensityFit, residualsOf, type TrainingRows } from "./fit";
import { ask } from "./predict";
import { responseName } from "./reading";
import { fromBins } from "./scale";

const useLogBins = 'Set the option binScale to "log"';
const percent = (share: number): string => `${formatNumber(100 * share, 2)}%`;

/** A share of the bins and not a number, since the basis is no finer for more of them. */
const fewOf = (bins: number): number => Math.floor((3 * bins) / 40);

function crowdedBins(values: Float64Array, edges: Float64Array) {
  const few = fewOf(edges.length - 1);
  return few > 0 ? crowding(values, edges, few, 0.9) : undefined;
}

/** Only a remedy that spreads these very rows is offered. */
function remedyForCrowding(fit: DensityFit, training: TrainingRows): string {
  const { responseRange, binScale, edges } = fit;
  const response = responseName(fit.response);
  const spreads = (values: Float64Array): boolean =>
    !crowdedBins(values, equalEdges(widened(rangeOf(values)), edges.length - 1));
  const after = (name: string): Float64Array => mapped(name, training.y);
  const [least] = responseRange;
  if (!fit.mean && spreads(residualsOf(fit, training)))
    return "Bring minY and maxY nearer the data";
  if (!binScale && least > 0 && spreads(after("log"))) return useLogBins;
  if (!binScale && least === 0 && spreads(after("log1p")))
    return `Fit log1p(${response}) as the response, ${fit.mean ? "without centering, " : ""}and set the option minY to 0`;
  if (!binScale && least < 0 && spreads(after("asinh")))
    return `Correct any outlier, or fit asinh(${response}) as the response`;
  return "Fit the density without the outliers, or without a value that most rows share";
}

/** The mean probability of a negative response, over some of the training rows. */
function massBelowZero(fit: DensityFit, { columns, y, centres }: TrainingRows): number {
  const rows = Math.min(y.length, 500);
  const chosen = Float64Array.from({ length: rows }, (_, k) => Math.floor((k * y.length) / rows));
  const sample = {
    variables: fit.variables,
    columns: columns.map((column) => take(column, chosen)),
    centres: centres && take(centres, chosen),
    rows,
    y: new Float64Array(rows),
  };
  return total(ask(fit, sample, { what: "cdf" }, { unseenLevels: "error" })) / rows;
}

function remedyForNegatives({ responseRange: [least], mean }: DensityFit): string {
  if (least > 0) return mean ? useLogBins : `${useLogBins}, or the option minY to 0`;
  return `${mean ? "Leave out centering, and set" : "Set"} the option minY to 0`;
}

export function warnOfBins(fit: DensityFit, training: TrainingRows, warn: Warn): void {
  if (training.y.length < 20) return;
  const { responseRange, binScale, edges, mean } = fit;
  const response = responseName(fit.response);
  const crowd = crowdedBins(residualsOf(fit, training), edges);
  if (crowd) {
    const bins = edges.length - 1;
    const remedy =
      crowd.distinct > fewOf(bins)
        ? remedyForCrowding(fit, training)
        : "They are a few values that repeat, which suit a model of classes or counts";
    const [low, high] = intervalOf(fromBins(fit, edges)).map((edge) => formatNumber(edge));
    warn(
      "SQUEEZED_DENSITY",
      `${percent(crowd.share)} of the ${mean ? "residuals" : "values"} of ${quote(response)} lie in ${fewOf(bins)} of the ${bins} bins from ${low} to ${high}, too few to show their shape. ${remedy}.`,
    );
  }
  const lowest = at(edges, 0) + (training.centres ? rangeOf(training.centres)[0] : 0);
  if (binScale || responseRange[0] < 0 || lowest >= 0) return;
  const mass = massBelowZero(fit, training);
  // The margin of the bins alone leaves a few per cent there.
  if (mass > 0.05)
    warn(
      "MASS_BELOW_ZERO",
      `${quote(response)} is never negative, but ${percent(mass)} of its fitted density is below 0. ${remedyForNegatives(fit)}.`,
    );
}
