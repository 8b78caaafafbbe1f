import * as v from "valibot";
import type { BasisDescription, MatrixDescription, TermDescription } from "../../binding";
import { limits } from "../limits";
import { count, finite, finites, variable } from "../persist/schema";
import type { Structure } from "../terms/structure";

export type Schema<Output> = v.GenericSchema<unknown, Output>;

const size = v.pipe(count, v.maxValue(limits.basisColumns));

export function ofKind<const Kind extends string, Fields extends v.ObjectEntries>(
  kind: Kind,
  fields: Fields,
) {
  return v.strictObject({ kind: v.literal(kind), ...fields });
}

const innerMatrix = v.lazy(() => matrix);
const parts = v.pipe(v.array(innerMatrix), v.minLength(1));

export const matrix: Schema<MatrixDescription> = v.variant("kind", [
  ofKind("given", {
    rows: size,
    columns: size,
    values: finites,
    rowIndex: v.optional(finites),
    columnIndex: v.optional(finites),
  }),
  ofKind("identity", { size }),
  ofKind("differences", { size, order: count, cyclic: v.optional(v.boolean()) }),
  ofKind("squared", { matrix: innerMatrix }),
  ofKind("scaled", { factor: finite, matrix: innerMatrix }),
  ofKind("kronecker", { left: innerMatrix, right: innerMatrix }),
  ofKind("sum", { parts }),
  ofKind("stack", { parts }),
  ofKind("blocks", { parts }),
]);

const innerBasis = v.lazy(() => basis);

export const basis: Schema<BasisDescription> = v.variant("kind", [
  ofKind("intercept", {}),
  ofKind("linear", { columns: finites, centres: v.optional(finites) }),
  ofKind("indicator", { column: count, levels: size, first: v.picklist([0, 1]) }),
  ofKind("spline", {
    column: count,
    knots: finites,
    degree: count,
    outside: v.picklist(["linear", "clamp"]),
  }),
  ofKind("radial", {
    columns: finites,
    knots: finites,
    smoothness: finite,
    theta: finite,
    root: v.strictObject({ rows: size, columns: size, values: finites }),
  }),
  ofKind("beside", { parts: v.array(innerBasis) }),
  ofKind("rowTensor", { left: innerBasis, right: innerBasis }),
  ofKind("grid", { left: innerBasis, right: innerBasis }),
  ofKind("indexed", { basis: innerBasis, column: count }),
  ofKind("transform", { basis: innerBasis, matrix }),
  ofKind("reported", { basis: innerBasis, matrix }),
  ofKind("binned", { basis: innerBasis, low: finite, high: finite, points: size }),
]);

const penalised = {
  name: v.string(),
  basis,
  penalty: matrix,
  df: v.optional(finite),
  lambda: v.optional(finite),
};

const margin = v.strictObject({ penalty: matrix, df: finite });

const term: Schema<TermDescription> = v.variant("kind", [
  ofKind("ridge", penalised),
  ofKind("constrained", { ...penalised, constraints: matrix, endPenalty: v.optional(matrix) }),
  ofKind("anisotropic", {
    name: v.string(),
    basis,
    df: finite,
    margins: v.strictObject({ left: margin, right: margin }),
  }),
  ofKind("columns", { name: v.string(), basis }),
  ofKind("tree", {
    name: v.string(),
    variables: v.array(v.strictObject({ column: count, levels: size, ordered: v.boolean() })),
    by: v.optional(count),
    controls: v.strictObject({
      testtype: v.picklist(["Teststatistic", "Univariate", "Bonferroni"]),
      mincriterion: finite,
      minsplit: finite,
      minbucket: finite,
      maxdepth: count,
    }),
    greedy: v.optional(v.strictObject({ leaves: count, share: finite, shrinkage: finite })),
  }),
]);

const learner = v.strictObject({
  name: v.string(),
  variables: v.array(count),
  by: v.optional(count),
  auxiliary: v.optional(v.array(count)),
  random: v.optional(v.array(count)),
  supports: v.optional(
    v.array(
      v.strictObject({
        variable: count,
        low: finite,
        high: finite,
        cyclic: v.optional(v.boolean()),
      }),
    ),
  ),
  centre: v.optional(finite),
});

function refersWithin({
  variables,
  learners,
  terms,
  grid = [0, 0],
  intercept = 0,
}: Structure): boolean {
  const mentioned = learners.flatMap(({ variables: own, auxiliary = [], supports = [] }) => [
    ...own,
    ...auxiliary,
    ...supports.map((support) => support.variable),
  ]);
  const known = (position: number): boolean => position < Math.max(1, variables.length);
  return (
    terms.length > 0 &&
    intercept < learners.length &&
    grid.every(known) &&
    mentioned.every((position) => position < variables.length) &&
    variables.every(({ matrix }) => (matrix?.operands ?? []).every((j) => variables[j]?.range))
  );
}

export const structure: Schema<Structure> = v.pipe(
  v.strictObject({
    variables: v.array(variable),
    terms: v.array(term),
    learners: v.array(learner),
    intercept: v.optional(count),
    grid: v.optional(v.strictTuple([count, count])),
  }),
  v.check((parsed) => refersWithin(parsed), "Expected references to variables that exist"),
);
