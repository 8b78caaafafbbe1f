import type { Domain, FamilyDescription } from "../../binding";
import { combined, mapped, multiplied } from "../data/values";
import { type PerRowInput, perRow } from "../data/weights";
import {
  arrayOf,
  type Check,
  type Checks,
  number,
  oneOf,
  optional,
  refuse,
  withDefault,
} from "../options";
import type { Outcome } from "./outcome";

/** What a family takes as its response. The shape is declared, never guessed from the values. */
export type ResponseKind =
  | { shape: "numbers"; domain?: Domain; expected?: string }
  /** With `counts`, cbind(successes, failures) too. */
  | { shape: "twoClasses"; counts?: boolean }
  | { shape: "classes"; ordered?: boolean }
  | {
      shape: "survival";
      /** Whether it takes start times and strata. */
      riskSets?: boolean;
      /** Whether a time of 0 is refused. */
      positive?: boolean;
      /** Each row's censoring weight, which becomes a further column; null if a saved model lacks them. */
      ipcw?: PerRowInput | number | null;
    }
  | { shape: "numbersOrTwoClasses" };

export type PredictorUnit = "target" | "log" | "logOdds" | "halfLogOdds";

export interface FamilyDefinition {
  arguments?: Checks;
  response(family: FamilyDescription): ResponseKind;
  /** What the predictor is, in words. */
  scale(family: FamilyDescription): string;
  /** What a difference in the predictor is measured in, if a reader can picture that. */
  unit?(family: FamilyDescription): PredictorUnit | undefined;
  /** Whether its loss is the squared error, so that the root of its risk is the RMSE. */
  squaredError?: boolean;
  /** What it predicts of a number or a time. @default the mean */
  outcome?(family: FamilyDescription): Outcome;
  /** That prediction, where the predictor's response is something else. */
  point?(response: Float64Array, nuisance: readonly number[]): Float64Array;
  /** Whether its offset is the best constant, on any data. */
  startsAtBest?(family: FamilyDescription): boolean;
  /** Whether the hat matrix's recursion is known for it, and is not just that of squared error. */
  hasHatMatrix?(family: FamilyDescription): boolean;
  /** Whether it has a predictor for each class but the last. */
  predictorPerClass?: boolean;
  /** Whether the state that its loss keeps is bookkeeping, and no parameter to report. */
  privateState?: boolean;
  /** How its risk compares rows with each other, if it is no sum over them. */
  compares?: "riskSets" | "pairs";
  /** Whether it takes only the weights 0 and 1. */
  binaryWeights?: boolean;
  /** Whether its risk has no least value along a step. */
  lacksBestStep?: boolean;
  /** Further fields of its description while the number of steps is chosen. */
  whenTuned?: Record<string, unknown>;
  /** Whether it ranks two classes by a score. Its state is then the risk with ties counted half. */
  scoresClasses?: boolean;
}

const share = number({ above: 0, below: 1 });

function pair(check: Check<number>, rising: boolean): Check<number[]> {
  return (value, name) => {
    const [first = 0, second = 0, ...others] = arrayOf(check)(value, name);
    const sound = others.length === 0 && (value as ArrayLike<number>).length === 2;
    if (sound && (!rising || first < second)) return [first, second];
    return refuse(name, rising ? "two rising numbers" : "two numbers", value);
  };
}

const floor = { floor: optional(number()) };
const nuisanceRange = { nuirange: withDefault(pair(number({ atLeast: 0 }), true), [0, 100]) };

const numbers = (expected?: string, domain?: Domain) => (): ResponseKind => ({
  shape: "numbers",
  domain,
  expected,
});
const counts = numbers("a count", { lowest: 0, whole: true });
const censoringWeights: Check<PerRowInput | number> = (value, name) =>
  typeof value === "number" ? number({ above: 0 })(value, name) : perRow(value, name);

const survival = (): ResponseKind => ({ shape: "survival" });
const saying = (scale: string) => (): string => scale;
const measuredIn = (unit: PredictorUnit) => (): PredictorUnit => unit;
const always = (): boolean => true;
const halfLogit = ({ type, link }: FamilyDescription): boolean =>
  type === "adaboost" && link === "logit";
const median = (): Outcome => ({ type: "quantile", probability: 0.5 });
const meanWithPower = (power: number) => (): Outcome => ({ type: "mean", power });
const risingWithTime = (): Outcome => ({ type: "survival", rises: "time" });
const survivalTime: FamilyDefinition = {
  arguments: nuisanceRange,
  response: survival,
  scale: saying("log time"),
  unit: measuredIn("log"),
  outcome: risingWithTime,
};

/** The mean of a negative binomial count, given that it is not 0. */
function truncatedMean(mean: Float64Array, [dispersion = 0]: readonly number[]): Float64Array {
  const spread = Math.max(dispersion, 1e-8);
  const logs = mapped("log1p", multiplied(mean, [spread]));
  const zero = mapped("exp", multiplied(logs, [-1 / spread]));
  return combined(mean, "/", combined([1], "-", zero));
}

/** Keeps the names of a table as its type, and nothing else of its entries. */
const named = <Name extends string>(table: Record<Name, FamilyDefinition>) => table;

