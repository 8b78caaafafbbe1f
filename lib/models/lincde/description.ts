import { at, positions } from "../../arrays";
import { rowChecks } from "../../boost/prediction";
import { stepsToJudge } from "../../contract/cross-validation";
import type { Description, RowOptions, TrainingRows } from "../../contract/description";
import type { Predicted } from "../../contract/rows";
import { observeTable, targetOf } from "../../contract/target";
import { decodedRow } from "../../data/encode";
import { asRows } from "../../data/table";
import { ones, take } from "../../data/values";
import { parseExpression } from "../../formula/parser";
import { runJob } from "../../native/jobs";
import { runSteps } from "../../native/steps";
import { readOptions } from "../../options";
import { readFolds } from "../../resample/folds";
import { mapFitted, runFolds } from "../../resample/run";
import { cvrisk, refitRequest, rowsToResample } from "./cross-validation";
import { type DensityFit, firstTrees } from "./fit";
import { ask, readNewRows, tableOf } from "./predict";

function predicted(fit: DensityFit, data: unknown, given?: RowOptions): Predicted {
  const { unseenLevels } = readOptions("This model", given, rowChecks);
  const options = { unseenLevels };
  const all = readNewRows(fit, data, options);
  return {
    values: ask(fit, all, { what: "mean" }, options),
    quantiles(points, chosen) {
      const subset = (values: Float64Array): Float64Array =>
        chosen ? take(values, chosen) : values;
      const rows = {
        ...all,
        columns: all.columns.map(subset),
        centres: all.centres && subset(all.centres),
        rows: chosen?.length ?? all.rows,
      };
      const answers = ask(fit, rows, { what: "quantiles", points }, options);
      const starts = Float64Array.from(positions(rows.rows), (row) => row * points.length);
      return points.map((_, k) => take(answers.subarray(k), starts));
    },
  };
}

function trainingOf<Model>(
  fit: DensityFit,
  asModel: (fit: DensityFit) => Model,
): TrainingRows<Model> | undefined {
  const { training, trees, marginal } = fit;
  if (!training) return undefined;
  const own = marginal ? 1 : trees.length;
  return {
    observed: { y: training.y, weights: ones(training.y.length) },
    units: rowsToResample(fit),
    predicted: () => predicted(fit, null),
    judge(folds, reach, { signal, threads, onProgress, executor }) {
      const grid = stepsToJudge(Math.min(reach, fit.settings.subsamples?.length ?? reach), own);
      return cvrisk(fit, { signal, threads, onProgress, executor, folds, grid });
    },
    async refit(given, options) {
      const folds = readFolds(given, fit.selection).weights;
      const problem = await runSteps(refitRequest(fit, own), options);
      const results = await runFolds(
        "lincde.refit",
        { ...problem, folds, keepSteps: true },
        options,
      );
      return mapFitted(results, ({ solution }, k) => {
        const refit = { ...fit, marginal: undefined, ...solution };
        const model = own === 0 ? firstTrees(refit, 0) : refit;
        return {
          model: asModel(model),
          weights: at(folds, k),
          predicted: () => predicted(model, null),
        };
      });
    },
    async withSteps(steps, options) {
      if (steps <= trees.length || marginal)
        return asModel(firstTrees(fit, Math.min(steps, trees.length)));
      const problem = await runSteps(refitRequest(fit, steps), options);
      const { ruledOut, ...solution } = await runJob("lincde.fit", problem, options);
      return asModel({ ...fit, ...solution });
    },
    example: (position) => ({ row: decodedRow(fit.variables, training.columns, position) }),
  };
}

export function describeDensity<Model>(
  fit: DensityFit,
  asModel: (fit: DensityFit) => Model,
): Description<Model> {
  const response = parseExpression(fit.response);
  const target = targetOf(response, { type: "distribution" });
  return {
    target,
    inputs: { variables: fit.variables },
    scales: ["mean", "variance", "density", "logDensity", "cdf"],
    steps: fit.trees.length,
    get training() {
      return trainingOf(fit, asModel);
    },
    asTable: asRows,
    predict: (data, options) => predicted(fit, data, options),
    observe: (data, weights) => observeTable(target, response, tableOf(fit, data), weights),
  };
}
