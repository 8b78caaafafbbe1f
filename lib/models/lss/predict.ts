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
import { InputError } from "../../errors";
import { call } from "../../native/addon";
import { anything, type Check, oneOf, optional, readOptions, withDefault } from "../../options";
import { warningsTo } from "../../warnings";
import { scaleOf } from "./families";
import type { FittedParameter, JointFit } from "./joint-fit";

/** How new rows are read. */
export type LssNewDataOptions = Omit<NewDataOptions, "offset">;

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

  constructor(rows: CodedRows) {
    this.rows = rows;
  }
}

/** Codes `newdata`, or gives the training rows, for one parameter after another. */
function coder(
  fit: JointFit,
  newdata: unknown,
  { unseenLevels, onWarning }: LssNewDataOptions,
): (parameter: FittedParameter, chosen?: readonly number[]) => CodedRows {
  if (newdata instanceof CodedData) return () => newdata.rows;
  if (newdata == null) {
    const { columns, weights } = fit.training("Predicting without new data");
    return () => ({ columns, rows: weights.length });
  }
  let table: Table | undefined;
  return ({ predictor }, chosen) => {
    const quick = onWarning ? undefined : predictor.codeQuickly(newdata);
    if (quick) return quick;
    table ??= new Table(newdata);
    return predictor.code(table, { unseenLevels, warn: warningsTo(onWarning) }, chosen);
  };
}

export function respond(
  fit: JointFit,
  { position }: FittedParameter,
  f: Float64Array,
): Float64Array {
  return call("lss.respond", { family: fit.parts.family, parameter: position, f });
}

/** Every parameter of every row, on its own scale. */
export function parameterValues(
  fit: JointFit,
  newdata: unknown,
  options: LssNewDataOptions,
): Float64Array[] {
  const code = coder(fit, newdata, options);
  return fit.parameters.map((own) =>
    respond(fit, own, own.predictor.evaluate(code(own), own.offset)),
  );
}

export function predict(fit: JointFit, newdata: unknown, given: unknown): unknown {
  const options = readOptions("predict", given, {
    parameter: parameterOf(fit),
    type: withDefault(oneOf("link", "response"), "link"),
    which: anything,
    aggregate,
    ...rowChecks,
  });
  checkWholePredictor(options);
  const code = coder(fit, newdata, options);
  return forParameters(fit, options, (parameter) => {
    const { predictor } = parameter;
    const { learners } = predictor.structure;
    const chosen = optional(which(learners))(options.which, "which");
    const rows = code(parameter, chosen);
    const start = chosen || options.aggregate === "none" ? undefined : parameter.offset;
    if (options.type === "response")
      return respond(fit, parameter, predictor.evaluate(rows, start));
    const evaluate = (learner?: number): Float64Array | Float64Array[] =>
      predictor.aggregated(rows, options.aggregate, start, learner);
    return chosen ? byName(learners, chosen, evaluate) : evaluate();
  });
}

export function explain(fit: JointFit, row: unknown, given: unknown): Record<string, Explanation> {
  const { unseenLevels, onWarning } = readOptions("explain", given, rowChecks);
  const table = oneRow(at(fit.parameters, 0).predictor, row);
  return fit.named((parameter) => {
    const { predictor, offset } = parameter;
    const coded = predictor.code(table, { unseenLevels, warn: warningsTo(onWarning) });
    const f = predictor.evaluate(coded, offset);
    const { base, contributions } = at(contributionsOf(predictor, table, coded), 0);
    const response = at(respond(fit, parameter, f), 0);
    return explanation({
      scale: scaleOf(parameter),
      offset: offset + base,
      contributions,
      link: at(f, 0),
      response,
    });
  });
}
