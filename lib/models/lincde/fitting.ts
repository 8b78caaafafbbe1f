import type { Result } from "../../../binding";
import { at } from "../../arrays";
import type { RowSelection } from "../../data/frame";
import { learnSides } from "../../data/learning/sides";
import type { Table } from "../../data/table";
import { rangeOf, total } from "../../data/values";
import { InputError, quote } from "../../errors";
import { deparse, deparseFormula } from "../../formula/deparse";
import type { ModelFormula } from "../../formula/formula";
import { runJob } from "../../native/jobs";
import { runSteps } from "../../native/steps";
import { refuse } from "../../options";
import { traceLine } from "../../system";
import { formatNumber, plural } from "../../text/format";
import { collectInto, type Warn, type Warning } from "../../warnings";
import { Basis } from "./basis";
import { equalEdges, responseInterval, widened } from "./bins";
import { fitMean } from "./centering";
import { warnOfBins } from "./doubts";
import { type DensityFit, type Design, fingerprintOf, problemOf, residualsOf } from "./fit";
import type { DensityProblem, Settings } from "./operations";
import { type CheckedOptions, readLincdeOptions } from "./options";
import { covariatesIn, readRows, responseName } from "./reading";
import { type Scaled, toBins } from "./scale";

function splitPointsOf(
  { splitPoint }: CheckedOptions,
  count: number,
): DensityProblem["splitPoint"] {
  const each = Array.isArray(splitPoint) ? splitPoint : new Array<number>(count).fill(splitPoint);
  if (each.length !== count) {
    const expected = `one count, or an entry for each of the ${count} covariates`;
    throw new InputError("BAD_OPTION", `splitPoint must be ${expected}; it has ${each.length}.`);
  }
  return each.map((entry) => (typeof entry === "number" ? { count: entry } : { cuts: entry }));
}

/** The given rows of each tree, as positions among the rows that were kept. */
function subsamplesOf(
  options: CheckedOptions,
  { given, kept }: RowSelection,
): Settings["subsamples"] {
  const { subsamples, subsample, nTrees } = options;
  if (subsamples && subsamples.length < nTrees) {
    const lengths = `${subsamples.length} entries, but nTrees is ${nTrees}`;
    throw new InputError("BAD_OPTION", `subsamples has ${lengths}.`);
  }
  const placeOf = subsamples && kept && new Map(Array.from(kept, (row, place) => [row, place]));
  const size = Math.floor(given * subsample);
  return subsamples?.map((rows, k) => {
    if (new Set(rows).size < rows.length || rows.some((row) => row >= given))
      refuse(`subsamples[${k}]`, `distinct positions below ${given}`, rows);
    if (subsample < 1 && rows.length !== size)
      refuse(`subsamples[${k}]`, `the ${size} rows that subsample asks for`, rows);
    return Float64Array.from(placeOf ? rows.flatMap((row) => placeOf.get(row) ?? []) : rows);
  });
}

function settingsOf(options: CheckedOptions, basis: Basis, selection: RowSelection): Settings {
  const { ridge, depth, shrinkage, terminalSize, alpha, subsample, seed } = options;
  const df = options.df ?? basis.size;
  const penalised = options.basis === "nsTransform" && df < basis.size;
  const penalty = options.penalty && Float64Array.from(options.penalty);
  if (penalty && penalty.length !== basis.size)
    refuse("penalty", `a factor for each of the ${basis.size} basis functions`, penalty);
  if (penalty && !penalised && ridge === "exact") {
    const needs = 'the basis "nsTransform" with df below splineDf';
    throw new InputError("BAD_OPTION", `penalty needs a ridge to act on, and so ${needs}.`);
  }
  const subsamples = subsamplesOf(options, selection);
  const trees = { depth, shrinkage, terminalSize, alpha, subsample, subsamples, seed };
  return { df, penalised, penalty, ridge, ...trees };
}

function scaleOf({ binScale }: CheckedOptions, response: string, least: number): Scaled {
  if (binScale === "linear") return {};
  if (least > 0) return { binScale };
  const other = least === 0 ? "log1p" : "asinh";
  throw new InputError(
    "BAD_RESPONSE",
    `binScale "log" needs a positive response, but ${quote(response)} goes down to ${least}. Fit ${other}(${response}) on linear bins instead.`,
  );
}

/** The mean log density of an unpenalised marginal fit. */
function baseline(
  y: Float64Array,
  edges: Float64Array,
  options: CheckedOptions,
  { ridge, penalty }: Settings,
): Promise<number> {
  const { signal, threads } = options;
  const { z } = Basis.choose(options, edges);
  return runJob("lincde.marginalLikelihood", { y, edges, z, ridge, penalty }, { signal, threads });
}