/** The TypeScript half of every built-in family. Its other half is a file in native/loss. */
export const definitions = named({
  gaussian: {
    arguments: floor,
    response: numbers(),
    scale: saying("mean"),
    unit: measuredIn("target"),
    squaredError: true,
    hasHatMatrix: always,
    startsAtBest: always,
  },
  laplace: {
    response: numbers(),
    scale: saying("median"),
    unit: measuredIn("target"),
    outcome: median,
    startsAtBest: always,
  },
  huber: {
    arguments: { d: optional(number({ above: 0 })), ...floor },
    response: numbers(),
    scale: saying("robust mean"),
    unit: measuredIn("target"),
    privateState: true,
  },
  quantReg: {
    arguments: { tau: withDefault(share, 0.5), qoffset: withDefault(share, 0.5), ...floor },
    response: numbers(),
    scale: ({ tau }) => `${tau} quantile`,
    unit: measuredIn("target"),
    outcome: ({ tau }) => ({ type: "quantile", probability: Number(tau) }),
  },
  expectReg: {
    arguments: { tau: withDefault(share, 0.5) },
    response: numbers(),
    scale: ({ tau }) => `${tau} expectile`,
    unit: measuredIn("target"),
    outcome: ({ tau }) => ({ type: "expectile", probability: Number(tau) }),
  },
  binomial: {
    arguments: {
      type: withDefault(oneOf("adaboost", "glm"), "adaboost"),
      link: withDefault(oneOf("logit", "probit", "cloglog", "cauchit", "log"), "logit"),
    },
    response: ({ type }) => ({ shape: "twoClasses", counts: type === "glm" }),
    scale: (family) =>
      family.link !== "logit"
        ? `${family.link} of the probability`
        : halfLogit(family)
          ? "half log-odds"
          : "log-odds",
    unit: (family) =>
      halfLogit(family) ? "halfLogOdds" : family.link === "logit" ? "logOdds" : undefined,
    hasHatMatrix: halfLogit,
    startsAtBest: halfLogit,
  },
  adaExp: {
    response: () => ({ shape: "twoClasses" }),
    scale: saying("half log-odds"),
    unit: measuredIn("halfLogOdds"),
  },
  poisson: {
    response: counts,
    scale: saying("log mean"),
    unit: measuredIn("log"),
    outcome: meanWithPower(1),
    hasHatMatrix: always,
  },
  gammaReg: {
    arguments: nuisanceRange,
    response: numbers("positive", { lowest: 0, open: true }),
    scale: saying("log mean"),
    unit: measuredIn("log"),
    outcome: meanWithPower(2),
  },
  nBinomial: {
    arguments: nuisanceRange,
    response: counts,
    scale: saying("log mean"),
    unit: measuredIn("log"),
    outcome: meanWithPower(1),
  },
  tweedie: {
    arguments: { power: withDefault(number({ atLeast: 1, atMost: 2 }), 1.5) },
    response: ({ power }) =>
      numbers(power === 2 ? "positive" : "at least 0", { lowest: 0, open: power === 2 })(),
    scale: saying("log mean"),
    outcome: ({ power }) => ({ type: "mean", power: Number(power) }),
  },
  hurdle: {
    arguments: nuisanceRange,
    response: numbers("a count of at least 1", { lowest: 1, whole: true }),
    scale: saying("log mean before truncation"),
    unit: measuredIn("log"),
    outcome: meanWithPower(1),
    point: truncatedMean,
  },
  weibull: survivalTime,
  loglog: survivalTime,
  lognormal: survivalTime,
  coxPH: {
    arguments: { ties: optional(oneOf("breslow", "efron")) },
    response: () => ({ shape: "survival", riskSets: true }),
    compares: "riskSets",
    scale: saying("log relative hazard"),
    unit: measuredIn("log"),
    outcome: () => ({ type: "survival", rises: "hazard" }),
  },
  cindex: {
    arguments: { sigma: withDefault(number({ above: 0 }), 0.1), ipcw: optional(censoringWeights) },
    response: survival,
    scale: saying("survival score"),
    outcome: risingWithTime,
    compares: "pairs",
    binaryWeights: true,
    // The smoothed risk falls for as long as the score is stretched, which orders no row anew.
    whenTuned: { sharp: true },
    lacksBestStep: true,
  },
  gehan: {
    response: () => ({ shape: "survival", positive: true }),
    scale: saying("log relative time"),
    unit: measuredIn("log"),
    outcome: risingWithTime,
    compares: "pairs",
  },
  auc: {
    response: () => ({ shape: "twoClasses" }),
    scale: saying("score"),
    privateState: true,
    compares: "pairs",
    lacksBestStep: true,
    scoresClasses: true,
  },
  propOdds: {
    arguments: {
      nuirange: withDefault(pair(number({ atLeast: -30, atMost: 30 }), false), [-0.5, -1]),
      offrange: withDefault(pair(number(), true), [-5, 5]),
    },
    response: () => ({ shape: "classes", ordered: true }),
    scale: saying("log-odds of a higher class"),
    unit: measuredIn("logOdds"),
  },
  multinomial: {
    response: () => ({ shape: "classes" }),
    scale: saying("log-odds against the last class"),
    unit: measuredIn("logOdds"),
    predictorPerClass: true,
  },
  rcg: {
    response: numbers("between 0 and 1", { lowest: 0, highest: 1, open: true }),
    scale: saying("log ratio of the two gamma scales"),
    unit: measuredIn("log"),
  },
});

/** The built-in families. docs/families.md describes them. */
export type FamilyName = keyof typeof definitions;
