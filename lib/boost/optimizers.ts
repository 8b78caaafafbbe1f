import type { OptimizerDescription, StoppingDescription } from "../../binding";
import { limits } from "../limits";
import {
  type Check,
  type Checked,
  integer,
  number,
  optional,
  refuse,
  withDefault,
} from "../options";
import { type Variant, type VariantOption, variant } from "../variant";

/** When a risk counts as having levelled off. */
export interface PatienceOptions {
  /** An iteration is idle if it lowers the risk by at most this share. @default 0 */
  epsForBreak?: number;
  /** How many idle iterations in a row end the run. @default 10 */
  patience?: number;
}

/** The arguments of each optimizer. docs/optimizers.md describes them. */
export interface OptimizerArguments {
  /** Plain boosting: a fixed share of the best base-learner's fit. */
  coordinateDescent: object;
  /** Scales each step by the factor with the least risk. */
  coordinateDescentLineSearch: object;
  /** Scales the steps along cycles of a falling cosine. */
  cosineAnnealing: {
    /** The least factor on the step length. @default 0.01 */
    nuMin?: number;
    /** The greatest. @default 0.3 */
    nuMax?: number;
    /** @default 4 */
    cycles?: number;
    /** The iterations that the cycles share; nuMin holds afterwards. @default 1000 */
    annealIterMax?: number;
  };
  /** Nesterov's momentum. */
  agbm: {
    /** @default 0.1 */
    momentum?: number;
    /** The iterations with momentum; coordinate descent follows. @default all */
    accIters?: number;
  };
  /** Momentum until the validation risk levels off, and then coordinate descent. */
  hcwb: PatienceOptions & {
    /** @default 0.1 */
    momentum?: number;
  };
}

/** A name, or a name with arguments such as `{ name: "agbm", momentum: 0.05 }`. */
export type OptimizerOption = VariantOption<OptimizerArguments>;

const count = (atLeast: number) => integer({ atLeast, atMost: limits.iterations });
const momentum = withDefault(number({ atLeast: 0 }), 0.1);

export const patienceChecks = {
  epsForBreak: withDefault(number(), 0),
  patience: withDefault(count(1), 10),
};

export type Patience = Checked<typeof patienceChecks>;

const optimizers = {
  coordinateDescent: {},
  coordinateDescentLineSearch: {},
  cosineAnnealing: {
    nuMin: withDefault(number({ atLeast: 0 }), 0.01),
    nuMax: withDefault(number({ above: 0 }), 0.3),
    cycles: withDefault(count(1), 4),
    annealIterMax: withDefault(count(1), 1000),
  },
  agbm: { momentum, accIters: optional(count(0)) },
  hcwb: { momentum, ...patienceChecks },
};

/** An optimizer with its defaults filled in. */
export type Optimizer = Variant<typeof optimizers>;

export const optimizerOption: Check<Optimizer> = (value = "coordinateDescent", name) => {
  const chosen = variant("Optimizer", optimizers)(value, name);
  if (chosen.name !== "cosineAnnealing") return chosen;
  const { nuMin, nuMax, cycles, annealIterMax } = chosen;
  if (nuMin > nuMax) refuse("nuMin", `at most nuMax, ${nuMax}`, nuMin);
  if (cycles > annealIterMax) refuse("cycles", `at most annealIterMax, ${annealIterMax}`, cycles);
  return chosen;
};

/** `log` is the logger of the validation risk; without one it is the out-of-bag risk. */
export function describeOptimizer(optimizer: Optimizer, log?: number): OptimizerDescription {
  switch (optimizer.name) {
    case "coordinateDescent":
      return { kind: "descent" };
    case "coordinateDescentLineSearch":
      return { kind: "lineSearch" };
    case "cosineAnnealing": {
      const { nuMin: least, nuMax: most, annealIterMax: iterations, cycles } = optimizer;
      return {
        kind: "annealing",
        least,
        most,
        iterations,
        period: Math.floor(iterations / cycles),
      };
    }
    case "agbm":
      return { kind: "momentum", momentum: optimizer.momentum, iterations: optimizer.accIters };
    case "hcwb": {
      const { epsForBreak: tolerance, patience } = optimizer;
      return { kind: "hybrid", momentum: optimizer.momentum, tolerance, patience, log };
    }
  }
}

export function whenLevelled(
  { epsForBreak: tolerance, patience }: Patience,
  { log, afterMomentum }: { log?: number; afterMomentum?: boolean },
): StoppingDescription {
  return { kind: "plateau", tolerance, patience, log, afterMomentum };
}
