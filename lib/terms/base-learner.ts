import type { Terms } from "../../binding";
import { isArrayLike, isRecord, own } from "../arrays";
import { matrixWidth } from "../data/column";
import type { FrameVariable, TrainingFrame } from "../data/frame";
import type { Learning } from "../data/learning/learn";
import type { Table } from "../data/table";
import { InputError, quote, suggest } from "../errors";
import { deparse } from "../formula/deparse";
import { substituteFor } from "../formula/substitutes";
import {
  type Argument,
  type Call,
  callOf,
  constant,
  type Expression,
  isCall,
  name,
  operands,
} from "../formula/syntax";
import type { Steps } from "../native/steps";
import {
  anything,
  type Check,
  type Checked,
  type Checks,
  completed,
  number,
  optional,
  readOptions,
} from "../options";
import type { Warn } from "../warnings";
import type { Piece } from "./piece";

/** A base-learner that is grown on the rows instead of solved on a basis. */
export interface TreePiece {
  tree: Terms["tree"];
  variables: number[];
}

interface BuildInput<Options> {
  variables: FrameVariable[];
  by: FrameVariable | undefined;
  options: Options;
  frame: TrainingFrame;
  warn: Warn;
}

/** One kind of call in a formula, such as bbs. */
export interface BaseLearner<Arguments extends Checks = Checks> {
  /** Its named arguments, in camelCase and in the order of R's signature, `by` included. */
  checks: Arguments;
  /** Arguments that may follow its one variable without a name. */
  positional?: readonly string[];
  /** @default any number */
  mostVariables?: number;
  build(input: BuildInput<Checked<Arguments>>): Piece | TreePiece | Steps<Piece>;
}

export type BaseLearners = Readonly<Record<string, BaseLearner>>;

/** Infers the type of `options` in `build` from the checks. */
export function baseLearner<Arguments extends Checks>(
  checks: Arguments,
  definition: Omit<BaseLearner<Arguments>, "checks">,
): BaseLearner<Arguments> {
  return { checks, ...definition };
}

export const by = anything;

const copyOfList = (value: unknown): unknown => (isArrayLike(value) ? Array.from(value) : value);

/** For lists that are checked when the term is built, by which time the user may have changed them. */
export const copied: Check<unknown> = (value) => {
  if (Array.isArray(value)) return value.map(copyOfList);
  if (!isRecord(value)) return copyOfList(value);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyOfList(item)]));
};

export const penaltyChecks = {
  df: optional(number({ above: 0 })),
  lambda: optional(number({ atLeast: 0 })),
};

/** A base-learner's call with its arguments sorted out, before any rows are read. */
export interface BoundCall {
  learner: BaseLearner;
  /** The call with its arguments in the order of the signature: the base-learner's name. */
  call: Call;
  variables: Expression[];
  by?: Expression;
  options: Record<string, unknown>;
}

/** R's `boundary.knots` and `tree_controls` are our `boundaryKnots` and `treeControls`. */
export function camelCase(argument: string): string {
  return argument.replace(/[._](\w)/g, (_, letter: string) => letter.toUpperCase());
}

/** cbind(a, b), or a column whose cells are arrays, stands for several variables. */
function spread(variable: Expression, table: Table, allowMatrix: boolean): Expression[] {
  if (isCall(variable, "cbind")) return operands(variable);
  const width =
    allowMatrix && variable.type === "name" && table.has(variable.name)
      ? matrixWidth(table.input(variable.name))
      : undefined;
  if (width === undefined) return [variable];
  return Array.from({ length: width }, (_, position) =>
    callOf("column", variable, constant(position)),
  );
}

function nameArguments(
  call: Call,
  learner: BaseLearner,
): { variables: Expression[]; named: Map<string, Argument> } {
  const variables: Expression[] = [];
  const named = new Map<string, Argument>();
  const positional = [...(learner.positional ?? [])];
  for (const argument of call.args) {
    const given = argument.name ?? (variables.length > 0 ? positional.shift() : undefined);
    if (given === undefined) {
      variables.push(argument.value);
      continue;
    }
    // One letter is no prefix: mgcv's k, for one, is not the number of knots.
    const known = given.length > 1 ? Object.keys(learner.checks) : [];
    const key = completed(camelCase(given), known) ?? camelCase(given);
    if (named.has(key)) throw new InputError("BAD_FORMULA", `${given} is given twice.`);
    named.set(key, { name: given, value: argument.value });
  }
  return { variables, named };
}

/** In R a vector of one is a number, so `knots = c(2)` is a count. What cannot be one stays a place. */
function asCount(knots: unknown): unknown {
  if (isRecord(knots))
    return Object.fromEntries(Object.entries(knots).map(([key, own]) => [key, asCount(own)]));
  const only = isArrayLike(knots) && knots.length === 1 ? knots[0] : undefined;
  return typeof only === "number" && Number.isInteger(only) && only >= 0 ? only : knots;
}

function argumentValue(key: string, written: Expression, learning: Learning): unknown {
  const value = learning.value(written) ?? undefined;
  if (key === "knots") return asCount(value);
  const isSingle = written.type === "call" && isArrayLike(value) && value.length === 1;
  return isSingle && !isArrayLike(value[0]) ? value[0] : value;
}

export function bindCall(call: Call, learners: BaseLearners, learning: Learning): BoundCall {
  const { table } = learning;
  const learner = own(learners, call.name);
  if (!learner) {
    const column = table
      .names()
      .find((other) => other.replace(/ *\(.*/s, "") === call.name && other !== call.name);
    const instead = substituteFor(call.name);
    const hint = column
      ? ` The column ${quote(column)} needs backticks around its name.`
      : instead
        ? ` ${instead}`
        : suggest(call.name, Object.keys(learners));
    throw new InputError("BAD_FORMULA", `there is no base-learner ${quote(call.name)}.${hint}`);
  }
  const { variables: written, named } = nameArguments(call, learner);
  const takesMatrix = ["bols", "bbs", "bspatial", "brad", "bmono", "buser"].includes(call.name);
  const variables = written.flatMap((variable) => spread(variable, table, takesMatrix));
  const most = learner.mostVariables ?? Infinity;
  if (variables.length === 0 || variables.length > most) {
    const expected =
      most === Infinity
        ? "at least one variable"
        : most === 1
          ? "one variable"
          : `1 to ${most} variables`;
    throw new InputError(
      "BAD_FORMULA",
      `it takes ${expected}, and its other arguments need names.`,
    );
  }
  const values = [...named].map(([key, { value }]) => [
    key,
    key === "by" ? value : argumentValue(key, value, learning),
  ]);
  const options = readOptions(call.name, Object.fromEntries(values), learner.checks);
  // A lone matrix is the design as it stands.
  if (
    call.name === "bols" &&
    written.length === 1 &&
    written[0]?.type === "name" &&
    variables.length > 1
  )
    options.intercept = false;
  const inOrder = Object.keys(learner.checks).flatMap((key) => named.get(key) ?? []);
  const args = [...written.map((value) => ({ value })), ...inOrder];
  return {
    learner,
    call: { ...call, args },
    variables,
    by: columnArgument(named.get("by")?.value, "by"),
    options,
  };
}

/** The variable of an argument that takes a column, by its name or as a string. */
export function columnArgument(
  given: Expression | undefined,
  argument: string,
): Expression | undefined {
  if (given?.type !== "constant") return given;
  if (given.value === null) return undefined;
  if (typeof given.value === "string") return name(given.value);
  const got = isArrayLike(given.value) ? "an array" : deparse(given);
  throw new InputError("BAD_OPTION", `${argument} must name a column, got ${got}.`);
}
