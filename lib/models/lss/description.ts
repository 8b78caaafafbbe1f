import { at, firstSmallest } from "../../arrays";
import { stepsToJudge } from "../../contract/cross-validation";
import type { Description, RowOptions, TrainingRows } from "../../contract/description";
import type { Observed, Predicted } from "../../contract/rows";
import { observeTable, readRowWeights, targetOf } from "../../contract/target";
import { decodedRow } from "../../data/encode";
import { asRows, Table } from "../../data/table";
import { combined, multiplied, take } from "../../data/values";
import { parseExpression } from "../../formula/parser";
import { type Expression, isCall } from "../../formula/syntax";
import { readOptions } from "../../options";
import { type Folds, readFolds } from "../../resample/folds";
import type { CrossValidation } from "../../resample/risk";
import { mapFitted, type ResampleOptions, runFolds } from "../../resample/run";
import { warningsTo } from "../../warnings";
import type { LssOrigin } from "./fitting";
import { JointFit, type JointTraining, needsBaseline } from "./joint-fit";
import { asShares } from "./law";
import { type Extent, totalOf } from "./options";
import { CodedData, lssRowChecks, parametersAt, predictorsOf } from "./predict";
import { cvrisk, rowsToResample } from "./resampling";
import { columnNames, readLawResponse } from "./response";

/** `observed` gives the columns of the response, and is asked only by whoever judges the rows. */
function predictedOf(
  fit: JointFit,
  response: Expression,
  predictors: Float64Array[],
  observed: () => readonly Float64Array[],
): Predicted {
  const { family } = fit.parts;
  const values = parametersAt(fit, predictors);
  const predicted: Predicted = {
    values: family.center(values),
    parameters: fit.named(({ position }) => at(values, position)),
  };
  if (family.hasQuantiles) {
    predicted.quantiles = (wanted, rows) =>
      family.quantiles(rows ? values.map((column) => take(column, rows)) : values, wanted);
  }
  if (family.outcome.type !== "distribution")
    predicted.losses = () => family.losses(observed(), predictors);
  if (!family.ofShares) return predicted;
  const [shares, names] = [asShares(values), columnNames(response, values.length)];
  const byName = Object.fromEntries(names.map((name, k) => [name, at(shares, k)]));
  return { ...predicted, values: at(shares, 0), shares: byName };
}

function responseOf(
  { parts }: JointFit,
  response: Expression,
  data: unknown,
  options?: RowOptions,
) {
  const warn = warningsTo(options?.onWarning) ?? (() => {});
  const table = data instanceof CodedData ? data.response() : new Table(data);
  const columns = readLawResponse(parts.family, response, table, warn);
  return columns.map(({ column }) => column.values);
}

function predicted(
  fit: JointFit,
  response: Expression,
  data: unknown,
  given?: RowOptions,
): Predicted {
  const options = readOptions("This model", given, lssRowChecks);
  const { predictors, withConstants } = predictorsOf(fit, data, options);
  const observed = () =>
    data === null ? fit.training("Judging").response.columns : responseOf(fit, response, data);
  const { baseline } = fit.parts;
  return {
    ...predictedOf(fit, response, predictors, observed),
    constant: baseline && (() => predictedOf(fit, response, withConstants(baseline), observed)),
  };
}

/** Of several columns only the first is kept, and it is missing where any is. */
function observedOf(
  response: Expression,
  columns: readonly Float64Array[],
  weights: Float64Array,
): Observed {
  const y = columns.reduce((first, other) => combined(first, "+", multiplied(other, [0])));
  return { y, status: isCall(response, "Surv") ? columns[1] : undefined, weights };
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

/** With the offsets that it had. */
function exampleOf(fit: JointFit, { columns, offsets }: JointTraining, row: number) {
  const given = fit.parameters.flatMap(({ name, link, position }) => {
    const own = offsets?.[position]?.subarray(row, row + 1);
    return own ? [[name, link.invert(own.slice())] as const] : [];
  });
  return {
    row: decodedRow(at(fit.parts.structures, 0).variables, columns, row),
    options: offsets && { offsets: Object.fromEntries(given) },
  };
}

function trainingOf<Model>(
  fit: JointFit,
  response: Expression,
  asModel: (fit: JointFit) => Model,
): TrainingRows<Model> | undefined {
  const { training, selection } = fit.parts;
  if (!training) return undefined;
  return {
    observed: observedOf(response, training.response.columns, training.weights),
    units: rowsToResample(fit),
    predicted: () => predicted(fit, response, null),
    judge: (folds, reach, options) => judge(fit, folds, reach, options),
    async refit(given, options) {
      const folds = readFolds(given, selection).weights;
      const request = {
        ...fit.problem("Resampling"),
        folds,
        heldOut: false,
        keepSteps: true,
        baseline: needsBaseline(fit.parts),
      };
      return mapFitted(
        await runFolds("lss.refit", request, options),
        ({ path, offsets, baseline }, k) => {
          const refit = new JointFit({ ...fit.parts, path, offsets, baseline, doubts: undefined });
          return {
            model: asModel(refit),
            weights: at(folds, k),
            predicted: () => predicted(refit, response, null),
          };
        },
      );
    },
    withSteps: async (steps, options) => asModel(await fit.movedTo(extentOf(fit, steps), options)),
    example: (position) => exampleOf(fit, training, position),
  };
}

export function describeLaw<Model>(
  fit: JointFit,
  origin: Omit<LssOrigin, "covariates">,
  asModel: (fit: JointFit) => Model,
): Description<Model> {
  const { family, structures, total, rowOffsets } = fit.parts;
  const response = parseExpression(origin.response);
  const target = targetOf(response, family.outcome);
  const [offset, ...further] = rowOffsets?.flatMap((own) => own?.source ?? []) ?? [];
  const { weights, oobWeights } = origin;
  return {
    target,
    inputs: {
      variables: [...at(structures, 0).variables, ...further],
      offset,
      weights,
      others: oobWeights === undefined ? undefined : [oobWeights],
    },
    steps: total,
    hasQuantiles: family.hasQuantiles,
    constantHasOffsets: rowOffsets !== undefined,
    // Such a model's predictions bring their own constant, so this one is never compared with.
    start: family.outcome.type === "distribution" ? undefined : { values: Float64Array.of(1) },
    get training() {
      return trainingOf(fit, response, asModel);
    },
    asTable: asRows,
    predict: (data, options) => predicted(fit, response, data, options),
    observe(data, given, options) {
      const table = new Table(data);
      if (family.outcome.type === "distribution")
        return observeTable(target, response, table, given);
      const columns = responseOf(fit, response, data, options);
      return observedOf(response, columns, readRowWeights(given, table, at(columns, 0).length));
    },
  };
}
