// Finds the number of steps with the least held-out loss.
import { at, firstSmallest } from "../arrays";
import type { Folds } from "../resample/folds";
import type { CrossValidation } from "../resample/risk";
import type { ResampleOptions } from "../resample/run";
import type { TrainingRows } from "./description";

const reaches = [200, 800, 3200, 12_800];

/** Whether the loss has turned upwards, or has stopped falling by any amount that counts. */
function isBracketed({ grid, mean, risk, mstop }: CrossValidation): boolean {
  const reach = at(grid, grid.length - 1);
  if (mstop <= 0.75 * reach) return true;
  const best = firstSmallest(mean);
  const least = at(mean, best);
  const late =
    at(
      mean,
      grid.findIndex((steps) => steps >= reach / 2),
    ) - least;
  const squares = risk.reduce((sum, fold) => sum + (at(fold, best) - least) ** 2, 0);
  const scatter = Math.sqrt(squares / risk.length);
  const gain = at(mean, 0) - least;
  return late <= 1e-9 * gain || (late <= 0.005 * gain && late <= 0.1 * scatter);
}

/** Each round starts anew and goes four times as far, so all before the last add a third to its time. */
export async function searchSteps(
  training: Pick<TrainingRows<unknown>, "judge">,
  folds: Folds,
  options: ResampleOptions,
): Promise<CrossValidation> {
  for (let round = 0; ; round++) {
    const result = await training.judge(folds, at(reaches, round), options);
    const warnings = result.warnings.filter(({ code }) => code !== "SEARCH_TOO_SHORT");
    if (isBracketed(result)) return { ...result, warnings };
    if (round < reaches.length - 1) continue;
    const message = `The held-out loss was still falling after ${reaches[round]} steps, the most that are tried. A longer step length may do better.`;
    return { ...result, warnings: [...warnings, { code: "SEARCH_TOO_SHORT", message }] };
  }
}
