import { at, isArrayLike, own } from "../../arrays";
import type { Table } from "../../data/table";
import { InputError, listed, naming, quote } from "../../errors";
import type { Objects } from "../../formula/constants";
import { deparse, deparseFormula, labelOf } from "../../formula/deparse";
import { type ModelFormula, separateOffset } from "../../formula/formula";
import {
  type Argument,
  type Call,
  constant,
  type Expression,
  isCall,
  name,
  operands,
  withoutParentheses,
} from "../../formula/syntax";
import { baseLearners, bindTerm, type TermTree, variablesOfTerm } from "../../terms/additive";
import { columnArgument } from "../../terms/base-learner";
import { bbsc, bolsc, brandomc } from "./constrained";
import { columnsIn, type Needs } from "./curves";
import { bconcurrent, bfpc, bhist, bhistx, bsignal } from "./functional-terms";

const scalarLearners = { ...baseLearners, bolsc, bbsc, brandomc };
const learners = { ...scalarLearners, bsignal, bfpc, bconcurrent, bhist, bhistx };

/** The arguments that name a functional base-learner's variables. */
const signatures: Record<string, string[]> = {
  bsignal: ["x", "s"],
  bfpc: ["x", "s"],
  bconcurrent: ["x", "s", "time"],
  bhist: ["x", "s", "time"],
  bhistx: ["x", "s", "time"],
};

/** A summand, and whether c() keeps it constant in time. */
export interface CurveTerm {
  name: string;
  tree: TermTree;
  constant: boolean;
}

/** The formula and the timeformula, understood but not yet built on any curves. */
export interface CurvePlan {
  terms: CurveTerm[];
  /** The base-learner of the timeformula; "unit" for bols(1). */
  time?: TermTree | "unit";
  needs: Needs;
  /** The scalar variables. */
  variables: Expression[];
  objects: Objects;
}

/** Puts a builder's functions and matrices among the objects, since a formula's text cannot hold them. */
export function nameObjects(
  formula: ModelFormula,
  given: Objects,
): { formula: ModelFormula; objects: Objects } {
  const objects = { ...given };
  const visit = (value: Expression, argument = "value"): Expression => {
    if (value.type === "call")
      return {
        ...value,
        args: value.args.map((part) => ({ ...part, value: visit(part.value, part.name) })),
      };
    if (value.type !== "constant") return value;
    const matrix = isArrayLike(value.value) && isArrayLike(value.value[0]);
    if (!matrix && typeof value.value !== "function") return value;
    let key = argument;
    for (let k = 2; Object.hasOwn(objects, key) && objects[key] !== value.value; k++)
      key = argument + k;
    objects[key] = value.value;
    return name(key);
  };
  const summands = formula.summands.map((part) => ({
    ...part,
    expression: visit(part.expression),
  }));
  return { formula: { ...formula, summands }, objects };
}

/** R gives the two directions of bhist as an unnamed list. */
function nameDirections(argument: Argument): Argument {
  const { value } = argument;
  if (!isCall(value, "list") || value.args.length !== 2) return argument;
  const args = value.args.map((part, k) => ({ ...part, name: part.name ?? at(["s", "time"], k) }));
  return { ...argument, value: { ...value, args } };
}

/** An argument's value must be a constant, and a text is one. */
function functionAsText(argument: Argument): Argument {
  const { value } = argument;
  return isCall(value, "function") ? { ...argument, value: constant(deparse(value)) } : argument;
}

function withVariablesFirst(call: Call, signature: readonly string[]): Call {
  const unnamed = call.args.filter((argument) => argument.name === undefined);
  const variables = signature.map(
    (key) => call.args.find((part) => part.name === key) ?? unnamed.shift(),
  );
  const named = call.args.filter(
    (part) => part.name !== undefined && !signature.includes(part.name),
  );
  const args = variables.flatMap((part) =>
    part?.value.type === "name" ? [{ value: part.value }] : [],
  );
  if (args.length < signature.length || args.length + named.length < call.args.length) {
    const advice =
      call.name === "bhistx" ? " There is no hmatrix: x is the curves, as in bhistx(X, s, t)." : "";
    throw new InputError(
      "BAD_FORMULA",
      `${call.name} takes plain names for ${signature.join(", ")}, and its other arguments need names.${advice}`,
    );
  }
  return { ...call, args: [...args, ...named.map(nameDirections).map(functionAsText)] };
}

/** Only variables and `by` are read as columns, so the weights of a constraint become the last variable. */
function withWeightsLast(args: readonly Argument[]): Argument[] {
  const column = args.find((part) => part.name === "weights")?.value;
  const weights = columnArgument(column, "weights");
  const others = args.filter((part) => part.value !== column);
  if (!weights) return others;
  return [...others, { value: weights }, { name: "weights", value: constant(true) }];
}

