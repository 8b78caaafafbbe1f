import { at } from "../../arrays";
import { total } from "../../data/values";
import { call } from "../../native/addon";
import { number } from "../../options";
import { checkSuits, evaluateLoss, type LossOption, lossOption, respond, signed } from "./losses";
import type { Classes, Part } from "./part";
import type { Setup } from "./state";

/** The class of each probability; "" where it is missing. */
export function classesAt(
  probabilities: Float64Array,
  classes: Classes,
  threshold: number,
): string[] {
  return Array.from(probabilities, (p) =>
    Number.isNaN(p) ? "" : at(classes, Number(p >= threshold)),
  );
}

/** What a response needs of its model, which may train on. */
interface ResponseOwner {
  setup(): Readonly<Setup>;
  scores(): Float64Array;
  setThreshold(threshold: number): void;
}

/** The response of some rows, with their scores at the model's current iteration. */
export class CompboostResponse {
  readonly #rows: Pick<Part, "y" | "weights">;
  readonly #owner: ResponseOwner;

  /** Responses come from a model. */
  constructor(rows: Pick<Part, "y" | "weights">, owner: ResponseOwner) {
    this.#rows = rows;
    this.#owner = owner;
  }

  /** y; with classes, 1 for the positive one and -1 for the other. */
  getResponse(): Float64Array {
    return this.#classes ? signed(this.#rows.y) : this.#rows.y.slice();
  }

  /** y as it was given. */
  getLabels(): Float64Array | string[] {
    return this.#classes ? classesAt(this.#rows.y, this.#classes, 1) : this.getResponse();
  }

  /** The weights, after rescaling. */
  getWeights(): Float64Array {
    return this.#rows.weights.slice();
  }

  /** The scores; 0 before training. */
  getPrediction(): Float64Array {
    return this.#owner.scores();
  }

  /** The scores on the response's scale: with classes, the probability of the positive one. */
  getPredictionTransform(): Float64Array {
    return respond(this.getPrediction(), this.#classes);
  }

  /** The classes at the threshold, or for a numeric target the scores. */
  getPredictionResponse(): Float64Array | string[] {
    const values = this.getPredictionTransform();
    return this.#classes ? classesAt(values, this.#classes, this.getThreshold()) : values;
  }

  /** The negative gradient of `loss`, by default the model's. */
  getPseudoResiduals(loss?: LossOption): Float64Array {
    return this.#evaluate(loss).gradient;
  }

  /** The mean of `loss`, by default the model's. */
  calculateEmpiricalRisk(loss?: LossOption): number {
    return this.#evaluate(loss).risk / total(this.#rows.weights);
  }

  /** The class whose probability is modelled. */
  getPositiveClass(): string | null {
    return this.#classes?.[1] ?? null;
  }

  /** The rows of each class; null for a numeric target. */
  getClassTable(): Record<string, number> | null {
    if (!this.#classes) return null;
    const counts = call("data.countLevels", { codes: this.#rows.y, levels: 2 });
    return Object.fromEntries(this.#classes.map((label, k) => [label, at(counts, k)]));
  }

  /** The probability from which a row is of the positive class; at first 0.5. */
  getThreshold(): number {
    return this.#owner.setup().threshold;
  }

  /** Sets it for the whole model. */
  setThreshold(threshold: number): void {
    this.#owner.setThreshold(number({ atLeast: 0, atMost: 1 })(threshold, "threshold"));
  }

  get #classes(): Classes | undefined {
    return this.#owner.setup().classes;
  }

  #evaluate(given: unknown): { gradient: Float64Array; risk: number } {
    const loss = given === undefined ? this.#owner.setup().loss : lossOption(given, "loss");
    checkSuits(loss, this.#classes);
    return evaluateLoss(loss, this.#classes, this.#rows, this.getPrediction());
  }
}
