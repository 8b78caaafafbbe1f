import { at, isArrayLike, own } from "../arrays";
import { InputError, suggest } from "../errors";
import { checkLimit, limits } from "../limits";
import { deparse } from "./deparse";
import type { Call, Expression } from "./syntax";

export type Objects = Readonly<Record<string, unknown>>;

const builtIn: Objects = { pi: Math.PI, T: true, F: false };

const arithmetic: Record<string, (x: number, y: number) => number> = {
  "+": (x, y) => x + y,
  "-": (x, y) => x - y,
  "*": (x, y) => x * y,
  "/": (x, y) => x / y,
  "^": (x, y) => x ** y,
};

function evaluateCall(call: Call, objects: Objects): unknown {
  const values = call.args.map(({ value }) => evaluateConstant(value, objects));
  const [x, y] = values;
  if (call.name === "(") return x;
  if (call.name === "c")
    return values.flatMap((value) => (isArrayLike(value) ? Array.from(value) : [value]));
  if (call.name === "list" || call.name === "ctree_control") {
    if (call.name === "list" && call.args.some(({ name }) => name === undefined)) return values;
    const fields = Object.fromEntries(
      call.args.map(({ name }, k) => [name ?? String(k), values[k]]),
    );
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
  if (typeof x === "number" && call.name === "-" && values.length === 1) return -x;
  if (typeof x === "number" && typeof y === "number") {
    const operation = own(arithmetic, call.name);
    if (operation) return operation(x, y);
    if (call.name === ":") {
      const length = Math.floor(Math.abs(y - x)) + 1;
      checkLimit(length, limits.knots, `The length of ${deparse(call)}`);
      return Array.from({ length }, (_, k) => x + at([k, -k], Number(y < x)));
    }
  }
  const advice = "Use numbers, strings, c() and list(), or pass the value in the option objects.";
  throw new InputError("BAD_FORMULA", `${deparse(call)} cannot be an argument. ${advice}`);
}

/** The value of a base-learner's argument. Names are looked up in the user's `objects`. */
export function evaluateConstant(expression: Expression, objects: Objects): unknown {
  if (expression.type === "constant") return expression.value;
  if (expression.type === "call") return evaluateCall(expression, objects);
  const value = own(objects, expression.name) ?? own(builtIn, expression.name);
  if (value !== undefined) return value;
  const hint = suggest(expression.name, Object.keys(objects));
  throw new InputError(
    "BAD_FORMULA",
    `${deparse(expression)} is not in the option objects.${hint}`,
  );
}
