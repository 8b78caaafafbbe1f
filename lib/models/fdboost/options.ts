import { at, isArrayLike } from "../../arrays";
import { type BoostOptions, boostChecks } from "../../boost/options";
import { type PerRowInput, perRow } from "../../data/weights";
import { InputError } from "../../errors";
import { type Term, term } from "../../formula/formula";
import { parseFormula } from "../../formula/parser";
import type { Expression } from "../../formula/syntax";
import { runChecks } from "../../native/jobs";
import {
  arrayOf,
  boolean,
  type Check,
  integer,
  nested,
  number,
  oneOf,
  optional,
  record,
  text,
  withDefault,
} from "../../options";
import type { TuningOptions } from "../../persist/tuning";
import { boundary } from "../../terms/bbs";
import type { Integration } from "./sample";

/** How the smooth offset is fitted. */
export interface OffsetControl {
  /** The most splines; a short grid gets fewer. @default 20 */
  kMin?: number;
  /** Joins the ends smoothly. @default false */
  cyclic?: boolean;
  /** The two ends of the cycle. @default the first and the last time, which then agree */
  knots?: readonly [number, number];
}

/** How points are weighted along a curve: alike, by the gaps between them, or by a number for each time. */
export type NumInt = "equal" | "Riemann" | ArrayLike<number>;

/** The options of fdboost(). */
export interface FdboostOptions
  extends Pick<
      BoostOptions,
      "family" | "mstop" | "nu" | "stepRule" | "trace" | "signal" | "onProgress" | "threads"
    >,
    TuningOptions {
  /** How effects vary in time, as in `"~ bbs(t)"` or `bbs("t")`. @default null, for a scalar response */
  timeformula?: Term | null;
  /** For a response in long form, the column that gives the curve of each point: "id" or "~ id". */
  id?: string;
  /** @default "equal" */
  numInt?: NumInt;
  /** One for each curve, or for each point. They multiply the integration weights. @default 1 each */
  weights?: PerRowInput;
  /**
   * The start: a number, "scalar" for the family's own, or a number for each time.
   * @default a smooth curve; "scalar" for a scalar response
   */
  offset?: number | "scalar" | ArrayLike<number> | null;
  /** For the smooth offset. @default { kMin: 20, cyclic: false } */
  offsetControl?: OffsetControl;
  /** Warns of effects that do not average to 0 over the curves at every time. @default false */
  check0?: boolean;
  /** Values that the formulas name but that are no columns: grids, knots, penalties, limits. */
  objects?: Readonly<Record<string, unknown>>;
}

export const timeformula: Check<Expression | undefined> = (value, name) => {
  if (value === undefined || value === null) return undefined;
  if (typeof value !== "string") return term(value, name);
  const { response, summands } = parseFormula(/^\s*~/.test(value) ? value : `~ ${value}`);
  if (!response && summands.length === 1 && !at(summands, 0).removed)
    return at(summands, 0).expression;
  throw new InputError("BAD_FORMULA", `${name} must be one base-learner, such as "~ bbs(t)".`);
};

export const numInt: Check<Integration> = (value, name) =>
  isArrayLike(value)
    ? Float64Array.from(arrayOf(number({ atLeast: 0 }))(value, name))
    : oneOf("equal", "Riemann")(value, name);

const offset: Check<number | "scalar" | Float64Array> = (value, name) => {
  if (isArrayLike(value)) return Float64Array.from(arrayOf(number())(value, name));
  return typeof value === "string" ? oneOf("scalar")(value, name) : number()(value, name);
};

export const mostOffsetSplines = 200;

export const offsetControl = nested({
  kMin: withDefault(integer({ atLeast: 3, atMost: mostOffsetSplines }), 20),
  cyclic: withDefault(boolean, false),
  knots: optional(boundary),
});

/** R writes a default as NULL. */
function nullable<Value>(check: Check<Value>): Check<Value | undefined> {
  return (value, name) => optional(check)(value ?? undefined, name);
}

/** R names the column in a formula. */
const id: Check<string> = (value, name) => text(value, name).replace(/^~\s*/, "");

const { family, mstop, nu, stepRule, trace } = boostChecks;

export const fdboostChecks = {
  timeformula,
  id: nullable(id),
  numInt: withDefault(numInt, "equal"),
  weights: nullable(perRow),
  offset: nullable(offset),
  offsetControl: optional(offsetControl),
  check0: withDefault(boolean, false),
  objects: withDefault(record, {}),
  family,
  mstop,
  nu,
  stepRule,
  trace,
  ...runChecks,
};
