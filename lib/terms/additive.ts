import type { TermDescription } from "../../binding";
import { at } from "../arrays";
import type { TrainingFrame } from "../data/frame";
import { RawColumns } from "../data/learning/complete-rows";
import { isFunction, Learning } from "../data/learning/learn";
import { readVariable, settle } from "../data/learning/variables";
import type { Table } from "../data/table";
import { InputError, naming } from "../errors";
import type { Objects } from "../formula/constants";
import { deparse } from "../formula/deparse";
import {
  type Call,
  callOf,
  constant,
  type Expression,
  isCall,
  name,
  operands,
  precedence,
  type Summand,
  withoutParentheses,
} from "../formula/syntax";
import { checkLimit, limits } from "../limits";
import { mapSteps, namingSteps, type Steps } from "../native/steps";
import type { Warn } from "../warnings";
import { type BaseLearners, type BoundCall, bindCall, type TreePiece } from "./base-learner";
import { bbs, bspatial } from "./bbs";
import { bmono } from "./bmono";
import { bmrf } from "./bmrf";
import { bols, brandom } from "./bols";
import { brad } from "./brad";
import { btree } from "./btree";
import { bindIndexed, buser } from "./buser";
import { fitsConstant, type Level, warnOfUncentred } from "./doubts";
import { identity } from "./matrices";
import { combine, type Operator, operatorNames } from "./operators";
import { intercept, type Piece } from "./piece";
import { describePiece, type Plan, type Structure } from "./structure";

export const baseLearners: BaseLearners = {
  bols,
  brandom,
  bbs,
  bspatial,
  brad,
  bmono,
  bmrf,
  buser,
  btree,
};

interface AdditiveSettings {
  table: Table;
  objects: Objects;
  /** The columns that `.` stands for. */
  others(): readonly string[];
  /** What a bare variable becomes; a bare factor is never a spline. */
  baselearner: "bbs" | "bols" | "btree";
  dfbase?: number;
  /** Its gaps, too, keep a row from teaching the formula's functions. */
  response?: Expression;
  /** @default that from all the rows of the table */
  learning?: Learning;
  /** @default mboost's */
  learners?: BaseLearners;
}

/** One summand of an additive formula, its calls bound to their base-learners. */
export type TermTree =
  | { kind: "intercept" }
  | ({ kind: "call" } & BoundCall)
  | { kind: "operator"; operator: Operator; left: TermTree; right: TermTree };

function bareCall(variable: Expression, { table, baselearner, dfbase }: AdditiveSettings): Call {
  if (baselearner !== "bbs") return callOf(baselearner, variable);
  const { columns } = readVariable(variable, table);
  const { levels, logical } = at(columns, 0).column;
  if (levels || logical || columns.length > 1) return callOf("bols", variable);
  const df = dfbase === undefined ? [] : [{ name: "df", value: constant(dfbase) }];
  return { type: "call", name: "bbs", args: [{ value: variable }, ...df] };
}

export function bindTerm(written: Expression, settings: AdditiveSettings, depth = 0): TermTree {
  checkLimit(depth, limits.formulaNesting, "The number of operators in one term");
  const expression = withoutParentheses(written);
  if (expression.type === "constant" && expression.value === 1) return { kind: "intercept" };
  if (isCall(expression, ...operatorNames)) {
    const [left, right] = operands(expression).map((side) => bindTerm(side, settings, depth + 1));
    if (left && right) return { kind: "operator", operator: expression.name, left, right };
  }
  if (expression.type === "call" && precedence(expression.name) !== undefined) {
    const advice = expression.name.startsWith("|")
      ? "For random effects use brandom(), or a mixed model."
      : "Write an interaction with by or %X%, as in bbs(x, by = g), and arithmetic inside I().";
    throw new InputError(
      "BAD_FORMULA",
      `${expression.name} cannot join the parts of an additive term. ${advice}`,
    );
  }
  const call =
    expression.type === "call" && !isFunction(expression.name)
      ? expression
      : bareCall(expression, settings);
  const { learners = baseLearners, table, learning = new Learning(table, settings) } = settings;
  return { kind: "call", ...(bindIndexed(call, learning) ?? bindCall(call, learners, learning)) };
}

