import { positions } from "../arrays";
import { ones } from "../data/values";
import { InputError } from "../errors";
import { finishNow } from "../native/steps";
import { arrayOf, type Checked, integer, number, optional, seed } from "../options";
import { drawWeights } from "../resample/folds";
import type { Warn } from "../warnings";

/** Which rows are set aside to validate a fit as it runs. */
export interface ValidationOptions {
  /** Their positions, from 0. */
  idxOob?: ArrayLike<number>;
  /** In place of `idxOob`, the share of the rows to draw at random. */
  oobFraction?: number;
  /** For `oobFraction`, and the folds of mstop "auto". @default random, but 1 with "auto" */
  seed?: number;
}

export const validationChecks = {
  idxOob: optional(arrayOf(integer({ atLeast: 0 }))),
  oobFraction: optional(number({ atLeast: 0, below: 1 })),
  seed,
};

export function checkValidationRows(chosen: readonly number[], rows: number): void {
  const outside = chosen.find((row) => row >= rows);
  const problem = [
    outside !== undefined && `has ${outside}, but the rows run from 0 to ${rows - 1}`,
    new Set(chosen).size < chosen.length && "names a row twice",
    chosen.length === 0 && "is empty",
    chosen.length === rows && "leaves no row to train on",
  ].find(Boolean);
  if (problem) throw new InputError("BAD_OPTION", `idxOob ${problem}.`);
}

/** The positions of the validation rows, if there are any. */
export function validationRows(
  { idxOob, oobFraction, seed = 0 }: Partial<Checked<typeof validationChecks>>,
  rows: number,
  warn: Warn,
): number[] | undefined {
  if (idxOob) {
    if (oobFraction !== undefined)
      warn("OPTION_OVERRIDDEN", "idxOob overrides oobFraction; give only one of them.");
    checkValidationRows(idxOob, rows);
    return idxOob;
  }
  if (!oobFraction) return undefined;
  const request = { weights: ones(rows), share: oobFraction, seed };
  const [drawn = []] = finishNow(drawWeights(1, { type: "subsampling", ...request }));
  const chosen = positions(rows).filter((row) => drawn[row] === 1);
  if (chosen.length > 0 && chosen.length < rows) return chosen;
  throw new InputError(
    "BAD_OPTION",
    `oobFraction = ${oobFraction} of ${rows} rows is ${chosen.length > 0 ? "all of them" : "no row"}.`,
  );
}

/** The weights without the validation rows, and those of the validation rows alone. */
export function splitWeights(
  all: Float64Array,
  validation: readonly number[],
): Record<"weights" | "oobWeights", Float64Array> {
  const [weights, oobWeights] = [all.slice(), new Float64Array(all.length)];
  for (const row of validation) {
    oobWeights[row] = all[row] ?? 0;
    weights[row] = 0;
  }
  return { weights, oobWeights };
}
