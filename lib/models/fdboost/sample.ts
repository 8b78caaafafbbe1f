import type { Response } from "../../../binding";
import { at } from "../../arrays";
import { dropEmptyLevels } from "../../data/column";
import { onKeptRows, type RowSelection } from "../../data/frame";
import { learnSide } from "../../data/learning/sides";
import { refuseInfinite } from "../../data/operands";
import type { Table } from "../../data/table";
import { hasGaps, multiplied, ones, take } from "../../data/values";
import { type PerRowInput, readWeights } from "../../data/weights";
import { InputError, listed, quote } from "../../errors";
import type { Family } from "../../families/family";
import { finishResponse, readResponse } from "../../families/response";
import { labelOf } from "../../formula/deparse";
import type { Expression } from "../../formula/syntax";
import { call } from "../../native/addon";
import { type Steps, step } from "../../native/steps";
import type { Warn } from "../../warnings";
import { checkGrid, stretched } from "./arrays";
import {
  type Curves,
  curveOfPoints,
  type Needs,
  pointsOf,
  readCurves,
  repeatCurves,
  tableOf,
} from "./curves";

/** A rule for the integration weights of the response, or those weights, one for each point. */
export type Integration = "equal" | "Riemann" | Float64Array;

/** Curves with their response: all that a model is built from. */
export interface Sample {
  curves: Curves;
  /** With its gaps. */
  response: Response;
  levels?: string[];
  /** The user's, for each point. */
  weights?: Float64Array;
  numInt: Integration;
  /** Which of the user's curves and points these are. */
  selection: Record<"curves" | "points", RowSelection>;
}

export type ResponseFamily = Pick<Family, "name" | "responseKind"> & {
  predictorPerClass?: boolean;
};

interface SampleRequest {
  needs: Needs;
  response: Expression;
  family: ResponseFamily;
  weights?: PerRowInput;
  numInt: Integration;
}

function checkComplete({ signals, atPoints }: Curves, needs: Needs): void {
  const concurrent = needs.concurrent.map(({ x }) => [x, atPoints.get(x)] as const);
  for (const [name, variable] of [...signals, ...concurrent]) {
    if (!variable || !hasGaps(variable.values)) continue;
    throw new InputError(
      "BAD_DATA",
      `The functional covariate ${quote(name)} has a missing value. Fill its gaps, or leave out that curve.`,
    );
  }
}

function checkShape(curves: Curves, needs: Needs): void {
  const { count, times, id } = curves;
  if (count === 0) throw new InputError("BAD_DATA", "The data have no curves.");
  if (times && !id) checkGrid(times, needs.time ?? "");
  const empty = id ? call("data.countLevels", { codes: id, levels: count }).indexOf(0) : -1;
  if (empty >= 0)
    throw new InputError("BAD_DATA", `${quote(needs.id)} has no point of curve ${empty}.`);
}

/** A value for each point, from one for each point or each curve. */
export function weightsOfPoints(given: PerRowInput, table: Table, curves: Curves): Float64Array {
  const { values } = readWeights(given, table, "weights").column;
  if (hasGaps(values)) throw new InputError("BAD_DATA", "weights has a missing value.");
  if (values.length === pointsOf(curves)) return values.slice();
  if (values.length === curves.count) return take(values, curveOfPoints(curves));
  const sizes = `${curves.count} curves with ${pointsOf(curves)} points`;
  throw new InputError(
    "BAD_OPTION",
    `weights has ${values.length} values, but there are ${sizes}.`,
  );
}

/** The option numInt, with any numbers laid out on the points. */
export function integrationOf(
  given: Integration,
  curves: Curves,
  points: RowSelection,
): Integration {
  if (given === "equal") return given;
  if (!curves.times) throw new InputError("BAD_OPTION", "numInt needs a functional response.");
  if (given === "Riemann") return given;
  if (!curves.id && given.length === curves.times.length) return stretched(given, curves.count);
  if (curves.id || given.length === points.given) return onKeptRows(given, points, "numInt");
  throw new InputError(
    "BAD_OPTION",
    `numInt has ${given.length} values, but the grid has ${curves.times.length} points.`,
  );
}

