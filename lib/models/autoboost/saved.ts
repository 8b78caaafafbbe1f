import * as v from "valibot";
import { restore } from "../../boost/saved";
import { count, double, doubles, finite, parseSaved } from "../../persist/schema";
import type { Choices } from "./choices";
import { AutoboostModel } from "./model";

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

export function restoreAutoboost(saved: Record<string, unknown>, options: unknown): AutoboostModel {
  const { choices: _, ...additive } = saved;
  const own = parseSaved(v.object({ choices }), saved);
  const { fit, origin } = restore(additive, options, false);
  return new AutoboostModel("autoboost", fit, { ...origin, ...own });
}
