import { at } from "../../arrays";
import { Fit } from "../../boost/fit";
import type { TrainingResult } from "../../boost/training";
import type { Family } from "../../families/family";
import { call } from "../../native/addon";
import type { ResampleOptions } from "../../resample/run";
import { classVariable, repeatOver } from "../../terms/per-class";
import { formatNumber, plural } from "../../text/format";
import type { Warn } from "../../warnings";
import type { Choices } from "./choices";
import type { Feature } from "./features";
import { type Pair, screenPairs } from "./screen";
import type { Target } from "./target";
import { nameOfTerm, structureOf } from "./terms";
import { runTrial, type Trial, validationOf } from "./trial";
import { T } from "./tuning";

export interface SearchOptions extends ResampleOptions {
  interactions?: number;
  folds?: number;
  seed: number;
}

/** Large tables need fewer folds: of five, only so many are then fitted. */
function drawFolds({ training, levels }: TrainingResult, options: SearchOptions): Float64Array[] {
  const { weights, response } = training;
  const rows = weights.length;
  const count = Math.min(options.folds ?? T.folds, rows);
  const strata = levels && at(response.columns, 0);
  const folds = call("resample.draw", {
    type: "dealt",
    weights,
    strata,
    count,
    share: 0,
    seed: options.seed,
  });
  return options.folds ? folds : folds.slice(0, Math.ceil(50_000 / rows));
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
    nu: T.nu,
    optimizer: { kind: "shortlist", round: T.round, size: T.size },
    path: { learners: none, ends: none, parameters: none, risk: Float64Array.of(0), states: none },
    smoothing: [],
    mstop: 0,
    selection,
    training: { ...read.training, columns },
  });
}

/** Chooses among the families, the interactions and the iterations, and fits the choice to all rows. */
export async function search(
  read: TrainingResult,
  target: Target,
  features: readonly Feature[],
  { interactions = T.pairs, onProgress, ...options }: SearchOptions,
  warn: Warn,
): Promise<{ fit: Fit; choices: Omit<Choices, "columns"> }> {
  const folds = drawFolds(read, options);
  const { seed, folds: _, ...run } = options;
  const total = (target.families.length + Number(interactions > 0)) * folds.length + 1;
  let finished = 0;
  const attempt = async (family: Family, pairs: readonly Pair[]): Promise<Trial> => {
    const before = finished;
    finished += folds.length;
    const trial = await runTrial(candidate(read, family, features, pairs), folds, {
      ...run,
      onProgress: onProgress && (({ done }) => onProgress({ done: before + done, total })),
    });
    return trial;
  };
  const errorOf = (trial: Trial): number => validationOf(trial).error;
  const compared = (better: Trial, worse: Trial): string =>
    `${validationOf(better).measure} is ${formatNumber(errorOf(better), 4)} against ${formatNumber(errorOf(worse), 4)}`;

  onProgress?.({ done: 0, total });
  const mains: Trial[] = [];
  for (const family of target.families) mains.push(await attempt(family, []));
  const [main, rival] = [
    at(
      mains.sort((a, b) => errorOf(a) - errorOf(b)),
      0,
    ),
    mains[1],
  ];
  const { family } = main.fit.parts;

  const { pairs, screened } =
    interactions > 0
      ? await screenPairs(features, main, interactions, run)
      : { pairs: [], screened: 0 };
  const joint = pairs.length > 0 ? await attempt(family, pairs) : undefined;
  const best =
    joint && (T.always || at(joint.risk, joint.mstop) < at(main.risk, main.mstop)) ? joint : main;

  const { path, smoothing, training, ...settings } = best.fit.parts;
  const mstop = Math.round(best.mstop * T.stretch);
  const fit = await Fit.run({ ...settings, mstop }, best.fit.training("Fitting"), run, () => {});
  onProgress?.({ done: total, total });
  for (const { code, message } of best.warnings) warn(code, message);

  const why = joint
    ? best === joint
      ? `They lead the ${screened} pairs screened, and held-out ${compared(joint, main)} without them.`
      : `The best ${pairs.length} of ${screened} pairs did not lower the held-out risk.`
    : screened > 0
      ? `None of the ${plural(screened, "pair")} screened stands out from chance.`
      : interactions > 0
        ? "There are no pairs to screen."
        : "None were asked for.";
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
        pairs: (best === joint ? pairs : []).map(({ variables, score }) => ({
          term: nameOfTerm(features, variables),
          variables: variables.map((position) => at(features, position).variable.name),
          score,
        })),
        reason: why,
      },
      stopping: {
        mstop,
        folds: folds.length,
        reason: `The held-out risk of ${plural(folds.length, "fold")} is least there, of ${best.risk.length - 1} tried.`,
      },
      validation: validationOf(best),
      risk: best.risk,
    },
  };
}
