import { at, firstSmallest } from "../../arrays";
import { rowChecks } from "../../boost/prediction";
import { stepsToJudge } from "../../contract/cross-validation";
import type { Description, RowOptions, TrainingRows } from "../../contract/description";
import type { Predicted } from "../../contract/rows";
import { observeTable, targetOf } from "../../contract/target";
import { decodedRow } from "../../data/encode";
import { asRows, Table } from "../../data/table";
import { take } from "../../data/values";
import { parseExpression } from "../../formula/parser";
import { call } from "../../native/addon";
import { readOptions } from "../../options";
import { type Folds, readFolds } from "../../resample/folds";
import type { CrossValidation } from "../../resample/risk";
import { mapFitted, type ResampleOptions, runFolds } from "../../resample/run";
import { meanOfLaw, outcomeOf } from "./families";
import type { LssOrigin } from "./fitting";
import { JointFit } from "./joint-fit";
import { type Extent, totalOf } from "./options";
import { parameterValues } from "./predict";
import { cvrisk, rowsToResample } from "./resampling";

function predicted(fit: JointFit, data: unknown, given?: RowOptions): Predicted {
  const { family } = fit.parts;
  const values = parameterValues(fit, data, readOptions("This model", given, rowChecks));
  return {
    values: meanOfLaw(family, values),
    parameters: fit.named(({ position }) => at(values, position)),
    quantiles: (wanted, rows) =>
      call("lss.quantiles", {
        family,
        parameters: rows ? values.map((column) => take(column, rows)) : values,
        probabilities: Float64Array.from(wanted),
      }),
  };
}

/** About `total` updates; when cyclic, shared among the parameters as the model's are. */
function extentOf(fit: JointFit, total: number): Extent {
  const { extent, counts, parts } = fit;
  if (typeof extent === "number") return total;
  return counts.map((count) =>
    Math.round(total * (parts.total > 0 ? count / parts.total : 1 / counts.length)),
  );
}

async function judge(
  fit: JointFit,
  folds: Folds,
  reach: number,
  { signal, threads, onProgress, executor }: ResampleOptions,
): Promise<CrossValidation> {
  const { counts, parts } = fit;
  // Cyclic fits of unequal counts part from each other, and each then costs a run of its own.
  const forking = parts.method === "cyclic" && new Set(counts).size > 1;
  const shares = [0, 0.1, 0.25, 0.5, 0.75, 1].map((share) => share * parts.total);
  const totals = forking ? [...shares, reach] : stepsToJudge(reach, parts.total);
  const extents = totals.map((total) => extentOf(fit, total));
  const points = [...new Map(extents.map((extent) => [totalOf(extent), extent]))];
  const grid = points.map(([, extent]) =>
    typeof extent === "number" ? extent : fit.named(({ position }) => at(extent, position)),
  );
  const result = await cvrisk(fit, { signal, threads, onProgress, executor, folds, grid });
  const judged = points.map(([total]) => total);
  return { ...result, grid: judged, mstop: at(judged, firstSmallest(result.mean)) };
}

function trainingOf<Model>(
  fit: JointFit,
  asModel: (fit: JointFit) => Model,
): TrainingRows<Model> | undefined {
  const { training, selection, structures } = fit.parts;
  if (!training) return undefined;
  return {
    observed: { y: at(training.response.columns, 0), weights: training.weights },
    units: rowsToResample(fit),
    predicted: () => predicted(fit, null),
    judge: (folds, reach, options) => judge(fit, folds, reach, options),
    async refit(given, options) {
      const folds = readFolds(given, selection).weights;
      const request = { ...fit.problem("Resampling"), folds, heldOut: false, keepSteps: true };
      return mapFitted(await runFolds("lss.refit", request, options), ({ path, offsets }, k) => {
        const refit = new JointFit({ ...fit.parts, path, offsets, doubts: undefined });
        return {
          model: asModel(refit),
          weights: at(folds, k),
          predicted: () => predicted(refit, null),
        };
      });
    },
    withSteps: async (steps, options) => asModel(await fit.movedTo(extentOf(fit, steps), options)),
    example: (position) => ({
      row: decodedRow(at(structures, 0).variables, training.columns, position),
    }),
  };
}

export function describeLaw<Model>(
  fit: JointFit,
  origin: Omit<LssOrigin, "covariates">,
  asModel: (fit: JointFit) => Model,
): Description<Model> {
  const { family, structures, total } = fit.parts;
  const response = parseExpression(origin.response);
  const target = targetOf(response, outcomeOf(family));
  return {
    target,
    inputs: { variables: at(structures, 0).variables, weights: origin.weights },
    steps: total,
    get training() {
      return trainingOf(fit, asModel);
    },
    asTable: asRows,
    predict: (data, options) => predicted(fit, data, options),
    observe: (data, weights) => observeTable(target, response, new Table(data), weights),
  };
}
