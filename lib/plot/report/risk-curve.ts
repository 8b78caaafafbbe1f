import { at, firstSmallest, positions } from "../../arrays";
import { plural } from "../../text/format";
import { type AnyCrossValidation, totalOf } from "../risk";

/** A model's loss on rows that it was not fitted to, along its steps. */
export interface RiskCurve {
  /** How the rows were held out, to follow "by". */
  source: string;
  /** Rising. */
  steps: number[];
  mean: number[];
  folds: number[][];
}

export function sourceOf(type: string, count: number): string {
  if (type === "bootstrap") return plural(count, "bootstrap sample");
  const folds = `cross-validation with ${plural(count, "fold")}`;
  if (type === "forward") return `${folds} forward in time`;
  return type === "group" ? `${folds} of whole groups` : folds;
}

export function curveOfResult({ grid, risk, mean, type }: AnyCrossValidation): RiskCurve {
  const totals = grid.map(totalOf);
  // Of a cyclic grid's points with the same total, the best stands for all.
  const chosen = new Map<number, number>();
  for (const k of positions(grid.length).sort((a, b) => at(mean, b) - at(mean, a)))
    chosen.set(at(totals, k), k);
  const order = [...chosen.values()].sort((a, b) => at(totals, a) - at(totals, b));
  const inOrder = (values: ArrayLike<number>): number[] => order.map((k) => at(values, k));
  return {
    source: sourceOf(type, risk.length),
    steps: inOrder(totals),
    mean: inOrder(mean),
    folds: risk.map(inOrder),
  };
}

/** The position of the point that is nearest to a model of so many steps. */
export function nearestPoint({ steps }: RiskCurve, wanted: number): number {
  return firstSmallest(steps.map((step) => Math.abs(step - wanted)));
}

/** A sentence, if another number of steps would clearly do better. */
export function adviceOnSteps(curve: RiskCurve, own: number): string[] {
  const { steps, mean } = curve;
  const [best, current] = [firstSmallest(mean), nearestPoint(curve, own)];
  const gain = at(mean, 0) - at(mean, best);
  if (at(mean, current) - at(mean, best) <= 0.03 * gain || best === current) return [];
  const where = `The error on held-out rows is least after ${plural(at(steps, best), "step")}`;
  if (best < current) return [`${where}: the model goes on too long, and has begun to fit noise.`];
  return [
    `${where}${best === steps.length - 1 ? ", the most tried" : ""}: the model would gain from more steps.`,
  ];
}
