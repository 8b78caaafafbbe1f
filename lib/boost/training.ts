import type { Response } from "../../binding";
import { at, concatenate, positions } from "../arrays";
import type { Column } from "../data/column";
import { evaluate } from "../data/evaluate";
import type { Cell } from "../data/factor";
import { type Companion, type RowSelection, TrainingFrame } from "../data/frame";
import type { Table } from "../data/table";
import { ones, total } from "../data/values";
import { type Source, sourceOf } from "../data/variable";
import { type PerRowInput, readPerRow, readWeights } from "../data/weights";
import { InputError, listed, quote } from "../errors";
import type { Family } from "../families/family";
import { finishResponse, readResponse } from "../families/response";
import { type StrataLabels, warnOfLoneRows } from "../families/risk-sets";
import { labelOf } from "../formula/deparse";
import { separateStrata } from "../formula/strata";
import { type Expression, name } from "../formula/syntax";
import { call } from "../native/addon";
import type { Plan } from "../terms/structure";
import type { Warn } from "../warnings";

/** The rows a model was fitted on, complete and coded. Nothing outside the library holds them. */
export interface Training {
  columns: Float64Array[];
  response: Response;
  /** Rescaled. */
  weights: Float64Array;
  /** For a model that tracks an out-of-bag risk. */
  oobWeights?: Float64Array;
  /** If one was given for each row. */
  offset?: Float64Array;
  /** What the codes of the response's strata stand for. */
  strata?: StrataLabels;
}

export interface TrainingRequest {
  response: Expression;
  family: Pick<Family, "name" | "responseKind" | "predictors">;
  weights?: PerRowInput;
  oobWeights?: PerRowInput;
  /** Whether an out-of-bag risk is wanted; without `oobWeights`, on the rows of weight 0. */
  outOfBag?: boolean;
  offset?: Expression | ArrayLike<Cell>;
  /** The response's columns, from a model that reads them in a way of its own. */
  responses?: Companion[];
  /** Other columns that lose their rows with the rest. They end the frame's companions. */
  further?: Companion[];
}

export interface TrainingResult {
  frame: TrainingFrame;
  training: Training;
  /** The classes of the response. */
  levels?: string[];
  selection: RowSelection;
}

function isExpression(offset: Expression | ArrayLike<Cell>): offset is Expression {
  return "type" in offset;
}

/** Where new data keep the offset, if the user named it. */
export function offsetSource(offset: TrainingRequest["offset"]): Source | undefined {
  return offset && isExpression(offset) ? sourceOf(offset) : undefined;
}

/** The option `offset` and the formula's offset() terms as one setting. */
export function mergeOffsets(
  option: number | PerRowInput | undefined,
  written: Expression | undefined,
): number | TrainingRequest["offset"] {
  if (written && option !== undefined) {
    throw new InputError("BAD_OPTION", "Give the offset in the formula or as an option, not both.");
  }
  return written ?? (typeof option === "string" ? name(option) : option);
}

export function readOffset(offset: Expression | ArrayLike<Cell>, table: Table): Companion {
  if (!isExpression(offset)) return readPerRow(offset, table, "offset");
  const column = evaluate(offset, table);
  if (column.levels)
    throw new InputError("BAD_DATA", `The offset ${quote(labelOf(offset))} must be numbers.`);
  return { name: labelOf(offset), column };
}

/** An offset for each row, repeated for each of the family's predictors. */
export function repeatOffset(values: Float64Array, predictors: number): Float64Array {
  return concatenate(positions(predictors).map(() => values));
}

function heldOutWeights(weights: Float64Array, given: Column | undefined): Float64Array {
  const heldOut =
    given?.values ?? call("data.heldOutWeights", { weights: ones(weights.length), fold: weights });
  if (total(heldOut) > 0) return heldOut;
  throw new InputError(
    "BAD_OPTION",
    "An out-of-bag risk needs held-out rows: give some rows the weight 0, or give oobWeights.",
  );
}

function warnOfWeightlessLevels(frame: TrainingFrame, weights: Float64Array, warn: Warn): void {
  frame.variables.forEach(({ name, levels, margin }, position) => {
    if (!levels || margin) return;
    const totals = call("data.countLevels", {
      codes: at(frame.columns, position),
      levels: levels.length,
      weights,
    });
    const empty = levels.filter((_, code) => totals[code] === 0);
    if (empty.length > 0)
      warn("EMPTY_LEVELS", `Every row of ${quote(name)} with ${listed(empty)} has the weight 0.`);
  });
}

/** Reads the variables of `plan` with the response, weights and offset, and drops incomplete rows. */
export function readTraining(
  table: Table,
  plan: Pick<Plan, "variables" | "margins">,
  request: TrainingRequest,
  warn: Warn,
): TrainingResult {
  const { family } = request;
  const responses =
    request.responses ?? readResponse(request.response, table, family.responseKind, family.name);
  const extras = [
    request.weights === undefined ? undefined : readWeights(request.weights, table, "weights"),
    request.oobWeights === undefined
      ? undefined
      : readWeights(request.oobWeights, table, "oobWeights"),
    request.offset && readOffset(request.offset, table),
  ];
  const companions = [
    ...responses,
    ...extras.filter((extra) => extra !== undefined),
    ...(request.further ?? []),
  ];
  const frame = new TrainingFrame(
    table,
    { variables: plan.variables, margins: plan.margins, withOperands: true, companions },
    warn,
  );
  const [given, oobGiven, offset] = extras.map(
    (extra) => extra && frame.companions[companions.indexOf(extra)],
  );
  const { response, levels, strata } = finishResponse(
    frame.companions.slice(0, responses.length),
    labelOf(separateStrata(request.response).rest),
    family.responseKind,
  );
  const target = labelOf(request.response);
  if (frame.variables.some((variable) => variable.name === target))
    warn(
      "RESPONSE_AS_TERM",
      `${quote(target)} is the response, so a term that has it predicts it from itself. Leave that term out.`,
    );
  const weights = given ? call("data.rescaleWeights", { weights: given.values }) : ones(frame.rows);
  if (given) warnOfWeightlessLevels(frame, weights, warn);
  const training: Training = { columns: frame.columns, response, weights };
  if (strata) {
    training.strata = strata;
    warnOfLoneRows(at(response.columns, 3), strata, warn);
  }
  if (request.outOfBag) training.oobWeights = heldOutWeights(weights, oobGiven);
  if (offset) training.offset = repeatOffset(offset.values, family.predictors(levels));
  return { frame, training, levels, selection: frame.selection };
}
