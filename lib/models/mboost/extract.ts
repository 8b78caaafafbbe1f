import type { BasisDescription, DenseMatrix, TermDescription } from "../../../binding";
import { at, positions } from "../../arrays";
import type { Fit } from "../../boost/fit";
import type { CodedRows } from "../../boost/predictor";
import { byName } from "../../boost/which";
import { TrainingFrame } from "../../data/frame";
import { type Data, Table } from "../../data/table";
import { ones, type PerRow, perRow, readWeights } from "../../data/weights";
import { InputError } from "../../errors";
import type { Term } from "../../formula/formula";
import { term as termOption } from "../../formula/formula";
import { parseExpression } from "../../formula/parser";
import { call } from "../../native/addon";
import { oneOf, optional, readOptions, record, withDefault } from "../../options";
import { planAdditive } from "../../terms/additive";
import { columnLabels } from "../../terms/labels";
import { sparse } from "../../terms/matrices";
import type { Structure } from "../../terms/structure";

/** What each base-learner can tell of itself. Matrices are arrays of rows. */
export interface LearnerParts {
  /** A row for each observation; for glmboost, the centred column. */
  design: number[][];
  /** K, without its lambda. */
  penalty: number[][];
  lambda: number;
  df: number;
  /** A name for each coefficient. */
  coefficientNames: string[];
}

export const learnerParts = ["design", "penalty", "lambda", "df", "coefficientNames"] as const;

export function rowsOf({ rows, columns, values }: DenseMatrix): number[][] {
  return positions(rows).map((row) =>
    positions(columns).map((column) => at(values, column * rows + row)),
  );
}

/** The term that holds a base-learner, and the base-learner's basis. */
function locate(
  { terms, learners, variables }: Structure,
  learner: number,
): { position: number; basis: BasisDescription } {
  let first = 0;
  for (const [position, term] of terms.entries()) {
    if (term.kind !== "columns") {
      if (first++ < learner) continue;
      if ("basis" in term) return { position, basis: term.basis };
      break;
    }
    const size = columnLabels(term.basis, variables).length;
    if (learner < first + size) {
      return {
        position,
        basis: {
          kind: "transform",
          basis: term.basis,
          matrix: sparse(size, 1, [[learner - first, 0, 1]]),
        },
      };
    }
    first += size;
  }
  throw new InputError(
    "UNSUPPORTED",
    `${at(learners, learner).name} is a tree, which has no design, penalty or coefficients.`,
  );
}

function penaltyOf(term: TermDescription): number[][] {
  return "penalty" in term ? rowsOf(call("basis.matrix", { matrix: term.penalty })) : [[0]];
}

export function extractParts(
  fit: Fit,
  what: keyof LearnerParts,
  chosen: readonly number[],
): Record<string, LearnerParts[keyof LearnerParts]> {
  const { structure, smoothing } = fit.parts;
  return byName(structure.learners, chosen, (learner) => {
    const { position, basis } = locate(structure, learner);
    const term = at(structure.terms, position);
    if (what === "design")
      return rowsOf(call("basis.design", { basis, ...fit.trainingRows("The design") }));
    if (what === "penalty") return penaltyOf(term);
    if (what !== "coefficientNames") return smoothing[position]?.[what] ?? (what === "df" ? 1 : 0);
    return term.kind === "columns"
      ? [at(structure.learners, learner).name]
      : columnLabels(basis, structure.variables);
  });
}

export interface ExtractOptions {
  /** They decide lambda and df. @default 1 for each row */
  weights?: PerRow;
  /** Values that the term names but that are no columns. */
  objects?: Readonly<Record<string, unknown>>;
}

function smoothingOf(
  terms: TermDescription[],
  { columns, rows }: CodedRows,
  weights: Float64Array,
) {
  const response = { columns: [new Float64Array(rows)] };
  const problem = {
    columns,
    terms,
    response,
    weights,
    family: { name: "gaussian" },
    nu: 1,
    mstop: 0,
  };
  return call("boost.fit", { ...problem, optimizer: { kind: "descent" } }).smoothing[0];
}

/** The design, penalty, lambda or df of one base-learner on some data, without fitting a model. */
export function extract<What extends Exclude<keyof LearnerParts, "coefficientNames">>(
  term: Term,
  data: Data,
  what: What,
  options?: ExtractOptions,
): LearnerParts[What];
export function extract(
  given: Term,
  data: Data,
  what: string,
  options?: ExtractOptions,
): number | number[][] {
  const part = oneOf("design", "penalty", "lambda", "df")(what, "what");
  const { weights, objects } = readOptions("extract", options, {
    weights: optional(perRow),
    objects: withDefault(record, {}),
  });
  const expression =
    typeof given === "string" ? parseExpression(given) : termOption(given, "The term");
  const table = new Table(data, { objects });
  const plan = planAdditive([{ removed: false, expression }], {
    table,
    objects,
    others: () => [],
    baselearner: "bbs",
  });
  const companions = weights === undefined ? [] : [readWeights(weights, table, "weights")];
  const frame = new TrainingFrame(table, { ...plan, companions }, () => {});
  const { terms } = plan.build(frame, () => {});
  const term = at(terms, 0);
  if (!("basis" in term))
    throw new InputError("UNSUPPORTED", `${term.name} is a tree, which has no design or penalty.`);
  if (part === "penalty") return penaltyOf(term);
  const coded = { columns: frame.columns, rows: frame.rows };
  if (part === "design") return rowsOf(call("basis.design", { basis: term.basis, ...coded }));
  const rescaled = call("data.rescaleWeights", {
    weights: frame.companions[0]?.values ?? ones(frame.rows),
  });
  return smoothingOf(terms, coded, rescaled)?.[part] ?? Number.NaN;
}
