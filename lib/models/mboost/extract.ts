import { at } from "../../arrays";
import {
  designPart,
  type ExpandOption,
  expandOption,
  type LearnerParts,
  penaltyOf,
} from "../../boost/learner-parts";
import { smoothingOf } from "../../boost/smoothing";
import { TrainingFrame } from "../../data/frame";
import { type Data, Table } from "../../data/table";
import { ones } from "../../data/values";
import { type PerRowInput, perRow, readWeights } from "../../data/weights";
import { InputError } from "../../errors";
import { type Term, term as termOption } from "../../formula/formula";
import { parseExpression } from "../../formula/parser";
import { call } from "../../native/addon";
import { finishNow } from "../../native/steps";
import { oneOf, optional, readOptions, record, withDefault } from "../../options";
import { baseLearners, planAdditive } from "../../terms/additive";
import { unfittedSplines } from "../../terms/bbs";

/** The options of the function extract(). */
export interface ExtractOptions extends ExpandOption {
  /** They decide lambda and df. @default 1 for each row */
  weights?: PerRowInput;
  /** Values that the term names but that are no columns. */
  objects?: Readonly<Record<string, unknown>>;
}

/** A part of one base-learner on some data, without fitting a model; without `what`, the design. */
export function extract<What extends Exclude<keyof LearnerParts, "coefficientNames"> = "design">(
  term: Term,
  data: Data,
  what?: What,
  options?: ExtractOptions,
): LearnerParts[What];
export function extract(
  given: Term,
  data: Data,
  what = "design",
  options?: ExtractOptions,
): number | number[] | number[][] {
  const part = oneOf("design", "index", "penalty", "lambda", "df")(what, "what");
  const { weights, objects, expand } = readOptions("extract", options, {
    expand: expandOption(part),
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
    learners:
      part === "lambda" || part === "df" ? baseLearners : { ...baseLearners, ...unfittedSplines },
  });
  const companions = weights === undefined ? [] : [readWeights(weights, table, "weights")];
  const frame = new TrainingFrame(table, { ...plan, companions }, () => {});
  const { terms } = finishNow(plan.build(frame, () => {}));
  const term = at(terms, 0);
  if (!("basis" in term))
    throw new InputError("UNSUPPORTED", `${term.name} is a tree, which has no design or penalty.`);
  if (part === "penalty") return penaltyOf(term);
  const coded = { columns: frame.columns, rows: frame.rows };
  if (part === "design" || part === "index")
    return designPart(call("basis.design", { basis: term.basis, ...coded }), part, expand);
  const rescaled = call("data.rescaleWeights", {
    weights: frame.companions[0]?.values ?? ones(frame.rows),
  });
  return finishNow(smoothingOf(term, frame.columns, rescaled))?.[part] ?? Number.NaN;
}