/** The same term in the form that bindTerm() reads. */
function normalise(expression: Expression): Expression {
  if (expression.type !== "call") return expression;
  const signature = own(signatures, expression.name);
  if (signature) return withVariablesFirst(expression, signature);
  if (isCall(expression, "bolsc", "brandomc"))
    return { ...expression, args: withWeightsLast(expression.args) };
  return {
    ...expression,
    args: expression.args.map((part) => ({ ...part, value: normalise(part.value) })),
  };
}

export function callsOf(tree: TermTree): (TermTree & { kind: "call" })[] {
  if (tree.kind === "operator") return [tree.left, tree.right].flatMap(callsOf);
  return tree.kind === "call" ? [tree] : [];
}

/** Whether a base-learner is concurrent or historical. */
export function hasOwnTime(call: Call): boolean {
  return own(signatures, call.name)?.includes("time") ?? false;
}

function noteNeeds(tree: TermTree & { kind: "call" }, plan: CurvePlan, table: Table): void {
  const { needs } = plan;
  const variables = variablesOfTerm(tree);
  if (own(signatures, tree.call.name)) {
    const [x = "", s = "", time] = variables.map(labelOf);
    if (hasOwnTime(tree.call) && time !== needs.time) {
      const known =
        needs.time === undefined ? "the response is scalar" : `that is ${quote(needs.time)}`;
      throw new InputError(
        "BAD_FORMULA",
        `its time must be that of the timeformula, but ${known}.`,
      );
    }
    (tree.call.name === "bconcurrent" ? needs.concurrent : needs.signals).push({ x, s });
    return;
  }
  const read = columnsIn(tree.variables, table);
  if (tree.call.name === "brad" && read.length > 1 && read.some((item) => item === needs.time))
    throw new InputError(
      "UNSUPPORTED",
      "it cannot hold both the time and a covariate. Join a base-learner of each with %X%.",
    );
  for (const variable of variables) {
    const columns = columnsIn([variable], table);
    if (needs.time === undefined || !columns.includes(needs.time)) plan.variables.push(variable);
    else if (columns.length > 1)
      throw new InputError(
        "BAD_FORMULA",
        `${deparse(variable)} mixes the time with a covariate. Keep them apart, as in bbs(t, by = x).`,
      );
  }
}

function summandsOf(formula: ModelFormula): Expression[] {
  if (separateOffset(formula).offset)
    throw new InputError("UNSUPPORTED", "fdboost takes no offset() term. Use the option offset.");
  const kept = new Map<string, Expression>();
  for (const { removed, expression } of formula.summands) {
    if (isCall(expression, "."))
      throw new InputError(
        "BAD_FORMULA",
        'fdboost cannot tell what "." stands for. Name the terms.',
      );
    if (removed) kept.delete(deparse(expression));
    else if (deparse(expression) !== "0") kept.set(deparse(expression), expression);
  }
  if (kept.size === 0)
    throw new InputError("BAD_FORMULA", `${deparseFormula(formula)} has no terms.`);
  const constantTerm = kept.get("1");
  kept.delete("1");
  return constantTerm ? [constantTerm, ...kept.values()] : [...kept.values()];
}

interface CurveFormulas {
  formula: ModelFormula;
  timeformula?: Expression;
  id?: string;
  objects: Objects;
}

export function planCurves(
  { formula, timeformula, id, objects }: CurveFormulas,
  table: Table,
): CurvePlan {
  const settings = { table, objects, others: () => [], baselearner: "bbs", learners } as const;
  const response = columnsIn([formula.response], table);
  const needs: Needs = { id, response, covariates: [], signals: [], concurrent: [] };
  const plan: CurvePlan = { terms: [], needs, variables: [], objects };
  if (timeformula && deparse(timeformula) === "bols(1)") plan.time = "unit";
  else if (timeformula) {
    const tree = naming("timeformula", () =>
      bindTerm(normalise(timeformula), { ...settings, learners: scalarLearners }),
    );
    const names = columnsIn(variablesOfTerm(tree), table);
    if (names.length !== 1) {
      const got = names.length === 0 ? "none" : listed(names);
      throw new InputError(
        "BAD_FORMULA",
        `timeformula must have one variable, the time, but has ${got}.${names.length > 1 ? " Let each value of the others have curves of its own, and put them in the formula." : ""}`,
      );
    }
    plan.time = tree;
    needs.time = names[0];
  }
  if (id !== undefined && needs.time === undefined)
    throw new InputError("BAD_OPTION", "id needs a functional response, and so a timeformula.");
  for (const written of summandsOf(formula)) {
    naming(deparse(written), () => {
      const whole = withoutParentheses(written);
      const level = isCall(whole, "c") && whole.args.length === 1;
      const tree = bindTerm(normalise(level ? at(operands(whole), 0) : whole), settings);
      for (const call of callsOf(tree)) noteNeeds(call, plan, table);
      const label = tree.kind === "intercept" && !level ? "(Intercept)" : deparse(written);
      plan.terms.push({ name: label, tree, constant: level });
    });
  }
  needs.covariates = columnsIn(plan.variables, table);
  return plan;
}
