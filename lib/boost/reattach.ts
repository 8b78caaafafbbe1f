import type { Path, Response } from "../../binding";
import { at } from "../arrays";
import { recode } from "../data/column";
import type { RowSelection } from "../data/frame";
import { Table } from "../data/table";
import { expressionOf } from "../data/variable";
import { finishNow } from "../native/steps";
import { notTheTrainingData, recodeColumns } from "../persist/given-data";
import { binColumns } from "./binning";
import { Fit } from "./fit";
import { readTraining, type Training, type TrainingRequest } from "./training";

/** Puts a response that was read again, with the classes `found`, into the model's order of them. */
export function recodeClasses(response: Response, found?: string[], known?: string[]): void {
  if (found?.length !== known?.length) throw notTheTrainingData("the response had other classes");
  if (known)
    response.columns[0] = recode({ values: at(response.columns, 0), levels: found }, known, 0);
}

/** Rows given again must reproduce the risk that the path has at `iteration`. */
export function checkSameRisk(risk: number, path: Path, iteration: number): void {
  const saved = at(path.risk, iteration);
  const scale = Math.max(Math.abs(at(path.risk, 0)), Math.abs(saved));
  if (!(Math.abs(risk - saved) <= 1e-7 * scale))
    throw notTheTrainingData("they give another training risk");
}

/** A loaded fit with these rows, if they are the ones it was fitted on. */
export function withRows(fit: Fit, training: Training, selection: RowSelection): Fit {
  const attached = new Fit({ ...fit.parts, selection, training });
  checkSameRisk(attached.evaluate("Loading").risk, fit.parts.path, fit.parts.mstop);
  return attached;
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
  const { structure, selection, levels, binning } = fit.parts;
  const table = new Table(data, { objects, ragged: structure.grid !== undefined });
  const read = structure.variables.filter(({ margin }) => !margin);
  const result = readTraining(table, { variables: read.map(expressionOf) }, request, () => {});
  if (result.selection.given !== selection.given)
    throw notTheTrainingData(`it had ${selection.given} rows`);

  const columns = recodeColumns(result.frame, structure.variables);
  recodeClasses(result.training.response, result.levels, levels);
  const rows = { ...result.training, columns: finishNow(binColumns(columns, structure, binning)) };
  return withRows(fit, request.complete?.(rows) ?? rows, result.selection);
}
