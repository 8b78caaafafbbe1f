// A formula's functions, as native/data/arithmetic.cpp computes them: a missing operand gives a
// missing result, and an undefined result is infinite, so that it is never taken for a gap.
import {
  all,
  any,
  type Comparison,
  choose,
  compare,
  constantOf,
  infinite,
  type MathFunction,
  math,
  minus,
  missing,
  type Node,
  node,
  not,
  over,
  plus,
  times,
} from "./nodes";

type Apply = (x: Node, y: Node) => Node;

const unlessMissing = (x: Node, y: Node, value: Node): Node =>
  choose(any([missing(x), missing(y)]), Number.NaN, value);

/** Infinite operands can make NaN, as in 0 * log(0). Cells and constants are finite. */
function defined(apply: Apply): Apply {
  return (x, y) => {
    const value = apply(x, y);
    const types = [x.type, y.type];
    if (types.includes("constant") || types.every((type) => type === "read")) return value;
    return unlessMissing(x, y, choose(missing(value), Infinity, value));
  };
}

function logarithm(name: MathFunction, pole = 0): Apply {
  return (x) =>
    choose(
      compare(x, "<", pole),
      Infinity,
      choose(compare(x, "==", pole), -Infinity, math(name, x)),
    );
}

const plain = (name: MathFunction) => (x: Node) => math(name, x);
const periodic = (name: MathFunction) => (x: Node) => choose(infinite(x), Infinity, math(name, x));
const comparison =
  (operator: Comparison, holding = 1): Apply =>
  (x, y) =>
    unlessMissing(x, y, choose(compare(x, operator, y), holding, 1 - holding));

/** SQLite makes NULL of a division by 0. */
const divide: Apply = (x, y) => {
  const byZero = choose(compare(x, "<", 0), -Infinity, choose(missing(x), Number.NaN, Infinity));
  return choose(compare(y, "==", 0), byZero, over(x, y));
};

const power: Apply = (x, y) => {
  if (constantOf(y) === 2) return times(x, x);
  const imaginary = all([compare(x, "<", 0), not(compare(y, "==", math("floor", y)))]);
  return unlessMissing(x, y, choose(imaginary, Infinity, math("pow", x, y)));
};

const remainder: Apply = (x, y) => {
  const isUndefined = any([compare(y, "==", 0), infinite(x), infinite(y)]);
  const value = minus(x, times(math("floor", over(x, y)), y));
  return unlessMissing(x, y, choose(isUndefined, Infinity, value));
};

const isTrue = (x: Node) => compare(math("abs", x), ">", 0);
const isFalse = (x: Node) => compare(x, "==", 0);

/** To the nearer multiple of 1 / scale, and on a tie to the even one. */
export function rounded(x: Node, scale: number): Node {
  const size = math("abs", x);
  const below = math("floor", times(size, scale));
  const [down, up] = [over(below, scale), over(math("ceil", times(size, scale)), scale)];
  const [rise, fall] = [minus(up, size), minus(size, down)];
  const odd = compare(below, ">", times(math("floor", over(below, 2)), 2));
  const upwards = any([compare(rise, "<", fall), all([compare(rise, "==", fall), odd])]);
  const nearer = choose(upwards, up, down);
  return choose(infinite(below), x, choose(compare(x, "<", 0), minus(0, nearer), nearer));
}

/** A function of one argument ignores the second. */
export const arithmetic: Readonly<Record<string, Apply>> = {
  "+": defined(plus),
  "-": defined(minus),
  "*": defined(times),
  "/": defined(divide),
  "^": power,
  "%%": remainder,
  "%/%": (x, y) => math("floor", defined(divide)(x, y)),
  "&": (x, y) => choose(any([isFalse(x), isFalse(y)]), 0, unlessMissing(x, y, node(1))),
  "|": (x, y) => choose(any([isTrue(x), isTrue(y)]), 1, unlessMissing(x, y, node(0))),
  "!": (x) => comparison("==")(x, node(0)),
  "as.integer": (x) => choose(compare(x, "<", 0), math("ceil", x), math("floor", x)),
  "<": comparison("<"),
  "<=": comparison("<="),
  ">": comparison(">"),
  ">=": comparison(">="),
  "==": comparison("=="),
  "!=": comparison("==", 0),
  pmin: (x, y) => unlessMissing(x, y, choose(compare(y, "<", x), y, x)),
  pmax: (x, y) => unlessMissing(x, y, choose(compare(y, ">", x), y, x)),
  abs: plain("abs"),
  sqrt: (x) => choose(compare(x, "<", 0), Infinity, math("sqrt", x)),
  exp: plain("exp"),
  log: logarithm("log"),
  log2: logarithm("log2"),
  log10: logarithm("log10"),
  log1p: logarithm("log1p", -1),
  asinh: plain("asinh"),
  sin: periodic("sin"),
  cos: periodic("cos"),
  tan: periodic("tan"),
  floor: plain("floor"),
  ceiling: plain("ceil"),
};
