import type { BasisDescription, DenseMatrix } from "../../../binding";
import { rangeOf } from "../../data/values";
import { InputError, quote } from "../../errors";
import type { Objects } from "../../formula/constants";
import { allocateColumns, call } from "../../native/addon";
import { type Steps, step } from "../../native/steps";
import { type Curves, pointsOf, type Signal } from "./curves";
import { admittedPairs, type Limits } from "./limits";

/** What `check.ident` found out about a functional covariate. */
export interface Identifiability {
  /** The fewest directions that hold 99.5% of the curves' variance. */
  rank: number;
  /** How many of the penalty's free directions the curves cannot see; 5 if a time has no past. */
  overlap: number;
  /** The penalty in use: "pss" from an overlap of 1. */
  penalty: "ps" | "pss";
}

interface OnGrid extends Signal {
  /** That of the training data. */
  grid: Float64Array;
}

interface OnBasis extends OnGrid {
  /** Of s, which it reads from column 0. */
  basis: BasisDescription;
  /** The ends of a cyclic basis. */
  period?: [number, number];
  identifiability?: Identifiability;
}

interface History {
  limits: Limits;
  standard: "no" | "time" | "length";
  /** In bhistx, whose coefficients hold at 1 the numbers that it is multiplied by. */
  modified?: boolean;
}

/** How a functional covariate becomes ordinary columns: integrals against a basis. */
export type FeatureRule =
  | ({ kind: "signal" } & OnBasis)
  | ({ kind: "historical" } & History & OnBasis)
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
      : yield* admittedPairs(rule.limits, objects, grid, times);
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
