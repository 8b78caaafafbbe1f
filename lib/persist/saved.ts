// The fields that a saved model of any kind may have beside its own.
import * as v from "valibot";
import { suits } from "../contract/baseline";
import type { Measure } from "../contract/description";
import { measureNames } from "../contract/metrics";
import { descriptionOf, type Model, withRecord } from "./model";
import {
  asSaved,
  count,
  doubles,
  expectSaved,
  finite,
  finites,
  parseSaved,
  warnings,
} from "./schema";

const schema = v.object({
  booleanTarget: v.optional(v.literal(true)),
  baseline: v.optional(v.strictObject({ values: finites, quantiles: v.optional(finites) })),
  tuning: v.optional(
    v.strictObject({
      measure: v.picklist(Object.keys(measureNames) as Measure[]),
      error: finite,
      baseline: finite,
      beatsBaseline: v.boolean(),
      folds: count,
      type: v.string(),
      grid: finites,
      risk: doubles,
      steps: count,
      warnings,
    }),
  ),
});

/** Gives the fields of a model's own kind to `load`, and the model that it makes the others. */
export function restoreModel<Loaded extends Model>(
  saved: Record<string, unknown>,
  load: (own: Record<string, unknown>) => Loaded,
): Loaded {
  const record = parseSaved(schema, saved);
  const own = Object.entries(saved).filter(([name]) => !Object.hasOwn(schema.entries, name));
  const model = load(Object.fromEntries(own));
  const { booleanTarget, baseline, tuning } = record;
  if (booleanTarget || baseline) {
    const { target } = asSaved(() => descriptionOf(model));
    expectSaved(!booleanTarget || target.classes?.length === 2, "two classes for booleans");
    expectSaved(!baseline || suits(baseline, target), "a baseline of its target");
  }
  expectSaved(
    !tuning || (tuning.grid.length > 0 && tuning.grid.length === tuning.risk.length),
    "a risk for each step judged",
  );
  return withRecord(model, record);
}