/** Each curve `counts` times. */
export function repeatSample(
  sample: Sample,
  counts: Float64Array,
): Sample & { points: Float64Array } {
  const { curves, points } = repeatCurves(sample.curves, counts);
  const { response, weights, numInt, levels } = sample;
  return {
    curves,
    points,
    levels,
    response: { ...response, columns: response.columns.map((values) => take(values, points)) },
    weights: weights && take(weights, points),
    numInt: typeof numInt === "string" ? numInt : take(numInt, points),
    selection: { curves: { given: curves.count }, points: { given: points.length } },
  };
}

function dropIncomplete(sample: Sample, warn: Warn): Sample {
  const { count, covariates } = sample.curves;
  const gaps = [...covariates].filter(([, { values }]) => hasGaps(values));
  if (gaps.length === 0) return sample;
  const names = listed(gaps.map(([name]) => name));
  const columns = gaps.map(([, { values }]) => values);
  const kept = call("data.completeRows", { columns, rows: count });
  if (kept.length === 0)
    throw new InputError("BAD_DATA", `Every curve has a missing value in ${names}.`);
  warn(
    "ROWS_DROPPED",
    `Dropped ${count - kept.length} of ${count} curves for missing values in ${names}.`,
  );
  const counts = call("data.countLevels", { codes: kept, levels: count });
  const { points, ...complete } = repeatSample(sample, counts);
  const given = pointsOf(sample.curves);
  return {
    ...complete,
    selection: { curves: { given: count, kept }, points: { given, kept: points } },
  };
}

function checkFamily(family: ResponseFamily, curves: Curves): void {
  const { shape } = family.responseKind;
  const scalarOnly = shape === "classes" || shape === "survival";
  if (!family.predictorPerClass && !(scalarOnly && curves.times)) return;
  const where = family.predictorPerClass ? "fdboost" : "A functional response";
  throw new InputError("UNSUPPORTED", `${where} cannot have the family ${family.name}.`);
}

/**
 * Reads and copies the training data, and drops the curves that miss a scalar covariate. `learnt` is
 * the response as it reads new curves, such as scale(y) with the mean and spread of these.
 */
export function readSample(
  table: Table,
  request: SampleRequest,
  warn: Warn,
): Sample & { learnt: Expression } {
  const { needs, family } = request;
  const curves = readCurves(table, needs);
  checkShape(curves, needs);
  checkFamily(family, curves);
  checkComplete(curves, needs);
  const kind = family.responseKind;
  const points = tableOf(curves.atPoints);
  const learnt = learnSide(request.response, points);
  const columns = readResponse(learnt, points, kind, family.name);
  for (const { name, column } of columns) refuseInfinite(name, column.values);
  const { response, levels } = finishResponse(
    columns.map(({ column }) => dropEmptyLevels(column).column),
    labelOf(request.response),
    kind,
  );
  const selection = { curves: { given: curves.count }, points: { given: pointsOf(curves) } };
  const weights =
    request.weights === undefined ? undefined : weightsOfPoints(request.weights, table, curves);
  const numInt = integrationOf(request.numInt, curves, selection.points);
  return {
    ...dropIncomplete({ curves, response, levels, weights, numInt, selection }, warn),
    learnt,
  };
}

/** The response without gaps, as the core takes it, and each point's integration weight. */
export function* integrated({ curves, response, numInt }: Sample): Steps<{
  response: Response;
  weights: Float64Array;
}> {
  const { count, times, id } = curves;
  const { columns, observed } = response.columns.some(hasGaps)
    ? call("functional.fillGaps", { columns: response.columns })
    : { columns: response.columns, observed: ones(pointsOf(curves)) };
  const filled = { ...response, columns };
  if (numInt === "equal" || !times) return { response: filled, weights: observed };
  const matrix = { rows: count, columns: times.length, values: at(response.columns, 0) };
  const weights =
    numInt !== "Riemann"
      ? numInt
      : id
        ? yield* step("functional.pointWeights", { times, id, curves: count })
        : (yield* step("functional.curveWeights", { curves: matrix, grid: times })).values;
  return { response: filled, weights: multiplied(weights, observed) };
}

/** `values`, missing wherever the response is. */
export function withGapsOf({ response }: Sample, values: Float64Array): Float64Array {
  return response.columns.reduce(
    (left, column) => call("data.apply", { name: "+", left, right: multiplied(column, [0]) }),
    values,
  );
}