function expressionOfTerm(tree: TermTree): Expression {
  if (tree.kind === "intercept") return constant(1);
  return tree.kind === "call"
    ? tree.call
    : callOf(tree.operator, expressionOfTerm(tree.left), expressionOfTerm(tree.right));
}

function nameOfTerm(tree: TermTree): string {
  return tree.kind === "intercept" ? "(Intercept)" : deparse(expressionOfTerm(tree));
}

export function variablesOfTerm(tree: TermTree): Expression[] {
  if (tree.kind === "intercept") return [];
  if (tree.kind === "operator") return [tree.left, tree.right].flatMap(variablesOfTerm);
  return tree.by ? [...tree.variables, tree.by] : tree.variables;
}

function gridsOfTerm(tree: TermTree): (TermTree & { kind: "operator" })[] {
  if (tree.kind !== "operator") return [];
  return tree.operator === "%O%" ? [tree] : [tree.left, tree.right].flatMap(gridsOfTerm);
}

export function* buildTerm(
  tree: TermTree,
  frame: TrainingFrame,
  warn: Warn,
): Steps<Piece | TreePiece> {
  if (tree.kind === "intercept")
    return { ...intercept, penalty: identity(1), lambda: 0, variables: [] };
  if (tree.kind === "call") {
    const variables = tree.variables.flatMap((variable) =>
      tree.learner.mostVariables ? frame.variable(variable) : frame.columnsOf(variable),
    );
    const built = tree.learner.build({
      variables,
      by: tree.by && frame.variable(tree.by),
      options: tree.options,
      frame,
      warn,
    });
    return Symbol.iterator in built ? yield* built : built;
  }
  const left = yield* buildTerm(tree.left, frame, warn);
  const right = yield* buildTerm(tree.right, frame, warn);
  if ("tree" in left || "tree" in right)
    throw new InputError("UNSUPPORTED", `btree cannot be a part of ${tree.operator}.`);
  return combine(tree.operator, left, right);
}

/** The variables of lines without an intercept. A product with others has its own mean. */
function throughOrigin(tree: TermTree): Expression[] {
  if (tree.kind === "operator")
    return tree.operator.startsWith("%X") ? [] : [tree.left, tree.right].flatMap(throughOrigin);
  const bare = tree.kind === "call" && tree.learner === bols && !tree.options.intercept;
  return bare && !tree.by ? tree.variables : [];
}

/** For the `terms` that were built from these `trees`. */
export function* warnOfLinesThroughOrigin(
  trees: readonly TermTree[],
  terms: readonly TermDescription[],
  frame: TrainingFrame,
  warn: Warn,
  otherLevel?: Level,
): Steps<void> {
  const lines = trees.map(throughOrigin);
  if (lines.every(({ length }) => length === 0)) return;
  const levelled = terms.map(
    (term) => !("basis" in term) || fitsConstant(term.basis, frame.variables),
  );
  const columns = lines.flatMap((own, k) =>
    levelled[k] ? [] : own.flatMap((item) => frame.columnsOf(item)),
  );
  const level = levelled.includes(true) ? "fitted" : otherLevel;
  const ofMatrices = lines.flat().every((variable) => isCall(variable, "column"));
  const remedy = ofMatrices ? "give the matrix a column of ones" : "remove intercept = FALSE";
  yield* warnOfUncentred(columns, { level, remedy }, warn);
}

