// What a family asks of weights and folds if its risk compares rows, and is no sum over them.
import type { OptimizerDescription } from "../../binding";
import { at } from "../arrays";
import { InputError } from "../errors";
import type { Family } from "../families/family";
import { call } from "../native/addon";
import { plural } from "../text/format";
import type { Warn, Warning } from "../warnings";
import type { Training } from "./training";

function isBinary(values: Float64Array): boolean {
  return call("data.firstOutside", { values, highest: 1, whole: true }) < 0;
}

function onlyBinary({ name }: Family, consequence: string): InputError {
  return new InputError(
    "BAD_OPTION",
    `The family ${name} takes only the weights 0 and 1${consequence}`,
  );
}

/** Whether these held-out rows lack one of the two classes that the family ranks. */
function lacksClass(family: Family, { response }: Training, weights: Float64Array): boolean {
  if (!family.scoresClasses) return false;
  const codes = at(response.columns, 0);
  return call("data.countLevels", { codes, levels: 2, weights }).includes(0);
}

/** Refuses the weights and the optimizer that the family cannot be fitted with. */
export function checkComparable(
  { family, optimizer }: { family: Family; optimizer: OptimizerDescription },
  training: Training,
  warn: Warn,
): void {
  const { weights, oobWeights } = training;
  if (family.binaryWeights && ![weights, oobWeights ?? weights].every(isBinary))
    throw onlyBinary(family, ". For others, use the family coxPH or gehan.");
  if (family.lacksBestStep && optimizer.kind === "lineSearch") {
    throw new InputError(
      "BAD_OPTION",
      `The family ${family.name} has no best step for a line search to find. Leave out optimizer, and set stepRule: "scaled".`,
    );
  }
  if (oobWeights && lacksClass(family, training, oobWeights))
    warn("ONE_CLASS", "The held-out rows have only one class, so their risk is 0 for any model.");
}

/** Refuses folds that repeat rows, if the family cannot take them. Without `folds`, all do. */
export function checkRepeats(family: Family, folds: readonly Float64Array[] | undefined): void {
  if (!family.binaryWeights) return;
  if (folds?.every((weights) => isBinary(call("data.rescaleWeights", { weights })))) return;
  const advice =
    'Give folds from cv(model, { type: "subsampling" }), and to confint() also bMstop: 0.';
  throw onlyBinary(family, `, so no bootstrap samples. ${advice}`);
}

/** Refuses or doubts the folds whose held-out rows have nothing to be compared with. */
export function checkHeldOut(
  family: Family,
  training: Training,
  folds: readonly Float64Array[],
): Warning[] {
  if (!family.compares) return [];
  // A lone held-out row has the same risk whatever the model.
  if (folds.every((values) => call("data.totals", { values }).zeros <= 1)) {
    throw new InputError(
      "UNSUPPORTED",
      `The family ${family.name} cannot be judged by leaving out one row at a time.`,
    );
  }
  if (!family.scoresClasses) return [];
  const { length } = folds.filter((fold) =>
    lacksClass(family, training, call("data.heldOutWeights", { weights: training.weights, fold })),
  );
  if (length === 0) return [];
  const message = `In ${length} of ${plural(folds.length, "fold")} the held-out rows have only one class, so their risk is 0 for any model. Draw fewer folds, with the response as strata.`;
  return [{ code: "ONE_CLASS", message }];
}
