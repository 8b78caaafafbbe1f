import { Fit } from "../../boost/fit";
import type { Training } from "../../boost/training";
import { matrixWidth } from "../../data/column";
import { Table } from "../../data/table";
import { multiplied } from "../../data/values";
import { columnName } from "../../data/weights";
import { InputError, quote } from "../../errors";
import type { Objects } from "../../formula/constants";
import { deparse, deparseFormula } from "../../formula/deparse";
import { type ModelFormula, readFormula } from "../../formula/formula";
import { parseExpression } from "../../formula/parser";
import type { Expression } from "../../formula/syntax";
import { call } from "../../native/addon";
import { runJob } from "../../native/jobs";
import { runSteps, type Steps } from "../../native/steps";
import type { Checked } from "../../options";
import { traced } from "../../text/trace";
import { collectInto, type Warning } from "../../warnings";
import { buildDesign } from "./design";
import { type CurvePlan, nameObjects, planCurves } from "./formula";
import type { Layout } from "./frame";
import { warnOfUncentredEffects } from "./identifiability";
import { givenCurve, type OffsetSettings, offsetOfPoints, smoothOffsetRequest } from "./offset";
import type { OffsetCurve } from "./operations";
import { type fdboostChecks, offsetControl } from "./options";
import { integrated, readSample, type Sample } from "./sample";

/** How a model was asked for: enough to print it, to read its data again and to build it anew. */
interface CurveOrigin {
  formula: string;
  /** The response with what it learnt from the training curves, if that is not as it was written. */
  response?: string;
  timeformula?: string;
  /** The name of the column of weights, if they were a column and not an array. */
  weights?: string;
  numInt: "equal" | "Riemann" | "given";
  /** For a smooth offset. */
  offsetControl?: OffsetSettings;
  warnings: Warning[];
}

/** One predictor of curves: all that it takes to evaluate its terms and its offset. */
export interface CurvePredictor {
  fit: Pick<Fit, "predictor" | "constant">;
  layout: Layout;
  /** The offset, unless it is constant. */
  curve?: OffsetCurve;
  objects: Objects;
}

/** A fit of the engine, with all that ties it to curves. Immutable. */
export interface CurveFit extends CurvePredictor {
  fit: Fit;
  origin: CurveOrigin;
  /** Absent in a model loaded without its data. */
  sample?: Sample;
  /** A loaded model binds its formula only if it must be built anew. */
  plan(): CurvePlan;
}

/** The response as it reads new curves. */
export function responseOf({ response, formula }: CurveOrigin): Expression {
  return response === undefined ? readFormula(formula).response : parseExpression(response);
}

export function sampleOf({ sample, fit }: CurveFit, purpose: string): Sample {
  fit.training(purpose);
  if (sample) return sample;
  throw new RangeError("A fit has training rows but no curves.");
}

/** The rows of the engine, but for an offset that varies. */
export function* trainingOf(sample: Sample, columns: Float64Array[]): Steps<Training> {
  const { response, weights } = yield* integrated(sample);
  const product = sample.weights ? multiplied(weights, sample.weights) : weights;
  return { columns, response, weights: call("data.rescaleWeights", { weights: product }) };
}

/** Refuses a response that names no column, or whose shape is not the one that the options tell. */
export function checkResponse(response: Expression, table: Table, plan: CurvePlan): void {
  if (plan.needs.response.length === 0)
    throw new InputError("BAD_FORMULA", `The response ${deparse(response)} names no column.`);
  const curves = plan.needs.response.find((name) => matrixWidth(table.input(name)) !== undefined);
  if (curves === undefined || (plan.needs.time !== undefined && plan.needs.id === undefined))
    return;
  const advice =
    plan.needs.id === undefined ? 'give a timeformula, such as "~ bbs(t)"' : "leave out id";
  throw new InputError(
    "BAD_OPTION",
    `The response ${quote(curves)} has an array for each curve, so ${advice}.`,
  );
}

/** Everything before the first await is synchronous, so the data are copied before the call returns. */
export async function fitCurves(
  written: ModelFormula,
  data: unknown,
  options: Checked<typeof fdboostChecks>,
): Promise<CurveFit> {
  const { family, weights, numInt, offset, timeformula, nu, stepRule, mstop } = options;
  options.signal?.throwIfAborted();
  const warnings: Warning[] = [];
  const warn = collectInto(warnings);
  const { formula, objects } = nameObjects(written, options.objects);
  const table = new Table(data, { objects, ragged: true });
  const plan = planCurves({ formula, timeformula, id: options.id, objects }, table);
  checkResponse(formula.response, table, plan);
  const request = { needs: plan.needs, response: formula.response, family, weights, numInt };
  const { learnt, ...sample } = readSample(table, request, warn);
  const { structure, layout, columns } = await runSteps(
    buildDesign(plan, sample.curves, warn),
    options,
  );
  const training = await runSteps(trainingOf(sample, columns), options);

  const smooth = offset === undefined && layout.time !== undefined;
  if (options.offsetControl && !smooth)
    warn(
      "OPTION_OVERRIDDEN",
      "offsetControl applies only to the smooth offset of a functional response; leave it out.",
    );
  const control = smooth
    ? (options.offsetControl ?? offsetControl({}, "offsetControl"))
    : undefined;
  let curve = typeof offset === "object" ? givenCurve(offset, sample) : undefined;
  if (control) {
    const smoothing = smoothOffsetRequest(sample, training.weights, family, control);
    curve = await runJob("functional.smoothOffset", smoothing, {
      signal: options.signal,
      threads: 1,
    });
  }
  if (curve) training.offset = offsetOfPoints(curve, sample.curves);

  const settings = {
    family,
    structure,
    levels: sample.levels,
    nu,
    stepRule,
    mstop,
    givenOffset: typeof offset === "number" ? offset : undefined,
    selection: sample.selection.points,
    optimizer: { kind: "descent" },
  } as const;
  const fit = await Fit.run(settings, training, traced(options), warn);
  if (options.check0) await runSteps(warnOfUncentredEffects(fit, layout, warn), options);
  const origin: CurveOrigin = {
    formula: deparseFormula(formula),
    response: deparse(learnt) === deparse(formula.response) ? undefined : deparse(learnt),
    timeformula: timeformula && `~ ${deparse(timeformula)}`,
    weights: columnName(weights),
    numInt: typeof numInt === "string" ? numInt : "given",
    offsetControl: control,
    warnings,
  };
  return { fit, layout, curve, origin, objects, sample, plan: () => plan };
}