function report({ trees, mean }: { trees: number; mean: number }): void {
  traceLine(`[${trees} trees]  mean log density ${formatNumber(mean, 7)}`);
}

function warnOfDoubts(
  { variables, settings, basis }: Design,
  { ruledOut, marginal, cuts, trees, logLikelihood }: Result<"lincde.fit">,
  warn: Warn,
): void {
  if (ruledOut > 0) {
    const where = "at the midpoint of their bin, so their fitted density is 0";
    warn("PRIOR_EXCLUDES_ROWS", `For ${plural(ruledOut, "row")} the prior is 0 ${where}.`);
  }
  if (marginal && variables.length > 0 && settings.depth > 0)
    warn("NO_SPLIT", "No split was significant, so the model has no trees.");
  for (const [j, { name, levels, range }] of variables.entries()) {
    if (levels || at(cuts, j).length > 0) continue;
    const why = range?.[0] === range?.[1] ? "is constant" : "has no candidate cut; see splitPoint";
    warn("NO_CANDIDATES", `${quote(name)} is never split, as it ${why}.`);
  }
  const unpenalised = !settings.penalised && settings.ridge === "exact" && trees.length > 0;
  if (unpenalised && basis.description.kind === "nsTransform" && basis.size > 2) {
    const effect = "a leaf gives almost no density to tails where it has no rows";
    warn("NO_RIDGE", `Without a ridge ${effect}. Set df below the ${basis.size} splines.`);
  }
  if (ruledOut === 0 && at(logLikelihood, logLikelihood.length - 1) < at(logLikelihood, 0) - 1e-8) {
    const advice = "Lower df or shrinkage, or raise terminalSize or subsample.";
    warn("RISK_ROSE", `The model fits the training rows worse than its prior does. ${advice}`);
  }
}

/** Everything before the first await is synchronous, so the data are copied before the call returns. */
export async function fitDensity(
  formula: ModelFormula,
  table: Table,
  given: unknown,
): Promise<DensityFit> {
  const warnings: Warning[] = [];
  const warn = collectInto(warnings);
  const options = readLincdeOptions(given, warn);
  const { nTrees, numberBin, prior } = options;
  options.signal?.throwIfAborted();
  const fitted = learnSides(formula, table, warn);
  const { frame, y } = readRows(table, fitted.response, covariatesIn(fitted, table), warn);
  const { variables, columns, rows, selection } = frame;
  const splitPoint = splitPointsOf(options, variables.length);
  const responseRange = rangeOf(y);
  if (responseRange[0] === responseRange[1])
    throw new InputError("BAD_RESPONSE", `The response is always ${y[0]}, so it has no density.`);
  const response = deparse(fitted.response);
  const scale = scaleOf(options, responseName(response), responseRange[0]);
  const scaled = toBins(scale, y);
  const [least, most] = rangeOf(scaled);
  const [minY, maxY] = [options.minY, options.maxY].map((end) =>
    end !== undefined && scale.binScale ? Math.log(end) : end,
  );

  const { mean, centres } = options.centering
    ? await fitMean({ variables, columns, rows }, scaled, options)
    : { mean: undefined, centres: undefined };
  const training = { columns, y, centres };
  const residuals = residualsOf(scale, training);
  const range = rangeOf(residuals);
  if (range[1] - range[0] < 1e-12 * (most - least))
    throw new InputError(
      "BAD_RESPONSE",
      "The mean fits the response exactly, so it has no density.",
    );
  const rawEdges = equalEdges(responseInterval([least, most], minY, maxY), numberBin);
  const edges = mean ? equalEdges(widened(range), numberBin) : rawEdges;
  const basis = Basis.choose(options, edges);
  const settings = settingsOf(options, basis, selection);
  const priorFunction = typeof prior === "function" ? prior : undefined;
  const design = { variables, settings, ...scale, edges, basis, priorFunction };

  const { ruledOut, ...solution } = await runJob(
    "lincde.fit",
    {
      ...(await runSteps(problemOf(design, training), options)),
      prior: typeof prior === "function" ? "function" : prior,
      splitPoint,
      nTrees,
      report: options.verbose ? report : undefined,
    },
    options,
  );
  const jacobian = scale.binScale ? total(scaled) / rows : 0;
  const baselines: DensityFit["baselines"] = mean && [
    (await baseline(scaled, rawEdges, options, settings)) - jacobian,
    (await baseline(residuals, edges, options, settings)) - jacobian,
  ];
  warnOfDoubts(design, { ruledOut, ...solution }, warn);
  const fit = {
    ...design,
    ...solution,
    formula: deparseFormula(formula),
    response,
    responseRange,
    selection,
    fingerprint: fingerprintOf(training),
    warnings,
    mean,
    baselines,
    training,
  };
  warnOfBins(fit, training, warn);
  return fit;
}
