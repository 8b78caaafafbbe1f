import { recode } from "../data/column";
import { toTimes } from "../data/dates";
import type { TrainingFrame } from "../data/frame";
import { expressionOf, type Variable } from "../data/variable";
import { InputError } from "../errors";

/** Refuses any of the options of loadModel() that describe `data`, if there is none. */
export function refuseWithoutData(data: unknown, options: Record<string, unknown>): void {
  const given = Object.keys(options).find((name) => options[name] !== undefined);
  if (data === undefined && given)
    throw new InputError("BAD_OPTION", `${given} applies only together with data.`);
}

export function notTheTrainingData(difference: string): InputError {
  const advice = "Give the same data, and any weights or offset that were arrays.";
  return new InputError(
    "BAD_DATA",
    `These are not the rows the model was fitted on: ${difference}. ${advice}`,
  );
}

/** The columns of rows that were read again, with the levels that the model knows. */
export function recodeColumns(
  frame: TrainingFrame,
  variables: readonly Variable[],
): Float64Array[] {
  return variables.map((variable) => {
    if (variable.margin) return variable.margin;
    const column = frame.column(frame.variable(expressionOf(variable)));
    if (variable.date) return toTimes(column, variable.name);
    if (!variable.levels && column.levels) throw notTheTrainingData(`${variable.name} was numeric`);
    return variable.levels ? recode(column, variable.levels, Number.NaN) : column.values;
  });
}