/** The terms that a sum in parentheses stands for: (A + B) %X% C is A %X% C + B %X% C. */
function multipliedOut(written: Expression, depth = 0): Expression[] {
  const expression = withoutParentheses(written);
  if (!isCall(expression, "+", ...operatorNames) || expression.args.length !== 2) return [written];
  checkLimit(depth, limits.formulaNesting, "The number of operators in one term");
  const [lefts = [], rights = []] = operands(expression).map((side) =>
    multipliedOut(side, depth + 1),
  );
  if (expression.name === "+") return [...lefts, ...rights];
  if (lefts.length * rights.length === 1) return [written];
  checkLimit(
    lefts.length * rights.length,
    limits.multipliedTerms,
    "The number of terms in a product of sums",
  );
  return lefts.flatMap((left) => rights.map((right) => callOf(expression.name, left, right)));
}

/** In formula order, with `.` spelled out and removals made. */
function keptSummands(summands: readonly Summand[], settings: AdditiveSettings): Expression[] {
  const kept = new Map<string, Expression>();
  for (const { removed, expression } of summands) {
    // There is no implicit intercept, so "+ 0" asks for what already holds.
    if (expression.type === "constant" && expression.value === 0) continue;
    const parts = isCall(expression, ".") ? settings.others().map(name) : multipliedOut(expression);
    for (const part of parts) {
      if (removed) kept.delete(deparse(part));
      // Two terms that print alike may still hold different matrices.
      else
        kept.set(
          part.type === "name" || !kept.has(deparse(part)) ? deparse(part) : `${kept.size}`,
          part,
        );
    }
  }
  return [...kept.values()];
}

/** The terms by name. */
function bindTerms(kept: readonly Expression[], settings: AdditiveSettings): Map<string, TermTree> {
  const trees = new Map<string, TermTree>();
  for (const expression of kept) {
    const tree = naming(deparse(expression), () => bindTerm(expression, settings));
    if (trees.has(nameOfTerm(tree)))
      throw new InputError("BAD_FORMULA", `The formula has ${nameOfTerm(tree)} twice.`);
    trees.set(nameOfTerm(tree), tree);
  }
  if (trees.size === 0) throw new InputError("BAD_FORMULA", "The formula has no terms.");
  return trees;
}

function gridOf(
  grids: readonly (TermTree & { kind: "operator" })[],
  frame: TrainingFrame,
): Structure["grid"] {
  for (const { left, right } of grids) {
    const sides = [left, right]
      .flatMap((side) => variablesOfTerm(side).slice(0, 1))
      .map((item) => frame.variable(item));
    if (sides.length === 2 && sides.every(({ margin }) => margin))
      return [at(sides, 0).position, at(sides, 1).position];
  }
  return undefined;
}

/** Every summand is one base-learner. */
export function planAdditive(summands: readonly Summand[], settings: AdditiveSettings): Plan {
  const { table, objects, response } = settings;
  const kept = keptSummands(summands, settings);
  const raw = new RawColumns(table, response ? [response, ...kept] : kept);
  const learning = new Learning(table, { objects, rows: () => raw.completeRows() });
  const trees = bindTerms(kept, { ...settings, learning });
  const variables = [...trees].flatMap(([label, tree]) =>
    naming(label, () => variablesOfTerm(tree).map((variable) => settle(variable, learning))),
  );
  const grids = [...trees.values()].flatMap(gridsOfTerm);
  return {
    variables: [...variables, ...raw.hiddenIn(variables)],
    margins: grids.flatMap(variablesOfTerm),
    *build(frame, warn, level) {
      const built = yield* mapSteps(trees, function* ([label, tree]) {
        return describePiece(label, yield* namingSteps(label, buildTerm(tree, frame, warn)));
      });
      const terms = built.map(({ term }) => term);
      yield* warnOfLinesThroughOrigin([...trees.values()], terms, frame, warn, level);
      return {
        variables: frame.variables,
        terms,
        learners: built.map(({ learner }) => learner),
        grid: gridOf(grids, frame),
      };
    },
  };
}
