// What cross-validation found, as the terminal states it.
import { heldOutSentence, printableError } from "../contract/cross-validation";
import type { HeldOutError } from "../contract/description";
import type { Data } from "../data/table";
import { StatboostError } from "../errors";
import { heldOutOf } from "../persist/held-out";
import { type Model, withRecord } from "../persist/model";
import { noSignal } from "../persist/tuning";
import { warn } from "./messages";
import { foldsAskedFor } from "./models/boosted";
import type { FitFlags, StoppingChoice } from "./models/kind";
import type { Printed } from "./output";
import { runOptions } from "./training";

/** The error of a model that --cv has cut. The model keeps the folds, so its report states the same. */
export async function errorAfterCv(
  model: Model,
  data: Data,
  flags: FitFlags,
): Promise<HeldOutError | undefined> {
  try {
    const folds = await foldsAskedFor(model, data, flags);
    const { figure } = await heldOutOf(model, folds, runOptions("Judging", flags));
    withRecord(model, { folds });
    if (!figure.beatsBaseline) warn(noSignal);
    return printableError(figure);
  } catch (error) {
    // The model is sound without the figure.
    if (!(error instanceof StatboostError)) throw error;
    warn({ code: error.code, message: `There is no held-out error. ${error.message}` });
    return undefined;
  }
}

/** The sentence is left out if the model's `summary` has it already. */
export function heldOutPart(
  heldOutError: HeldOutError | undefined,
  summary: Printed,
): Printed | undefined {
  if (!heldOutError) return undefined;
  const told = summary.text.includes(heldOutSentence(heldOutError));
  return { text: told ? "" : String(heldOutError), data: { heldOutError } };
}

export function choicePart(validation: StoppingChoice | undefined): Printed | undefined {
  if (!validation) return undefined;
  const { best, folds } = validation;
  const chosen =
    typeof best === "number"
      ? `iteration ${best}`
      : Object.entries(best)
          .map(([name, count]) => `${count} updates of ${name}`)
          .join(", ");
  return { text: `Cross-validation in ${folds} folds chose ${chosen}.`, data: { validation } };
}
