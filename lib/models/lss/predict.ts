import type { Aggregate } from "../../../binding";
import { at } from "../../arrays";
import { contributionsOf, type Explanation, explanation, oneRow } from "../../boost/explain";
import {
  aggregate,
  checkWholePredictor,
  type NewDataOptions,
  rowChecks,
} from "../../boost/prediction";
import type { CodedRows } from "../../boost/predictor";
import { byName, type Which, which } from "../../boost/which";
import { Table } from "../../data/table";
import { combined } from "../../data/values";
import type { PerRowInput } from "../../data/weights";
import { InputError } from "../../errors";
import { anything, type Check, oneOf, optional, readOptions, withDefault } from "../../options";
import { warningsTo } from "../../warnings";
import type { FittedParameter, JointFit } from "./joint-fit";
import { scaleOf } from "./links";
import { isByRow, laterStarts, offsetChecks, readRowOffset } from "./offsets";

/** How new rows are read. */
export interface LssNewDataOptions extends NewDataOptions {
  /**
   * For parameters fitted with an offset for each row: that of the new rows, by name and on the
   * parameter's scale, where `offset` is on the link scale. @default the columns of training
   */
  offsets?: Readonly<Record<string, number | PerRowInput>>;
}

/** The options of predict() and fitted() for location, scale and shape. */
export interface LssPredictOptions<Parameter extends string = string> extends LssNewDataOptions {
  /** Gives this parameter's result alone. @default all, by name */
  parameter?: Parameter;
  /** The predictor with its offset, or the parameter itself. @default "link" */
  type?: "link" | "response";
  /** With `parameter`: gives each of these base-learners' own part, by name and without the offset. */
  which?: Which;
  /** "cumsum" gives an array for each update, and "none" each update's change. @default "sum" */
  aggregate?: Aggregate;
}

export function parameterOf(fit: JointFit): Check<FittedParameter | undefined> {
  const names = fit.parameters.map(({ name }) => name);
  return optional((value, name) => at(fit.parameters, names.indexOf(oneOf(...names)(value, name))));
}

/** A result of the chosen parameter, or else of each by name. */
export function forParameters<Value>(
  fit: JointFit,
  chosen: { parameter?: FittedParameter; which?: unknown },
  result: (parameter: FittedParameter) => Value,
): Value | Record<string, Value> {
  if (chosen.parameter) return result(chosen.parameter);
  if (chosen.which === undefined) return fit.named(result);
  throw new InputError(
    "BAD_OPTION",
    "which needs parameter, since each has its own base-learners.",
  );
}

/** New data that a front has coded for all the parameters. They stand wherever `newdata` does. */
export class CodedData {
  readonly rows: CodedRows;
  /** Reads the columns of their response, for whoever judges them. */
  readonly response: () => Table;

  constructor(rows: CodedRows, response: () => Table) {
    this.rows = rows;
    this.response = response;
  }
}

export const lssRowChecks = { ...rowChecks, ...offsetChecks };

/** Some rows, as one parameter after another asks for them. */
interface Rows {
  code(parameter: FittedParameter, chosen?: readonly number[]): CodedRows;
  /** A predictor before any update: `constant`, and any offsets by row. */
  start(parameter: FittedParameter, constant?: number): number | Float64Array;
}

function trainingRows(fit: JointFit, options: LssNewDataOptions): Rows {
  const { columns, weights, offsets } = fit.training("Predicting without new data");
  if ((options.offset ?? options.offsets) !== undefined)
    throw new InputError("BAD_OPTION", "An offset applies only together with new data.");
  return {
    code: () => ({ columns, rows: weights.length }),
    start({ position, offset }, constant = offset) {
      const own = offsets?.[position];
      return own ? combined(own, "+", [constant]) : constant;
    },
  };
}

/** Those of `newdata`, or else of training. */
function rowsOf(fit: JointFit, newdata: unknown, options: LssNewDataOptions): Rows {
  if (newdata == null) return trainingRows(fit, options);
  const { unseenLevels, onWarning } = options;
  const starts = laterStarts(fit.parameters, fit.parts.rowOffsets, options);
  let read = newdata instanceof Table ? newdata : undefined;
  const table = (): Table => {
    read ??= new Table(newdata);
    return read;
  };
  return {
    code({ predictor }, chosen) {
      if (newdata instanceof CodedData) return newdata.rows;
      const quick = onWarning || read === newdata ? undefined : predictor.codeQuickly(newdata);
      return (
        quick ?? predictor.code(table(), { unseenLevels, warn: warningsTo(onWarning) }, chosen)
      );
    },
    start(parameter, constant = parameter.offset) {
      const start = starts(parameter.position);
      if (!isByRow(start)) return constant + (start ?? 0);
      return combined(readRowOffset(parameter, start, table()).column.values, "+", [constant]);
    },
  };
}

/** The predictors of some rows: the model's, and those of other constants without any term. */
export function predictorsOf(
  fit: JointFit,
  newdata: unknown,
  options: LssNewDataOptions,
): { predictors: Float64Array[]; withConstants(constants: Float64Array): Float64Array[] } {
  const { code, start } = rowsOf(fit, newdata, options);
  const predictors = fit.parameters.map((own) => own.predictor.evaluate(code(own), start(own)));
  const withConstants = (constants: Float64Array) =>
    fit.parameters.map((own) => {
      const f = start(own, at(constants, own.position));
      return typeof f === "number" ? new Float64Array(at(predictors, 0).length).fill(f) : f;
    });
  return { predictors, withConstants };
}

/** Every parameter of every row, on its own scale. */
export function parametersAt(fit: JointFit, predictors: readonly Float64Array[]): Float64Array[] {
  return fit.parameters.map(({ link, position }) => link.invert(at(predictors, position)));
}

export function predict(fit: JointFit, newdata: unknown, given: unknown): unknown {
  const options = readOptions("predict", given, {
    parameter: parameterOf(fit),
    type: withDefault(oneOf("link", "response"), "link"),
    which: anything,
    aggregate,
    ...lssRowChecks,
  });
  checkWholePredictor(options);
  const source = rowsOf(fit, newdata, options);
  return forParameters(fit, options, (parameter) => {
    const { predictor } = parameter;
    const { learners } = predictor.structure;
    const chosen = optional(which(learners))(options.which, "which");
    const rows = source.code(parameter, chosen);
    const start = chosen || options.aggregate === "none" ? undefined : source.start(parameter);
    if (options.type === "response") return parameter.link.invert(predictor.evaluate(rows, start));
    const evaluate = (learner?: number): Float64Array | Float64Array[] =>
      predictor.aggregated(rows, options.aggregate, start, learner);
    return chosen ? byName(learners, chosen, evaluate) : evaluate();
  });
}

export function explain(fit: JointFit, row: unknown, given: unknown): Record<string, Explanation> {
  const options = readOptions("explain", given, lssRowChecks);
  const table = oneRow(at(fit.parameters, 0).predictor, row);
  const { code, start } = rowsOf(fit, table, options);
  return fit.named((parameter) => {
    const { predictor, link } = parameter;
    const [coded, own] = [code(parameter), start(parameter)];
    const offset = typeof own === "number" ? own : at(own, 0);
    const f = predictor.evaluate(coded, offset);
    const { base, contributions } = at(contributionsOf(predictor, table, coded), 0);
    const response = at(link.invert(f), 0);
    return explanation({
      scale: scaleOf(parameter),
      offset: offset + base,
      contributions,
      link: at(f, 0),
      response,
    });
  });
}
