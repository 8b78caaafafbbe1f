import type { StoppingDescription } from "../../binding";
import type { Table } from "../data/table";
import { ones } from "../data/values";
import { type PerRowInput, readWeights } from "../data/weights";
import { InputError } from "../errors";
import { boolean, type Checked, nested, optional, readOptions, withDefault } from "../options";
import { binRoot } from "./binning";
import {
  type OptimizerOption,
  optimizerOption,
  type PatienceOptions,
  patienceChecks,
  whenLevelled,
} from "./optimizers";
import {
  checkValidationRows,
  splitWeights,
  type ValidationOptions,
  validationChecks,
} from "./validation";

/** How a fit moves and when it ends. docs/optimizers.md describes these. */
export interface SteeringOptions extends ValidationOptions {
  /** @default "coordinateDescent" */
  optimizer?: OptimizerOption;
  /** Ends the fit once the risk of the held-out rows has levelled off. @default false */
  earlyStop?: boolean;
  /** When it has levelled off. @default { epsForBreak: 0, patience: 10 } */
  stopArgs?: PatienceOptions;
  /** Rounds each numeric variable, for training only, to rows^(1/binRoot) points. @default 0, no binning */
  binRoot?: number;
}

export const steeringChecks = {
  optimizer: optimizerOption,
  ...validationChecks,
  earlyStop: withDefault(boolean, false),
  stopArgs: optional(nested(patienceChecks)),
  binRoot,
};

export type Steering = Partial<Checked<typeof steeringChecks>>;

/** The weights to fit with and those of the out-of-bag risk, given any validation rows. */
export function weightsWithValidation(
  validation: readonly number[] | undefined,
  given: { weights?: PerRowInput; oobWeights?: PerRowInput },
  table: Table,
): { weights?: PerRowInput; oobWeights?: PerRowInput } {
  const { weights, oobWeights } = given;
  if (!validation) return { weights, oobWeights };
  if (oobWeights !== undefined)
    throw new InputError("BAD_OPTION", "Give oobWeights or validation rows, not both.");
  const all =
    weights === undefined ? ones(table.rows) : readWeights(weights, table, "weights").column.values;
  checkValidationRows(validation, all.length);
  return splitWeights(all, validation);
}

/** The rule that ends a fit early. `outOfBag` is whether it has held-out rows to go by. */
export function stoppingOf(
  options: Steering & { stopIntern: boolean; oobWeights?: PerRowInput },
  outOfBag: boolean,
): StoppingDescription | undefined {
  const { earlyStop, stopIntern, stopArgs, oobWeights } = options;
  const afterMomentum = options.optimizer?.name === "hcwb";
  if (!outOfBag && (stopIntern || oobWeights !== undefined)) {
    throw new InputError(
      "BAD_OPTION",
      `${stopIntern ? "stopIntern" : "oobWeights"} needs risk: "oobag".`,
    );
  }
  if (!outOfBag && (earlyStop || afterMomentum)) {
    throw new InputError(
      "BAD_OPTION",
      `${earlyStop ? "earlyStop" : 'The optimizer "hcwb"'} needs validation rows: give oobFraction or idxOob.`,
    );
  }
  if (stopArgs && !earlyStop) throw new InputError("BAD_OPTION", "stopArgs needs earlyStop: true.");
  if (stopIntern && (earlyStop || afterMomentum)) {
    throw new InputError("BAD_OPTION", 'stopIntern cannot be joined with earlyStop or "hcwb".');
  }
  if (stopIntern) return { kind: "risingRisk" };
  if (!earlyStop) return undefined;
  return whenLevelled(readOptions("stopArgs", stopArgs, patienceChecks), { afterMomentum });
}
