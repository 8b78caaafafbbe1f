import { at } from "../../arrays";
import type { Data } from "../../data/table";
import type { BoostedModel, GlmboostModel } from "../../models/mboost";
import { cv } from "../../resample/folds";
import type { CrossValidation } from "../../resample/risk";
import { formatTable } from "../../text/format";
import type { NamedColumns, Printed } from "../output";
import { fitOptions, runOptions } from "../training";
import {
  defaultFolds,
  type Kind,
  onlyFormula,
  type PredictRequest,
  printed,
  searchedIterations,
  type Validation,
} from "./kind";

export function validationOf({ mstop, grid, mean, risk, warnings }: CrossValidation): Validation {
  return { best: mstop, risk: at(mean, grid.indexOf(mstop)), folds: risk.length, warnings };
}

export const boostedTypes = ["response", "link", "probabilities", "class"];

/** The response, or with classes the most probable one and the probability of each. */
export function predictBoosted(
  model: Pick<BoostedModel, "predict" | "levels">,
  data: Data,
  { type, options }: PredictRequest,
): NamedColumns {
  const { levels = [] } = model;
  if (
    type === "link" ||
    (levels.length === 0
      ? !type || type === "response"
      : levels.length === 2 && type === "response")
  ) {
    const values = model.predict(data, { ...options, type: type === "link" ? type : "response" });
    const rows = Object.values(data)[0].length;
    if (values.length === rows) return [[type === "link" ? type : "prediction", values]];
    return levels
      .slice(0, -1)
      .map((level, k) => [`link_${level}`, values.subarray(k * rows, (k + 1) * rows)]);
  }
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

export function describeLinear(model: Pick<GlmboostModel, "summary" | "coef">): Printed {
  const [summary, coefficients] = [model.summary(), model.coef()];
  const table = formatTable(["column", "coefficient"], Object.entries(coefficients));
  return { text: `${summary}\n\n${table}`, data: { ...summary, coefficients } };
}

/** glmboost, gamboost, mboost and blackboost. */
export function boosted<Model extends BoostedModel>(
  train: (formula: string, data: Data, options: object) => Promise<Model>,
  describe = (model: Model): Printed => printed(model.summary()),
): Kind<Model> {
  return {
    async fit(data, flags) {
      const search = flags.cv ? { mstop: searchedIterations } : {};
      const model = await train(onlyFormula(flags), data, { ...search, ...fitOptions(flags) });
      if (!flags.cv) return { model };
      const folds = cv(model, {
        type: "kfold",
        B: flags.folds ?? Math.min(defaultFolds, model.rows),
        seed: flags.seed,
      });
      const risk = await model.cvrisk({ folds, ...runOptions("Cross-validating", flags) });
      return { model: model.at(risk.mstop), validation: validationOf(risk) };
    },
    types: boostedTypes,
    predict: predictBoosted,
    describe,
  };
}
