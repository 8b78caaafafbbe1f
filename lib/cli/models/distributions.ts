import { at, transpose } from "../../arrays";
import type { Data } from "../../data/table";
import { type LincdeModel, lincdeBoost } from "../../models/lincde";
import type { LssModel } from "../../models/lss";
import { mergeOptions, usageError } from "../flags";
import type { NamedColumns } from "../output";
import { fitOptions, responseColumns, runOptions, splitFormula } from "../training";
import {
  type FitFlags,
  foldsFor,
  type Kind,
  onlyFormula,
  printed,
  searched,
  stoppingChoice,
} from "./kind";

const usualQuantiles = [0.05, 0.5, 0.95];

function quantileColumns(shares: readonly number[], rows: Float64Array[]): NamedColumns {
  return transpose(rows).map((values, k) => [`quantile_${shares[k]}`, values]);
}

function formulasOf({ formula = [] }: FitFlags): string | Record<string, string> {
  const parts = formula.map(splitFormula);
  if (parts.length === 1 && !at(parts, 0).parameter) return at(parts, 0).formula;
  const named = new Map(parts.map((part) => [part.parameter, part.formula]));
  if (named.size === parts.length && !named.has(undefined)) return Object.fromEntries(named);
  throw usageError(
    'Give one formula for all parameters, or one for each, as in --formula "sigma: y ~ x".',
  );
}

/** The models for location, scale and shape. */
export function distributional<Model extends LssModel>(
  train: (formula: string, data: Data, options: object) => Promise<Model>,
): Kind<Model> {
  return {
    async fit(data, flags) {
      const options = { ...searched(flags), ...fitOptions(flags) };
      // The names of the parameters are checked when it runs.
      const model = await train(formulasOf(flags) as string, data, options);
      if (!flags.cv) return { model };
      const risk = await model.cvrisk({
        folds: foldsFor(model, flags),
        ...runOptions("Cross-validating", flags),
      });
      // The best counts of a cyclic fit need not lie on its path.
      await model.setMstop(risk.mstop, runOptions("Refitting", flags));
      return { model, validation: stoppingChoice(risk), risk };
    },
    types: ["response", "link", "quantile"],
    predict(model, data, { type, quantiles = usualQuantiles, options }) {
      if (type === "quantile")
        return quantileColumns(quantiles, model.quantiles(data, quantiles, options));
      return Object.entries(
        model.predict(data, { ...options, type: type === "link" ? type : "response" }),
      );
    },
    describe: (model) => printed(model.summary()),
  };
}

const observedTypes = ["density", "logDensity", "cdf"] as const;
const densityTypes = ["mean", "variance", ...observedTypes] as const;

export const lincde: Kind<LincdeModel> = {
  async fit(data, flags) {
    const options = fitOptions(flags, { mstop: "nTrees", nu: "shrinkage" });
    const model = await lincdeBoost(
      onlyFormula(flags),
      data,
      mergeOptions({ seed: flags.seed }, options),
    );
    if (!flags.cv) return { model };
    const risk = await model.cvrisk({
      folds: foldsFor(model, flags),
      ...runOptions("Cross-validating", flags),
    });
    return { model: model.at(risk.mstop), validation: stoppingChoice(risk), risk };
  },
  types: [...densityTypes, "quantile"],
  furtherColumns: (model, type) =>
    observedTypes.some((known) => known === type) ? responseColumns(model) : [],
  predict(model, data, { type, quantiles = usualQuantiles, options: given }) {
    // Trees do not extrapolate, so there is nothing to warn of.
    const { onWarning, ...options } = given;
    const single = densityTypes.find((known) => known === (type ?? "mean"));
    const columns: NamedColumns = single
      ? [[single, model.predict(data, { ...options, type: single })]]
      : [];
    if (type !== undefined && type !== "quantile") return columns;
    return [...columns, ...quantileColumns(quantiles, model.quantiles(data, quantiles, options))];
  },
  describe: (model) => printed(model.summary()),
};
