import { isArrayLike, own, positions } from "../arrays";
import { InputError, suggest } from "../errors";
import { type Checked, type Checks, readOptions } from "../options";
import { badCall } from "./arguments";
import { deparse } from "./deparse";
import { type Call, type Expression, operands } from "./syntax";
import { inSteps, vectorFunctions } from "./vectors";

export type Objects = Readonly<Record<string, unknown>>;

/** The names that have a value unless a column or an object takes them. */
export const builtIn: Objects = { pi: Math.PI, T: true, F: false, NA: Number.NaN };

const arithmetic: Record<string, (x: number, y: number) => number> = {
  "+": (x, y) => x + y,
  "-": (x, y) => x - y,
  "*": (x, y) => x * y,
  "/": (x, y) => x / y,
  "^": (x, y) => x ** y,
};

/** Entry by entry, in vectors and matrices. A single number serves every entry. */
function entrywise(
  call: Call,
  apply: (x: number, y: number) => number,
  ...sides: unknown[]
): unknown {
  const [x, y] = sides.map((side) => (isArrayLike(side) && side.length === 1 ? side[0] : side));
  if (typeof x === "number" && typeof y === "number") return apply(x, y);
  const [length, other = length] = [x, y].filter(isArrayLike).map((side) => side.length);
  if (length === undefined) throw badCall(call, "needs numbers.");
  if (other !== length) throw badCall(call, `combines ${length} values with ${other}.`);
  return positions(length).map((k) =>
    entrywise(call, apply, ...[x, y].map((side) => (isArrayLike(side) ? side[k] : side))),
  );
}

function list(call: Call, values: readonly unknown[]): unknown {
  if (call.name === "list" && call.args.some(({ name }) => name === undefined)) return values;
  const fields = Object.fromEntries(call.args.map(({ name }, k) => [name ?? String(k), values[k]]));
  // A control object of R's starts from other defaults than those of a boosted tree.
  const defaults = {
    testtype: "Bonferroni",
    mincriterion: 0.95,
    minsplit: 20,
    minbucket: 7,
    maxdepth: Infinity,
  };
  return call.name === "list" ? fields : { ...defaults, ...fields };
}

export function refuseAsArgument(call: Call): never {
  const advice = "Write its value out, as in c(1, 2), or pass it in the option objects.";
  throw badCall(call, `cannot be an argument. ${advice}`);
}

/** Whether a call gives a constant whatever its arguments, as opposed to a value for each row. */
export function makesVector({ name }: Call): boolean {
  return name === ":" || Object.hasOwn(vectorFunctions, name);
}

/**
 * The value of an argument. Names are looked up in the user's `objects`, and calls that are not known
 * here are left to `compute`.
 */
export function evaluateConstant(
  expression: Expression,
  objects: Objects,
  compute: (call: Call) => unknown = refuseAsArgument,
): unknown {
  if (expression.type === "constant") return expression.value;
  const { name } = expression;
  if (expression.type === "name") {
    const value = own(objects, name) ?? own(builtIn, name);
    if (value !== undefined) return value;
    if (name.startsWith("contr.")) return name;
    const hint = suggest(name, Object.keys(objects));
    throw new InputError(
      "BAD_FORMULA",
      `${deparse(expression)} is not in the option objects. Put it there, or write its value out.${hint}`,
    );
  }
  const value = (part: Expression): unknown => evaluateConstant(part, objects, compute);
  const [vector, operation] = [own(vectorFunctions, name), own(arithmetic, name)];
  if (vector) return vector(expression, value);
  if (!operation && !["(", ":", "list", "ctree_control"].includes(name)) return compute(expression);
  const values = operands(expression).map(value);
  const [x, y] = values;
  if (name === "-" && values.length === 1) return entrywise(expression, (own) => -own, x, 0);
  if (operation) return entrywise(expression, operation, x, y);
  if (name !== ":") return name === "(" ? x : list(expression, values);
  if (typeof x === "number" && typeof y === "number") return inSteps(expression, x, y);
  throw badCall(expression, "needs a number on each side.");
}

/** The arguments of a call that takes one column, and constants by name. */
export function argumentsOf<Table extends Checks>(
  call: Call,
  checks: Table,
): Checked<Table> & { source: Expression } {
  const [first, ...named] = call.args;
  if (!first || first.name || named.some(({ name }) => !name)) {
    const others = Object.keys(checks).length > 0 ? ", and its other arguments need names" : "";
    throw new InputError("BAD_FORMULA", `${call.name}() takes one column${others}.`);
  }
  const given = named.map(({ name, value }) => [name, evaluateConstant(value, {})]);
  return { source: first.value, ...readOptions(call.name, Object.fromEntries(given), checks) };
}
