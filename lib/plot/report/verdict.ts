// The held-out figure in words.
import type { Target } from "../../contract/description";
import { isRanking, measureNames } from "../../contract/metrics";
import { figure, percent, roughly, shortened } from "../../text/labels";
import type { HeldOutFigure } from "./validation";

/** A large figure at the top of the page, and what it is. */
export type Tile = [figure: string, meaning: string];

/** What the sentences are about. */
export interface Subject {
  target: Target;
  /** "rows" or "curves". */
  units: string;
  /** Set if the best constant is a rate, which an offset multiplies. */
  exposed: boolean;
}

export interface Verdict {
  /** Set if the model does not beat the constant. It comes before all else. */
  alarm?: string;
  sentences: string[];
  tiles: Tile[];
}

/** As the terminal prints the figure. */
export function stated(value: number): string {
  return roughly(value, 4);
}

/** In a sentence, a digit less where that drops only a decimal, and so cannot pass for another figure. */
function spoken(value: number): string {
  return Math.abs(value) < 1000 ? roughly(value) : stated(value);
}

function sentencesOf(found: HeldOutFigure, { target, units }: Subject, guess: string): string[] {
  const { measure, error, baseline } = found;
  const name = shortened(target.name, 120);
  const versus = (write: (value: number) => string): string =>
    `${write(error)}${baseline === undefined ? "" : `, against ${write(baseline)} for ${guess}`}.`;
  const opening = `On new ${units},`;
  switch (measure) {
    case "rmse":
      return [`${opening} its predictions of ${name} are typically off by ${versus(spoken)}`];
    case "mae":
      return [`${opening} its predictions of ${name} are on average off by ${versus(spoken)}`];
    case "logLoss":
      if (target.outcome.type === "likelihood")
        return [
          `${opening} its log loss is ${versus(stated)}`,
          `That is minus the log of the density that it gives to ${name}. It can be negative, and lower is better.`,
        ];
      return [
        `${opening} it typically gives the true class a probability of ${versus((loss) => percent(Math.exp(-loss)))}`,
        `That is a geometric mean, which punishes confident mistakes; the log loss is ${stated(error)}.`,
      ];
    case "concordance":
      return [
        `Of two new ${units}${target.stratified ? " of one stratum" : ""}, it tells which has the earlier event with a chance of ${versus(percent)}`,
      ];
    case "auc":
      return [
        `Of two new ${units}, one of each class, it tells which is which with a chance of ${versus(percent)}`,
      ];
    case "crps":
      return [
        `${opening} the distribution that it predicts for ${name} is typically off by ${versus(spoken)}`,
        "That is the CRPS, an absolute error which also counts a wrong spread.",
      ];
    case "loss":
      return [`${opening} its loss is ${versus(stated)}`, "Lower is better."];
    default:
      return [
        `${opening} its ${measureNames[measure]} is ${versus(spoken)}`,
        `That is in the units of ${name}, and lower is better.`,
      ];
  }
}

/** How much better it is than the constant. Only an error that is 0 at best has a share to remove. */
function gainOf(
  { measure, error, baseline }: HeldOutFigure,
  { target, units, exposed }: Subject,
  r2?: number,
): Tile[] {
  if (baseline === undefined || measure === "loss" || isRanking(measure)) return [];
  if (target.outcome.type === "likelihood") return [];
  if (measure !== "rmse")
    return [
      [percent(1 - error / baseline), `less ${measureNames[measure]} than the best constant`],
    ];
  const what = exposed ? "of the variation beyond the offset" : "of the variation";
  const share = (exposed ? undefined : r2) ?? 1 - (error / baseline) ** 2;
  return share > 0 ? [[percent(share), `${what} accounted for, on new ${units}`]] : [];
}

/** `r2` is that of the held-out rows, if they are at hand. */
export function verdictOf(found: HeldOutFigure, subject: Subject, r2?: number): Verdict {
  const { measure, error, baseline, beatsBaseline } = found;
  const { units, exposed } = subject;
  const guess = `a guess that ignores all columns${exposed ? " but the offset" : ""}`;
  const sentences = sentencesOf(found, subject, guess);
  const name = measure === "loss" ? measure : measureNames[measure];
  const against =
    baseline === undefined ? "" : `, against ${stated(baseline)} for the best constant`;
  const own: Tile = [stated(error), `${name} on new ${units}${against}`];
  if (beatsBaseline !== false || baseline === undefined)
    return { sentences, tiles: [own, ...gainOf(found, subject, r2)] };
  const ahead =
    (isRanking(measure) ? error > baseline : error < baseline) &&
    figure(error) !== figure(baseline);
  const alarm = ahead
    ? `On new ${units} the model does not clearly beat ${guess}: its lead may be chance.`
    : `On new ${units} the model does no better than ${guess}.`;
  return { alarm: `${alarm} Do not rely on its effects.`, sentences, tiles: [own] };
}
