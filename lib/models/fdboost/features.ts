import type { BasisDescription, DenseMatrix } from "../../../binding";
import { own } from "../../arrays";
import { rangeOf } from "../../data/values";
import { InputError, quote } from "../../errors";
import type { Objects } from "../../formula/constants";
import { checkLimit } from "../../limits";
import { allocateColumns, call } from "../../native/addon";
import { type Steps, step } from "../../native/steps";
import { mostPoints } from "./arrays";
import { type Curves, pointsOf, type Signal } from "./curves";

/** Whether the covariate at s may act on the response at t. */
export type LimitsFunction = (s: number, t: number) => boolean;

/** A function is known by its name among the option `objects`. */
type Limits = "s<=t" | "s<t" | { name: string };

interface OnGrid extends Signal {
  /** That of the training data. */
  grid: Float64Array;
}

interface OnBasis extends OnGrid {
  /** Of s, which it reads from column 0. */
  basis: BasisDescription;
  /** The ends of a cyclic basis. */
  period?: [number, number];
}

/** How a functional covariate becomes ordinary columns: integrals against a basis. */
export type FeatureRule =
  | ({ kind: "signal" } & OnBasis)
  | ({ kind: "historical"; limits: Limits; standard: "no" | "time" | "length" } & OnBasis)
  | ({ kind: "components" } & OnGrid & Record<"mean" | "eigenvalues" | "functions", Float64Array>)
  | ({ kind: "concurrent" } & Signal);

/** A rule, and the positions of its columns among the model's variables. */
export type Feature = FeatureRule & { columns: number[] };

export function found<Item>(map: ReadonlyMap<string, Item>, name: string): Item {
  const item = map.get(name);
  if (item !== undefined) return item;
  throw new InputError("BAD_DATA", `The data have no column ${quote(name)}.`);
}

/** The functions that the coefficient curve is a sum of, at `points`. */
export function basisAt(
  rule: Exclude<FeatureRule, { kind: "concurrent" }>,
  points: Float64Array,
): DenseMatrix {
  const rows = points.length;
  if (rule.kind !== "components")
    return call("basis.design", { basis: rule.basis, columns: [points], rows });
  const request = { grid: rule.grid, values: rule.functions, at: points };
  return {
    rows,
    columns: rule.eigenvalues.length,
    values: call("functional.interpolate", request),
  };
}

export function limitsFunction(limits: Limits, objects: Objects): LimitsFunction {
  if (typeof limits === "string") return limits === "s<t" ? (s, t) => s < t : (s, t) => s <= t;
  const given = own(objects, limits.name);
  if (typeof given !== "function") {
    throw new InputError(
      "NEEDS_DATA",
      `A function cannot be saved. Pass it again: loadModel(json, { objects: { ${limits.name} } }).`,
    );
  }
  return (s, t) => {
    const admitted: unknown = given(s, t);
    if (typeof admitted === "boolean") return admitted;
    throw new InputError("BAD_OPTION", `limits must return true or false, got ${quote(admitted)}.`);
  };
}

function* admittedPairs(
  admits: LimitsFunction,
  grid: Float64Array,
  times: Float64Array,
): Steps<Float64Array> {
  checkLimit(grid.length * times.length, mostPoints, "The number of pairs to put to limits");
  const pairs = new Float64Array(grid.length * times.length);
  let next = 0;
  for (const t of times) {
    for (const s of grid) pairs[next++] = Number(admits(s, t));
    yield;
  }
  return pairs;
}

function* history(
  rule: FeatureRule & { kind: "historical" },
  data: Curves,
  objects: Objects,
): Steps<Float64Array[]> {
  const { times = new Float64Array(), id } = data;
  const grid = found(data.grids, rule.s);
  const [[earliest], [start]] = [rangeOf(times), rangeOf(grid)];
  if (rule.limits === "s<=t" && earliest < start) {
    throw new InputError(
      "BAD_DATA",
      `the time ${earliest} lies before ${quote(rule.s)} starts, at ${start}, so it has no history.`,
    );
  }
  if (rule.standard === "time" && earliest <= 0)
    throw new InputError("BAD_DATA", `standard = "time" needs positive times, got ${earliest}.`);
  const limits =
    typeof rule.limits === "string"
      ? rule.limits
      : yield* admittedPairs(limitsFunction(rule.limits, objects), grid, times);
  const curves = found(data.signals, rule.x);
  const basis = basisAt(rule, grid);
  const into = allocateColumns(basis.columns, pointsOf(data), "Its integrals");
  const request = { curves, basis, grid, times, id, limits, into };
  yield* step("functional.integrateHistory", { ...request, standard: rule.standard });
  return into;
}

/** A value for each curve; for the historical and concurrent kinds, for each point. */
export function* featureColumns(
  rule: FeatureRule,
  data: Curves,
  objects: Objects,
): Steps<Float64Array[]> {
  if (rule.kind === "concurrent") return [found(data.atPoints, rule.x).values];
  if (rule.kind === "historical") return yield* history(rule, data, objects);
  const grid = found(data.grids, rule.s);
  const scores = rule.kind === "components";
  return yield* step("functional.integrate", {
    curves: found(data.signals, rule.x),
    basis: basisAt(rule, grid),
    weights: call("functional.gridWeights", { grid, rule: scores ? "trapezoid" : "riemann" }),
    centre: scores
      ? call("functional.interpolate", { grid: rule.grid, values: rule.mean, at: grid })
      : undefined,
  });
}
