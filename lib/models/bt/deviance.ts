import { toColumn } from "../../data/column";
import { evaluate } from "../../data/evaluate";
import { Table } from "../../data/table";
import { ones, total } from "../../data/values";
import { type PerRowInput, readWeights, refuseNegative } from "../../data/weights";
import { InputError } from "../../errors";
import { parseExpression } from "../../formula/parser";
import { call } from "../../native/addon";
import { anything, readOptions, refuse } from "../../options";
import { tweediePower } from "./options";
import type { BtPredictOptions, TreeCount } from "./predict";
import { checkResponse } from "./rows";
import type { State } from "./state";

/** The options of devTweedie(). */
export interface DevTweedieOptions {
  /** 0, or at least 1. @default 1 */
  tweediePower?: number;
  /** @default 1 each */
  weights?: ArrayLike<number>;
}

/** Each row's weight times its Tweedie deviance from the mean `mu`; NaN where a value is missing. */
export function devTweedie(
  y: ArrayLike<number>,
  mu: ArrayLike<number>,
  options?: DevTweedieOptions,
): Float64Array {
  const given = readOptions("devTweedie", options, { tweediePower, weights: anything });
  const power = given.tweediePower;
  const response = toColumn(y, "y");
  checkResponse({ name: "y", column: response }, power);
  const rows = response.values.length;
  const read = (input: unknown, name: string): Float64Array => {
    const { values, levels } = toColumn(input, name);
    if (levels) refuse(name, "numbers", input);
    if (values.length === rows) return values;
    throw new InputError("BAD_DATA", `${name} has ${values.length} values, but y has ${rows}.`);
  };
  const means = read(mu, "mu");
  const weights = given.weights === undefined ? ones(rows) : read(given.weights, "weights");
  refuseNegative(weights, "weights");
  const row = call("data.firstOutside", {
    values: means,
    ...(power > 0 && { lowest: 0, open: true }),
  });
  if (row < 0) return call("bt.deviance", { y: response.values, mu: means, weights, power });
  const expected = power > 0 ? "positive and finite" : "finite";
  throw new InputError("BAD_DATA", `mu must be ${expected}, but row ${row} has ${means[row]}.`);
}

/** The options of a bt model's deviance(). */
export interface BtDevianceOptions extends Pick<BtPredictOptions, "unseenLevels" | "onWarning"> {
  /** @default all trees */
  nIter?: TreeCount;
  /** @default the column that weighted the training rows */
  weights?: PerRowInput;
}

/** Of new rows, whose means `predict` gives. Rows without a response or a weight do not count. */
export function meanDeviance(
  state: State,
  newdata: unknown,
  given: PerRowInput | undefined,
  predict: () => Float64Array,
): number {
  const weights = given ?? state.weights;
  if (weights === true)
    throw new InputError(
      "BAD_OPTION",
      "The model was fitted with weights; give those of the new rows.",
    );
  const table = new Table(newdata);
  const column = evaluate(parseExpression(state.response), table);
  const power = state.settings.tweediePower;
  checkResponse({ name: state.response, column }, power);
  const deviances = devTweedie(column.values, predict(), {
    tweediePower: power,
    weights: weights === false ? undefined : readWeights(weights, table, "weights").column.values,
  });
  const known = deviances.filter((deviance) => !Number.isNaN(deviance));
  if (known.length === 0) throw new InputError("BAD_DATA", "No row has a response and a weight.");
  return total(known) / known.length;
}
