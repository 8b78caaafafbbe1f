import { at } from "../arrays";
import { recode } from "../data/column";
import { Table } from "../data/table";
import { expressionOf } from "../data/variable";
import { InputError } from "../errors";
import { binColumns } from "./binning";
import { Fit } from "./fit";
import { readTraining, type Training, type TrainingRequest } from "./training";

export function notTheTrainingData(difference: string): InputError {
  const advice = "Give the same data, and any weights or offset that were arrays.";
  return new InputError(
    "BAD_DATA",
    `These are not the rows the model was fitted on: ${difference}. ${advice}`,
  );
}

/** Gives a loaded fit its training rows back. They must reproduce the risk that it saved. */
export function reattach(
  fit: Fit,
  data: unknown,
  request: TrainingRequest & {
    /** Adds what a model's own loss reads. */
    complete?(training: Training): Training;
  },
  objects?: Record<string, unknown>,
): Fit {
  const { structure, selection, levels, path, mstop, family } = fit.parts;
  const table = new Table(data, { objects, ragged: structure.grid !== undefined });
  const read = structure.variables.filter(({ margin }) => !margin);
  const result = readTraining(table, { variables: read.map(expressionOf) }, request, () => {});
  const { frame } = result;
  if (result.selection.given !== selection.given)
    throw notTheTrainingData(`it had ${selection.given} rows`);

  const columns = structure.variables.map((variable) => {
    if (variable.margin) return variable.margin;
    const column = frame.column(frame.variable(expressionOf(variable)));
    if (!variable.levels && column.levels) throw notTheTrainingData(`${variable.name} was numeric`);
    return variable.levels ? recode(column, variable.levels, Number.NaN) : column.values;
  });
  const { response } = result.training;
  if (result.levels?.length !== levels?.length)
    throw notTheTrainingData("the response had other classes");
  if (levels)
    response.columns[0] = recode(
      { values: at(response.columns, 0), levels: result.levels },
      levels,
      0,
    );

  const rows = { ...result.training, columns: binColumns(columns, structure, fit.parts.binning) };
  const training = request.complete?.(rows) ?? rows;
  const attached = new Fit({ ...fit.parts, selection: result.selection, training });
  const { risk } = family.evaluate(
    training.response,
    attached.fitted("Loading"),
    result.training.weights,
    attached.state,
  );
  const scale = Math.max(Math.abs(at(path.risk, 0)), Math.abs(at(path.risk, mstop)));
  if (Math.abs(risk - at(path.risk, mstop)) <= 1e-7 * scale) return attached;
  throw notTheTrainingData("they give another training risk");
}
