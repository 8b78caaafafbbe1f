import type { Columns } from "../../data/read/table";
import { type Data, Table } from "../../data/table";
import type { BoostedModel } from "../../models/mboost";
import type { MixedModel } from "../../models/mermboost";
import type { CrossValidation } from "../../resample/risk";
import { formatTable } from "../../text/format";
import type { NamedColumns, Printed } from "../output";
import { fitOptions, runOptions } from "../training";
import {
  type FitFlags,
  foldsFor,
  type Kind,
  onlyFormula,
  type PredictRequest,
  printed,
  searched,
  stoppingChoice,
} from "./kind";

export const boostedTypes = ["response", "link", "probabilities", "class"];

/** The response, or with classes the most probable one and the probability of each. */
export function predictBoosted(
  model: Pick<BoostedModel, "predict" | "levels">,
  data: Columns,
  { type, options }: PredictRequest,
): NamedColumns {
  const { levels = [] } = model;
  if (type === "link") {
    const { rows } = new Table(data);
    const values = model.predict(data, { ...options, type });
    if (values.length === rows) return [[type, values]];
    return levels
      .slice(0, -1)
      .map((level, k) => [`link_${level}`, values.subarray(k * rows, (k + 1) * rows)]);
  }
  if (type === "response" ? levels.length <= 2 : !type && levels.length === 0)
    return [["prediction", model.predict(data, { ...options, type: "response" })]];
  const columns: NamedColumns = [];
  if (!type || type === "class")
    columns.push(["class", model.predict(data, { ...options, type: "class" })]);
  if (type === "class") return columns;
  const shares = new Map(
    Object.entries(model.predict(data, { ...options, type: "probabilities" })),
  );
  for (const level of levels) columns.push([`probability_${level}`, shares.get(level) ?? []]);
  return columns;
}

/** The summary, and the coefficients with the offset in the intercept where it is one number. */
export function describeLinear(model: {
  summary(): { offset?: number };
  coef(options: { off2int: boolean }): Record<string, number>;
}): Printed {
  const summary = model.summary();
  const coefficients = model.coef({ off2int: summary.offset !== undefined });
  const table = formatTable(["column", "coefficient"], Object.entries(coefficients));
  return { text: `${summary}\n\n${table}`, data: { ...summary, coefficients } };
}

/** A mixed model draws its own folds, which hold out whole clusters. */
function crossValidate(
  model: BoostedModel | MixedModel,
  flags: FitFlags,
): Promise<CrossValidation> {
  const run = runOptions("Cross-validating", flags);
  return "clusters" in model
    ? model.cvrisk({ noOfFolds: flags.folds, seed: flags.seed, ...run })
    : model.cvrisk({ folds: foldsFor(model, flags), ...run });
}

/** The models of mboost, and the mixed models that are built on them. */
export function boosted<Model extends BoostedModel | MixedModel>(
  train: (formula: string, data: Data, options: object) => Promise<Model>,
  describe = (model: Model): Printed => printed(model.summary()),
): Kind<Model> {
  return {
    async fit(data, flags) {
      const model = await train(onlyFormula(flags), data, {
        ...searched(flags),
        ...fitOptions(flags),
      });
      if (!flags.cv) return { model };
      const risk = await crossValidate(model, flags);
      return { model: model.at(risk.mstop) as Model, validation: stoppingChoice(risk), risk };
    },
    types: boostedTypes,
    predict: predictBoosted,
    describe,
  };
}
