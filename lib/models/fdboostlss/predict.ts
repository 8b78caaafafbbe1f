import { at, isRecord, positions } from "../../arrays";
import { rowChecks } from "../../boost/prediction";
import type { Table } from "../../data/table";
import { InputError, neededFor } from "../../errors";
import { parseExpression } from "../../formula/parser";
import { namesIn } from "../../formula/syntax";
import { finishNow } from "../../native/steps";
import { optional, readOptions, record } from "../../options";
import { isFloat64Array } from "../../realm";
import { warningsTo } from "../../warnings";
import { codeCurves, readNewCurves } from "../fdboost/coding";
import { type Curves, tableOf } from "../fdboost/curves";
import { type FdboostPredictOptions, shaped } from "../fdboost/predict";
import {
  CodedData,
  type LssPredictOptions,
  parameterOf,
  predict as predictPoints,
} from "../lss/predict";
import { intervals as intervalsOfPoints, quantiles as quantilesOfPoints } from "../lss/quantiles";
import { type CurveLaw, jointCoder } from "./fitting";

/** How new curves are read. */
export type FdboostLssNewDataOptions = Pick<
  FdboostPredictOptions,
  "unseenLevels" | "onWarning" | "objects"
>;

/** The options of predict() and fitted() of an fdboostLSS model. */
export interface FdboostLssPredictOptions<Parameter extends string = string>
  extends Pick<LssPredictOptions<Parameter>, "parameter" | "type" | "which" | "aggregate">,
    FdboostLssNewDataOptions {}

/** Curves, and their points as the joint fit takes them. `others` are the options that are left to it. */
interface Points {
  curves: Curves;
  rows: CodedData | null;
  others: Record<string, unknown>;
}

/** Reads what the selected base-learners need: those of `parameter`, if the options name one. */
export function readPoints(
  state: CurveLaw,
  newdata: unknown,
  given: unknown,
  subject: string,
): Points {
  const { unseenLevels, onWarning, objects, ...others } =
    optional(record)(given, `The options of ${subject}`) ?? {};
  const checks = { ...rowChecks, objects: optional(record) };
  const options = readOptions(subject, { unseenLevels, onWarning, objects }, checks);
  if (newdata == null) {
    if (options.objects) throw new InputError("BAD_OPTION", "objects applies only to new data.");
    const { curves } = neededFor("Predicting without new data", state.sample);
    return { curves, rows: null, others };
  }
  const only = parameterOf(state.fit)(others.parameter, "parameter");
  let first = 0;
  const needed = state.fit.parameters.flatMap((parameter) => {
    const { used, structure } = parameter.predictor;
    const own = used.map((learner) => first + learner);
    first += structure.learners.length;
    return (only ?? parameter) === parameter ? own : [];
  });
  const coder = jointCoder(state);
  const curves = readNewCurves(coder, needed, newdata, options.objects ?? {});
  const coding = { unseenLevels: options.unseenLevels, warn: warningsTo(options.onWarning) };
  const response = (): Table => {
    const columns = namesIn(parseExpression(state.origin.response));
    return tableOf(readNewCurves(coder, [], newdata, options.objects ?? {}, columns).atPoints);
  };
  const rows = new CodedData(finishNow(codeCurves(coder, needed, curves, coding)), response);
  return { curves, rows, others };
}

/** Gives the shape of the response to every array of points in a result. */
function inShape(result: unknown, curves: Curves): unknown {
  if (isFloat64Array(result)) return shaped(result, curves);
  if (Array.isArray(result)) return result.map((part) => inShape(part, curves));
  if (!isRecord(result)) return result;
  return Object.fromEntries(
    Object.entries(result).map(([key, part]) => [key, inShape(part, curves)]),
  );
}

export function predict(state: CurveLaw, newdata: unknown, given: unknown): unknown {
  const { curves, rows, others } = readPoints(state, newdata, given, "predict");
  return inShape(predictPoints(state.fit, rows, others), curves);
}

export function intervals(state: CurveLaw, newdata: unknown, given: unknown): unknown {
  const { curves, rows, others } = readPoints(state, newdata, given, "intervals");
  return inShape(intervalsOfPoints(state.fit, rows, others), curves);
}

export function quantiles(
  state: CurveLaw,
  newdata: unknown,
  probs: unknown,
  given: unknown,
): unknown {
  const { curves, rows, others } = readPoints(state, newdata, given, "quantiles");
  const points = quantilesOfPoints(state.fit, rows, probs, others);
  const { grid } = state.layout.time ?? {};
  if (!grid || !curves.times) return points;
  const times = positions(curves.times.length);
  return positions(curves.count).map((curve) =>
    times.map((time) => at(points, time * curves.count + curve)),
  );
}
