import * as v from "valibot";
import type { Fit } from "../../boost/fit";
import type { Origin } from "../../boost/origin";
import { restoreBoosted } from "../../boost/saved";
import { count, double, doubles, finite, parseSaved } from "../../persist/schema";
import type { Choices } from "./choices";

const reason = v.string();

const choices: v.GenericSchema<unknown, Choices> = v.strictObject({
  family: v.strictObject({ name: v.string(), reason }),
  columns: v.array(
    v.strictObject({
      column: v.string(),
      term: v.optional(v.string()),
      treatment: v.picklist(["curve", "categories", "identifier", "constant"]),
      reason,
    }),
  ),
  interactions: v.strictObject({
    pairs: v.array(
      v.strictObject({ term: v.string(), variables: v.array(v.string()), score: finite }),
    ),
    reason,
  }),
  stopping: v.strictObject({ mstop: count, folds: count, reason }),
  validation: v.strictObject({
    measure: v.picklist(["RMSE", "log loss"]),
    error: double,
    baseline: double,
  }),
  risk: doubles,
});

export function restore(
  saved: Record<string, unknown>,
  options: unknown,
): { fit: Fit; origin: Origin & { choices: Choices } } {
  const { choices: _, ...additive } = saved;
  const own = parseSaved(v.object({ choices }), saved);
  const { fit, origin } = restoreBoosted(additive, options, false);
  return { fit, origin: { ...origin, ...own } };
}
