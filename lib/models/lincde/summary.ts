import { at } from "../../arrays";
import { rowsKept } from "../../data/frame";
import { copied } from "../../realm";
import {
  fieldLines,
  formatNumber,
  formatTable,
  plural,
  printable,
  shortFormula,
  warningLines,
} from "../../text/format";
import type { Warning } from "../../warnings";
import { intervalOf } from "./bins";
import type { DensityFit } from "./fit";
import { fromBins } from "./scale";
import { importanceScores } from "./trees";

/** One covariate's share of the fit. All shares sum to 100, unless all are 0. */
export interface DensityImportance {
  /** The covariate's name. */
  name: string;
  /** Its share, in per cent. */
  relInf: number;
  /** Under centering, the part of `relInf` due to the mean. A user's mean has none. */
  location?: number;
  /** Under centering, the part due to the trees. */
  beyondLocation?: number;
}

/** A fitted density in brief. It prints as text, and is plain data. */
export interface LincdeSummary {
  /** The function that fitted the model. */
  kind: "lincde";
  /** The formula, as text. */
  formula: string;
  /** The number of rows fitted. */
  rows: number;
  /** The number of trees kept. */
  nTrees: number;
  /** The mean log density of the training rows; a probability below 1e-308 counts as that. */
  logLikelihood: number;
  /** Largest first. */
  importance: DensityImportance[];
  /** What was reduced, dropped or doubtful. */
  warnings: Warning[];
}

function finalLikelihood({ logLikelihood }: DensityFit): number {
  return at(logLikelihood, logLikelihood.length - 1);
}

export function errorReduction(fit: DensityFit): [number, number] | undefined {
  if (!fit.baselines) return undefined;
  const [raw, centred] = fit.baselines;
  const root = (rise: number): number => Math.sqrt(Math.max(0, rise));
  return [root(centred - raw), root(finalLikelihood(fit) - centred)];
}

function scaledTo(values: Float64Array, total: number): Float64Array {
  const sum = values.reduce((before, value) => before + value, 0);
  return values.map((value) => (sum > 0 ? (value / sum) * total : 0));
}

function relativeImportance(fit: DensityFit): DensityImportance[] {
  const scores = importanceScores(fit);
  const mean = fit.mean?.description;
  const [byMean = 0, byTrees = 0] = errorReduction(fit) ?? [];
  if (!mean || mean.kind === "function") {
    const shares = scaledTo(scores, 100);
    return fit.variables.map(({ name }, j) => {
      const relInf = at(shares, j);
      return mean ? { name, relInf, beyondLocation: relInf } : { name, relInf };
    });
  }
  const parts = [
    ...scaledTo(mean.importance, Math.sqrt(byMean)),
    ...scaledTo(scores, Math.sqrt(byTrees)),
  ];
  const shares = scaledTo(Float64Array.from(parts), 100);
  return fit.variables.map(({ name }, j) => {
    const [location, beyondLocation] = [at(shares, j), at(shares, scores.length + j)];
    return { name, relInf: location + beyondLocation, location, beyondLocation };
  });
}

function headline(fit: DensityFit): string[] {
  const { settings, basis, edges, mean, trees } = fit;
  const [low, high] = intervalOf(fromBins(fit, edges)).map((edge) => formatNumber(edge));
  const grown = `${trees.length} of up to ${plural(settings.depth, "split")}, with shrinkage ${settings.shrinkage}`;
  const fields = fieldLines({
    Formula: shortFormula(fit.formula),
    Rows: rowsKept(fit.selection),
    Trees: fit.marginal ? "none; the density is marginal" : grown,
    Basis: `${basis.description.kind}, ${plural(basis.size, "function")}, df ${settings.df}`,
    Bins: `${edges.length - 1} from ${low} to ${high}${fit.binScale ? ", on a log scale" : ""}`,
    Prior: fit.prior.kind,
    Centering: mean?.description.kind ?? "none",
    "Log density": `${formatNumber(finalLikelihood(fit))} for each training row`,
  });
  return ["Boosted conditional density (lincde)", ...fields];
}

function importanceLines(importance: readonly DensityImportance[]): string[] {
  const used = importance.filter(({ relInf }) => relInf > 0);
  if (used.length === 0) return [];
  const parts = used[0]?.location === undefined ? [] : ["location", "beyond location"];
  const rows = used.map(({ name, relInf, location, beyondLocation = 0 }) =>
    location === undefined ? [name, relInf] : [name, relInf, location, beyondLocation],
  );
  return [formatTable(["covariate", "importance", ...parts], rows)];
}

export function summarise(fit: DensityFit): LincdeSummary {
  const importance = relativeImportance(fit).sort((a, b) => b.relInf - a.relInf);
  const summary: LincdeSummary = {
    kind: "lincde",
    formula: fit.formula,
    rows: rowsKept(fit.selection),
    nTrees: fit.trees.length,
    logLikelihood: finalLikelihood(fit),
    importance,
    warnings: copied(fit.warnings),
  };
  return printable(summary, () =>
    [...headline(fit), ...importanceLines(importance), ...warningLines(fit.warnings)].join("\n"),
  );
}
