import { at } from "../../arrays";
import { Fit } from "../../boost/fit";
import type { TrainingResult } from "../../boost/training";
import { Family } from "../../families/family";
import { runSteps, type Steps } from "../../native/steps";
import { drawWeights } from "../../resample/folds";
import type { ResampleOptions } from "../../resample/run";
import { classVariable, repeatOver } from "../../terms/per-class";
import { formatNumber, plural } from "../../text/format";
import type { Warn } from "../../warnings";
import type { Choices } from "./choices";
import type { Feature } from "./features";
import { type Pair, screenPairs, selections } from "./screen";
import type { Target } from "./target";
import { nameOfTerm, structureOf } from "./terms";
import { heldOutError, mostIterations, runTrial, type Trial } from "./trial";

interface SearchOptions extends ResampleOptions {
  interactions: number;
  folds?: number;
  seed: number;
}

/** Large tables need fewer folds: of five, only so many are then fitted. */
function* foldsOf(
  { training, levels }: TrainingResult,
  options: Pick<SearchOptions, "folds" | "seed">,
): Steps<Float64Array[]> {
  const { weights, response } = training;
  const rows = weights.length;
  const count = Math.min(options.folds ?? 5, rows);
  const strata = levels && at(response.columns, 0);
  const folds = yield* drawWeights(count, { type: "dealt", weights, strata, seed: options.seed });
  return options.folds ? folds : folds.slice(0, Math.ceil(50_000 / rows));
}

/** Short steps keep a small table from being overfitted within one round. */
function stepLength(rows: number): number {
  return rows < 600 ? 0.1 : rows < 20_000 ? 0.2 : 0.5;
}

/**
 * A gamma shape fitted in a fold grows overconfident, and would make its held-out risk rise while
 * the means still improve. The steps do not depend on the shape, so the folds hold it at 1.
 */
function familyOfFolds(family: Family): Family {
  if (family.name !== "gammaReg") return family;
  return Family.option({ name: family.name, nuirange: [1, 1 + 1e-9] }, "family");
}

/** The model at iteration 0, ready to be refitted. */
function candidate(
  read: TrainingResult,
  family: Family,
  features: readonly Feature[],
  pairs: readonly Pair[],
): Fit {
  const { levels, selection } = read;
  let structure = structureOf(
    features,
    pairs.map(({ variables }) => variables),
  );
  const columns = features.map(({ values }) => values);
  if (levels && family.predictorPerClass) {
    const variable = classVariable(levels);
    columns.push(variable.margin.slice());
    structure = repeatOver(
      { ...structure, variables: [...structure.variables, variable] },
      features.length,
    );
  }
  const none = new Float64Array();
  return new Fit({
    family,
    structure,
    levels,
    nu: stepLength(read.frame.rows),
    optimizer: { kind: "shortlist", round: 32, size: 32 },
    path: { learners: none, ends: none, parameters: none, risk: Float64Array.of(0), states: none },
    smoothing: [],
    mstop: 0,
    selection,
    training: { ...read.training, columns },
  });
}

/** By more than a trifle. A log-likelihood has no natural zero, so its fall may be the yardstick. */
function improves(trial: Trial, before: Trial): boolean {
  const least = at(before.risk, before.mstop);
  const size = Math.min(Math.abs(least), at(before.risk, 0) - least);
  return at(trial.risk, trial.mstop) < least - 0.003 * size;
}

/** Chooses among the families, the interactions and the iterations, and fits the choice to all rows. */
export async function search(
  read: TrainingResult,
  target: Target,
  features: readonly Feature[],
  { interactions, onProgress, ...options }: SearchOptions,
  warn: Warn,
): Promise<{ fit: Fit; choices: Omit<Choices, "columns"> }> {
  const folds = await runSteps(foldsOf(read, options), options);
  const { seed, folds: _, ...run } = options;
  const total = (target.families.length + (interactions > 0 ? 2 : 0)) * folds.length + 1;
  let finished = 0;
  const attempt = async (family: Family, pairs: readonly Pair[][]): Promise<Trial> => {
    const before = finished;
    finished += folds.length;
    const fitOf = (k: number): Fit =>
      candidate(read, k < folds.length ? familyOfFolds(family) : family, features, pairs[k] ?? []);
    return runTrial(
      fitOf(folds.length),
      folds.map((weights, k) => ({ weights, fit: fitOf(k) })),
      {
        ...run,
        onProgress: onProgress && (({ done }) => onProgress({ done: before + done, total })),
      },
    );
  };
  const errorOf = (trial: Trial): number => heldOutError(trial).error;
  const compared = (better: Trial, worse: Trial): string =>
    `${heldOutError(better).measure} is ${formatNumber(errorOf(better), 4)} against ${formatNumber(errorOf(worse), 4)}`;

  onProgress?.({ done: 0, total });
  const mains: Trial[] = [];
  for (const family of target.families) mains.push(await attempt(family, []));
  mains.sort((a, b) => errorOf(a) - errorOf(b));
  const [main, rival] = [at(mains, 0), mains[1]];
  const { family } = main.fit.parts;

  // Each fold screens its own rows: pairs picked on held-out rows would always seem to help.
  const weightings = [...folds, read.training.weights];
  const rankings = interactions > 0 ? await screenPairs(features, main, weightings, run) : [];
  const screened = rankings[0]?.length ?? 0;
  let [best, pairs] = [main, [] as Pair[]];
  for (const selection of selections(rankings, interactions)) {
    const joint = await attempt(family, selection);
    if (improves(joint, best)) [best, pairs] = [joint, at(selection, folds.length)];
  }

  const { path, smoothing, training, ...settings } = best.fit.parts;
  const { mstop } = best;
  const fit = await Fit.run({ ...settings, mstop }, best.fit.training("Fitting"), run, () => {});
  onProgress?.({ done: total, total });
  for (const { code, message } of best.warnings) warn(code, message);
  if (mstop > 0.98 * mostIterations)
    warn(
      "SEARCH_TOO_SHORT",
      `The held-out risk was still falling at the limit of ${mostIterations} iterations. cvrisk() and setMstop() can go further.`,
    );

  const whyPairs = (): string => {
    const all = plural(screened, "pair");
    if (best !== main)
      return `Screened from ${all}; held-out ${compared(best, main)} without them.`;
    if (screened > 0) return `The best of ${all} screened did not lower the held-out risk enough.`;
    return interactions > 0 ? "There were no pairs to screen." : "None were asked for.";
  };
  return {
    fit,
    choices: {
      family: {
        name: family.name,
        reason: rival
          ? `${target.reason} Held-out ${compared(main, rival)} for ${rival.fit.parts.family.name}.`
          : target.reason,
      },
      interactions: {
        pairs: pairs.map(({ variables, score }) => ({
          term: nameOfTerm(features, variables),
          variables: variables.map((position) => at(features, position).variable.name),
          score,
        })),
        reason: whyPairs(),
      },
      stopping: {
        mstop,
        folds: folds.length,
        reason: `The held-out risk of ${plural(folds.length, "fold")} is least there, of ${best.risk.length - 1} tried.`,
      },
      validation: heldOutError(best),
      risk: best.risk,
    },
  };
}
