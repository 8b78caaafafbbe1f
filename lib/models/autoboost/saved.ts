import * as v from "valibot";
import { at } from "../../arrays";
import type { Fit } from "../../boost/fit";
import { restoreBoosted } from "../../boost/saved";
import {
  count,
  double,
  doubles,
  expectSaved,
  finite,
  finites,
  parseSaved,
} from "../../persist/schema";
import type { Choices } from "./choices";
import { type Lookup, sizeOf } from "./lookup";
import type { AutoboostOrigin } from "./model";

const reason = v.string();
const term = { term: v.string(), variables: v.array(v.string()) };

const choices: v.GenericSchema<unknown, Choices> = v.strictObject({
  family: v.strictObject({ name: v.string(), reason }),
  columns: v.array(
    v.strictObject({
      column: v.string(),
      term: v.optional(v.string()),
      treatment: v.picklist(["curve", "categories", "identifier", "constant", "weak"]),
      reason,
    }),
  ),
  resolution: v.optional(v.strictObject({ name: v.picklist(["stiff", "smooth", "fine"]), reason })),
  interactions: v.strictObject({
    pairs: v.array(v.strictObject({ ...term, score: v.optional(finite) })),
    trees: v.optional(v.array(v.strictObject(term))),
    reason,
  }),
  folds: v.optional(
    v.strictObject({ type: v.picklist(["random", "group", "forward", "given"]), reason }),
  ),
  stopping: v.strictObject({ mstop: count, folds: count, reason }),
  validation: v.strictObject({
    measure: v.picklist(["RMSE", "log loss", "MAE", "pinball loss", "discordance"]),
    error: double,
    baseline: double,
  }),
  risk: doubles,
});

const knots = v.pipe(
  finites,
  v.check(
    (values) => values.length > 1 && values.every((knot, k) => k === 0 || knot > at(values, k - 1)),
    "Expected rising knots",
  ),
);
const axis = v.union([
  v.strictObject({ column: count, knots }),
  v.strictObject({ column: count, levels: v.pipe(count, v.minValue(1)) }),
]);
const lookups = v.array(
  v.strictObject({ axes: v.pipe(v.array(axis), v.minLength(1), v.maxLength(3)), values: doubles }),
);

const own = v.object({
  choices,
  effectErrors: v.optional(v.strictObject({ folds: count, lookups })),
  spread: v.optional(
    v.strictObject({
      constant: finite,
      lookups,
      scores: v.pipe(
        finites,
        v.check((scores) => scores.length > 0, "Expected scores"),
      ),
      rows: count,
      floor: v.optional(finite),
    }),
  ),
});

function checkLookups(
  { predictor }: Fit,
  { effectErrors, spread }: v.InferOutput<typeof own>,
): void {
  const { structure, copies } = predictor;
  const { learners, variables } = structure;
  const isFull = ({ axes, values }: Lookup): boolean => values.length === copies * sizeOf(axes);
  const isOfLearner = (lookup: Lookup, k: number): boolean =>
    isFull(lookup) &&
    `${lookup.axes.map(({ column }) => column)}` === `${learners[k + 1]?.variables}`;
  const isOfVariable = (lookup: Lookup): boolean =>
    isFull(lookup) &&
    lookup.axes.every(
      ({ column }) => column === variables.length || learners[column + 1]?.variables[0] === column,
    );
  if (effectErrors) {
    const { lookups: errors } = effectErrors;
    // A joint term, which comes last, has none.
    const complete = errors.length >= learners.length - 2;
    expectSaved(complete && errors.every(isOfLearner), "an error for each point of each effect");
  }
  expectSaved(spread?.lookups.every(isOfVariable) ?? true, "a spread on the model's variables");
}

export function restore(
  saved: Record<string, unknown>,
  options: unknown,
): { fit: Fit; origin: AutoboostOrigin } {
  const { choices: _, effectErrors, spread, ...additive } = saved;
  const found = parseSaved(own, saved);
  const { fit, origin } = restoreBoosted(additive, options, false);
  checkLookups(fit, found);
  return { fit, origin: { ...origin, ...found } };
}
