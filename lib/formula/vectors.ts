// R's ways to write out a vector or a matrix. A matrix is an array of rows.
import { at, evenlySpaced, isArrayLike, positions } from "../arrays";
import { checkLimit, limits } from "../limits";
import { arrayOf, boolean, type Check, integer, number, oneOrMore, optional } from "../options";
import { badCall, matchArguments } from "./arguments";
import { deparse } from "./deparse";
import type { Call, Expression } from "./syntax";

type Value = (expression: Expression) => unknown;

const count = integer({ atLeast: 0 });

/** The values of a call's arguments, which come in the order of `checks`. Any may be absent. */
function read<Table extends Record<string, Check<unknown>>>(
  call: Call,
  value: Value,
  checks: Table,
): { [Name in keyof Table]?: ReturnType<Table[Name]> } {
  const matched = matchArguments(call, Object.keys(checks));
  const entries = Object.entries(checks).map(([name, check]) => {
    const given = matched[name];
    return [name, optional(check)(given && value(given), `${name} of ${call.name}()`)];
  });
  return Object.fromEntries(entries);
}

function upTo(length: number, call: Call): number[] {
  checkLimit(length, limits.knots, `The length of ${deparse(call)}`);
  return positions(length);
}

export function inSteps(call: Call, from: number, to: number, by = to < from ? -1 : 1): number[] {
  const steps = from === to ? 0 : (to - from) / by;
  if (!(steps >= 0)) throw badCall(call, "has a step that leads away from its end.");
  const within = by > 0 ? Math.min : Math.max;
  return upTo(Math.floor(steps + 1e-10) + 1, call).map((k) => within(from + k * by, to));
}

function seq(call: Call, value: Value): number[] {
  const checks = { from: number(), to: number(), by: number(), "length.out": count };
  const { from, to, by, "length.out": length } = read(call, value, checks);
  if (length === undefined)
    return to === undefined ? inSteps(call, 1, from ?? 1, by) : inSteps(call, from ?? 1, to, by);
  const steps = upTo(length, call);
  if (to === undefined) return steps.map((k) => (from ?? 1) + k * (by ?? 1));
  if (from === undefined) return steps.map((k) => to - (length - 1 - k) * (by ?? 1));
  if (by !== undefined) throw badCall(call, "takes by or length.out, but not both.");
  return length === 1 ? [from] : evenlySpaced(from, to, length);
}

function rep(call: Call, value: Value): unknown[] {
  const given = read(call, value, {
    x: oneOrMore((item) => item),
    times: oneOrMore(count),
    "length.out": count,
    each: count,
  });
  const { x = [], times = [1], each = 1 } = given;
  const items = upTo(x.length * each, call).map((k) => x[Math.floor(k / each)]);
  const whole = times.length === 1 ? at(times, 0) * items.length : undefined;
  const length = items.length === 0 ? 0 : (given["length.out"] ?? whole);
  if (length !== undefined) return upTo(length, call).map((k) => items[k % items.length]);
  if (times.length !== items.length) throw badCall(call, "needs one times, or one for each value.");
  const total = times.reduce((sum, own) => sum + own, 0);
  checkLimit(total, limits.knots, `The length of ${deparse(call)}`);
  return items.flatMap((item, k) => positions(at(times, k)).map(() => item));
}

function diag(call: Call, value: Value): number[][] {
  const { x = [1] } = read(call, value, { x: oneOrMore(number()) });
  const size = x.length === 1 ? count(x[0], "The size of diag()") : x.length;
  checkLimit(size, limits.denseColumns, `The size of ${deparse(call)}`);
  return positions(size).map((i) =>
    new Array<number>(size).fill(0).fill(x.length === 1 ? 1 : at(x, i), i, i + 1),
  );
}

function matrix(call: Call, value: Value): number[][] {
  const size = integer({ atLeast: 1 });
  const checks = { data: oneOrMore(number()), nrow: size, ncol: size, byrow: boolean };
  const { data = [], nrow, ncol, byrow } = read(call, value, checks);
  const rows = nrow ?? data.length / (ncol ?? 1);
  const columns = ncol ?? data.length / rows;
  if (!Number.isInteger(rows) || !Number.isInteger(columns) || rows * columns !== data.length)
    throw badCall(call, "needs a number for each of its entries.");
  return positions(rows).map((i) =>
    positions(columns).map((j) => at(data, byrow ? i * columns + j : j * rows + i)),
  );
}

function diff(call: Call, value: Value): number[] {
  const { x = [] } = read(call, value, { x: arrayOf(number()) });
  return x.slice(1).map((next, k) => next - at(x, k));
}

function combine(call: Call, value: Value): unknown[] {
  let length = 0;
  return call.args.flatMap((argument) => {
    const part = value(argument.value);
    const items = isArrayLike(part) ? Array.from(part) : [part];
    length += items.length;
    checkLimit(length, limits.basisColumns, "The length of c()");
    return items;
  });
}

export const vectorFunctions: Readonly<Record<string, (call: Call, value: Value) => unknown>> = {
  c: combine,
  seq,
  rep,
  diag,
  matrix,
  diff,
};
