import type { FamilyDescription } from "../../../binding";
import { constantModel } from "../../boost/constant";
import { offsetOption } from "../../boost/prediction";
import type { PerRowInput } from "../../data/weights";
import { InputError } from "../../errors";
import { Family } from "../../families/family";
import { call } from "../../native/addon";
import { type Check, callback, number, withDefault } from "../../options";
import { type VariantOption, variant } from "../../variant";
import type { Classes, Part } from "./part";

/** What every loss takes. */
interface LossOffset {
  /** The start: one number, a column, or a number for each row. @default the loss's own */
  offset?: number | PerRowInput;
}

/** A loss of your own. With classes, y is 1 for the positive one and -1 for the other. */
export interface CustomLoss {
  /** The loss of each row. */
  loss(y: Float64Array, f: Float64Array): ArrayLike<number>;
  /** Its derivative in f, not negated. */
  gradient(y: Float64Array, f: Float64Array): ArrayLike<number>;
  /** The constant to start from, given the rows that have weight. */
  init(y: Float64Array, weights: Float64Array): number;
}

/** The arguments of each loss. docs/compboost.md gives the formulas. */
export interface LossArguments {
  /** Half the squared error. */
  quadratic: LossOffset;
  /** The absolute error. */
  absolute: LossOffset;
  /** Twice the pinball loss. */
  quantile: LossOffset & {
    /** @default 0.5 */
    quantile?: number;
  };
  /** Squared error near 0, and absolute error beyond. */
  huber: LossOffset & {
    /** Where the loss turns from squared to absolute. @default 1 */
    delta?: number;
  };
  /** The logistic loss of two classes. */
  binomial: LossOffset;
  /** Your own, from functions. */
  custom: LossOffset & CustomLoss;
}

/** A name, or a name with arguments such as `{ name: "quantile", quantile: 0.9 }`. */
export type LossOption = VariantOption<LossArguments>;

/** A loss with its defaults filled in. */
export type Loss = {
  [Name in keyof LossArguments]: { name: Name } & LossOffset &
    Required<Omit<LossArguments[Name], "offset">>;
}[keyof LossArguments];

const offset = offsetOption;

export const lossOption: Check<Loss> = variant("Loss", {
  quadratic: { offset },
  absolute: { offset },
  quantile: { quantile: withDefault(number({ above: 0, below: 1 }), 0.5), offset },
  huber: { delta: withDefault(number({ above: 0 }), 1), offset },
  binomial: { offset },
  custom: {
    loss: callback<CustomLoss["loss"]>(),
    gradient: callback<CustomLoss["gradient"]>(),
    init: callback<CustomLoss["init"]>(),
    offset,
  },
});

export function withoutOffset({ offset: _, ...loss }: Loss): Loss {
  return loss;
}

export function areSame(first: Loss, second: Loss): boolean {
  const others = new Map(Object.entries(second));
  return Object.entries(withoutOffset(first)).every(([key, value]) => others.get(key) === value);
}

export function nameOfLoss(loss: Loss): string {
  if (loss.name === "quantile") return `quantile (${loss.quantile})`;
  return loss.name === "huber" ? `huber (delta = ${loss.delta})` : loss.name;
}

export function checkSuits({ name }: Loss, classes: Classes | undefined): void {
  if (name === "custom" || (name === "binomial") === (classes !== undefined)) return;
  throw new InputError(
    "BAD_RESPONSE",
    classes
      ? `The ${name} loss needs a numeric target, but this one has classes.`
      : "The binomial loss needs a target with two classes; wrap a numeric one in factor().",
  );
}

/** 0 and 1 as -1 and 1. */
export function signed(y: Float64Array): Float64Array {
  return y.map((value) => 2 * value - 1);
}

function customFamily({ loss, gradient, init }: CustomLoss, classes: Classes | undefined): Family {
  const coded = classes ? signed : (y: Float64Array) => y;
  const functions = {
    loss: (y: Float64Array, f: Float64Array) => loss(coded(y), f),
    ngradient: (y: Float64Array, f: Float64Array) =>
      Float64Array.from(gradient(coded(y), f) ?? [], (slope) => -slope),
    offset(y: Float64Array, weights: Float64Array) {
      const counts = (_: number, row: number): boolean => weights[row] !== 0;
      return init(coded(y.filter(counts)), weights.filter(counts));
    },
  };
  return Family.option(functions, "loss");
}

/** The engine's family for a loss, and the conventions in which the two differ. */
export function familyOf(
  loss: Loss,
  classes: Classes | undefined,
): { family: Family; conventions: { riskScale?: number; start?: string; symmetric?: boolean } } {
  const builtIn = (description: FamilyDescription, conventions = {}) => ({
    family: Family.option(description, "loss"),
    conventions,
  });
  switch (loss.name) {
    case "quadratic":
      return builtIn({ name: "gaussian" }, { riskScale: 0.5 });
    case "absolute":
      return builtIn({ name: "laplace" });
    case "quantile":
      return builtIn(
        { name: "quantReg", tau: loss.quantile, qoffset: loss.quantile },
        { symmetric: true, start: "orderStatistic" },
      );
    case "huber":
      return builtIn({ name: "huber", d: loss.delta });
    case "binomial":
      return builtIn({ name: "binomial", type: "glm" }, { start: "logOdds" });
    case "custom":
      return { family: customFamily(loss, classes), conventions: {} };
  }
}

/** The loss as a job takes it, with its risk divided by `divisor`. */
export function describeLoss(
  loss: Loss,
  classes: Classes | undefined,
  divisor = 1,
): FamilyDescription {
  const { family, conventions } = familyOf(loss, classes);
  return { ...family.forJob(), ...conventions, riskScale: (conventions.riskScale ?? 1) / divisor };
}

/** The negative gradient and the weighted total loss at f. */
export function evaluateLoss(
  loss: Loss,
  classes: Classes | undefined,
  { y, weights }: Pick<Part, "y" | "weights">,
  f: Float64Array,
): { gradient: Float64Array; risk: number } {
  const [response, state] = [{ columns: [y] }, new Float64Array()];
  if (loss.name === "custom")
    return customFamily(loss, classes).evaluate(response, f, weights, state);
  return call("loss.evaluate", {
    family: describeLoss(loss, classes),
    response,
    f,
    weights,
    state,
  });
}

/** The constant that the loss starts from on these rows. */
export function startOf(loss: Loss, classes: Classes | undefined, { y, weights }: Part): number {
  if (typeof loss.offset === "number") return loss.offset;
  const family = describeLoss(loss, classes);
  if (typeof family.offset === "function") return family.offset({ y, w: weights });
  return (
    call("boost.fit", { ...constantModel, family, response: { columns: [y] }, weights }).offset ?? 0
  );
}

/** The scores on the scale of the response: with classes, the probability of the positive one. */
export function respond(f: Float64Array, classes: Classes | undefined): Float64Array {
  if (!classes) return f;
  const family = describeLoss({ name: "binomial" }, classes);
  return call("loss.response", { family, f, state: new Float64Array(), levels: 2 })[0] ?? f;
}
