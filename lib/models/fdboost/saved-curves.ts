import type { Training } from "../../boost/training";
import type { Column } from "../../data/column";
import { asInput } from "../../data/column";
import { splitRows } from "./arrays";
import type { Curves, Needs } from "./curves";
import type { Layout } from "./frame";
import type { Sample } from "./sample";

/** One variable as a saved model holds it: a column, or an array for each curve. */
type SavedVariable = { name: string } & (Column | { rows: Float64Array[] });

function saveCurves(curves: Curves, { time, id }: Pick<Needs, "time" | "id">): SavedVariable[] {
  const onGrid = curves.times && !curves.id;
  const asRows = (name: string, values: Float64Array) => ({
    name,
    rows: splitRows(values, curves.count),
  });
  const saved: SavedVariable[] = [
    ...[...curves.covariates].map(([name, column]) => ({ name, ...column })),
    ...[...curves.signals].map(([name, { values }]) => asRows(name, values)),
    ...[...curves.grids].map(([name, values]) => ({ name, values })),
    ...[...curves.atPoints].map(([name, column]) =>
      onGrid ? asRows(name, column.values) : { name, ...column },
    ),
  ];
  if (time !== undefined && curves.times) saved.push({ name: time, values: curves.times });
  if (id !== undefined && curves.id) saved.push({ name: id, values: curves.id });
  return saved;
}

/** What a model keeps of its training when it is saved with its data. */
export function saveSample(
  { curves, weights, numInt }: Sample,
  { time, id }: Layout,
  { weights: fitting, oobWeights }: Training,
): object {
  const data = saveCurves(curves, { time: time?.name, id: id?.name });
  const integration = typeof numInt === "string" ? undefined : numInt;
  return { data, weights, numInt: integration, labels: curves.labels, fitting, oobWeights };
}

/** Saved variables as data that readCurves() takes. */
export function savedAsData(saved: readonly SavedVariable[]): Record<string, unknown> {
  return Object.fromEntries(
    saved.map((item) => [item.name, "rows" in item ? item.rows : asInput(item)]),
  );
}
