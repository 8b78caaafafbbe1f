import { at } from "../../arrays";
import { checkSupport, checkSupports, unseenByTrees } from "../../boost/new-rows";
import type { CodedRows, CodingOptions } from "../../boost/predictor";
import { encode } from "../../data/encode";
import { Table } from "../../data/table";
import { rangeOf } from "../../data/values";
import { expressionOf } from "../../data/variable";
import type { Objects } from "../../formula/constants";
import { namingSteps, type Steps } from "../../native/steps";
import type { Structure } from "../../terms/structure";
import type { Warn } from "../../warnings";
import { counting } from "./arrays";
import {
  type Curves,
  columnsIn,
  lengthOf,
  type Needs,
  pointsOf,
  readCurves,
  tableOf,
} from "./curves";
import { type Feature, featureColumns, found } from "./features";
import type { Layout } from "./frame";

/** All that it takes to code curves for a model. */
export interface Coder {
  structure: Structure;
  layout: Layout;
  objects: Objects;
}

/** The variables that some base-learners read, by their part in the layout. */
export function variablesOf({ structure, layout }: Coder, learners: readonly number[] | "all") {
  const read = new Set(
    learners === "all"
      ? [...structure.variables.keys()].filter((column) => column !== layout.id?.column)
      : learners.flatMap((learner) => {
          const { variables, auxiliary = [] } = at(structure.learners, learner);
          return [...variables, ...auxiliary];
        }),
  );
  const features = layout.features.filter(({ columns }) =>
    columns.some((column) => read.has(column)),
  );
  const ofTime = layout.time?.columns.filter((column) => read.has(column)) ?? [];
  const derived = new Set([...ofTime, ...features.flatMap(({ columns }) => columns)]);
  return { features, ofTime, scalars: [...read].filter((column) => !derived.has(column)) };
}

export function needsOf(coder: Coder, learners: readonly number[] | "all", table: Table): Needs {
  const { features, scalars } = variablesOf(coder, learners);
  const expressions = scalars.map((column) => expressionOf(at(coder.structure.variables, column)));
  return {
    time: coder.layout.time?.name,
    id: coder.layout.id?.name,
    response: [],
    covariates: columnsIn(expressions, table),
    signals: features.filter(({ kind }) => kind !== "concurrent"),
    concurrent: features.filter(({ kind }) => kind === "concurrent"),
  };
}

/** Points in long form that each bring all their covariates need no id: each is a curve of its own. */
function impliedId(table: Table, { id, time }: Needs, perCurve: string[]): Objects | undefined {
  if (id === undefined || time === undefined || table.has(id) || !table.has(time)) return undefined;
  const points = lengthOf(table.input(time));
  const own = perCurve.every((name) => !table.has(name) || lengthOf(table.input(name)) === points);
  return own ? { [id]: counting(points) } : undefined;
}

/** What these base-learners need of new data. A grid that is left out is that of the training data. */
export function readNewCurves(
  coder: Coder,
  learners: readonly number[],
  newdata: unknown,
  objects: Objects,
  response: string[] = [],
): Curves {
  const given = new Table(newdata, { ragged: true, objects });
  const all = needsOf(coder, "all", given);
  const perCurve = [...all.signals, ...all.concurrent].map(({ x }) => x).concat(all.covariates);
  const id = impliedId(given, all, perCurve);
  const table = id ? new Table(newdata, { ragged: true, objects: { ...objects, ...id } }) : given;
  const { time, features } = coder.layout;
  const grids = new Map(
    features.flatMap((item) => ("grid" in item ? [[item.s, item.grid] as const] : [])),
  );
  if (time?.grid) grids.set(time.name, time.grid);
  const count = time && !Array.isArray(newdata) ? 1 : table.rows;
  return readCurves(
    table,
    { ...needsOf(coder, learners, table), response },
    {
      grids,
      perCurve,
      count,
    },
  );
}

function checkGridOf(feature: Feature, curves: Curves, warn?: Warn): void {
  if (feature.kind === "concurrent") return;
  const period = "period" in feature ? feature.period : undefined;
  const [low, high] = period ?? rangeOf(feature.grid);
  checkSupport(feature.s, found(curves.grids, feature.s), { low, high, cyclic: !!period }, warn);
}

export function codeTimes(
  { structure, layout }: Coder,
  ofTime: readonly number[],
  times: Float64Array,
  columns: (Float64Array | null)[],
): void {
  const table = tableOf([[layout.time?.name ?? "", { values: times }]]);
  for (const column of ofTime)
    columns[column] = encode(at(structure.variables, column), table, "error");
}

/** The columns of the engine that these base-learners read. */
export function* codeCurves(
  coder: Coder,
  learners: readonly number[],
  curves: Curves,
  { unseenLevels = "error", warn }: CodingOptions = {},
): Steps<CodedRows & { columns: (Float64Array | null)[] }> {
  const { structure, layout, objects } = coder;
  const { features, ofTime, scalars } = variablesOf(coder, learners);
  const chosen = learners.map((learner) => at(structure.learners, learner));
  const columns: (Float64Array | null)[] = structure.variables.map(() => null);
  const table = tableOf(curves.covariates);
  for (const column of scalars) {
    const random = chosen.every(
      (item) => !item.variables.includes(column) || item.random?.includes(column),
    );
    columns[column] = encode(
      at(structure.variables, column),
      table,
      random ? "zero" : unseenLevels,
    );
  }
  for (const feature of features) {
    checkGridOf(feature, curves, warn);
    const values = yield* namingSteps(feature.x, featureColumns(feature, curves, objects));
    for (const [k, column] of feature.columns.entries()) columns[column] = values[k] ?? null;
  }
  if (curves.times) codeTimes(coder, ofTime, curves.times, columns);
  if (layout.id) columns[layout.id.column] = curves.id ?? null;
  checkSupports(structure, learners, columns, warn);
  const unseen =
    unseenLevels === "missing"
      ? unseenByTrees(structure, learners, (j) => encode(at(structure.variables, j), table, "zero"))
      : undefined;
  return { columns, rows: pointsOf(curves), unseen };
}
