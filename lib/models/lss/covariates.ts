import { at, firstSmallest, isArrayLike } from "../../arrays";
import { asCategories, type Column, matrixWidth } from "../../data/column";
import { onKeptRows, type TrainingFrame } from "../../data/frame";
import type { Table } from "../../data/table";
import { expressionOf, type Source, type Variable } from "../../data/variable";
import { namesIn } from "../../formula/syntax";
import { call } from "../../native/addon";

/** A column of the training data that the formulas read, and its most ordinary value there. */
export interface Covariate {
  name: string;
  /** The mean of a number, or the first most frequent category. */
  typical: number | string;
  /** Absent for categories. */
  range?: [number, number];
}

function mostFrequent(column: Column): string | number {
  const { values, levels } = asCategories(column);
  const counts = call("data.countLevels", { codes: values, levels: levels.length });
  const level = at(levels, firstSmallest(counts.map((count) => -count)));
  return column.levels ? level : Number(level);
}

/** These are the data's own columns, so that log(x) or x1 * x2 can be worked out anew from them. */
export function covariatesOf(
  table: Table,
  frame: TrainingFrame,
  offsets: readonly Source[],
): Covariate[] {
  // A number that the formulas only ever turn into categories has no meaningful mean.
  const numeric = new Map<string, boolean>();
  const variables: Variable[] = [...frame.variables, ...offsets];
  for (const variable of variables) {
    for (const name of namesIn(expressionOf(variable)))
      numeric.set(name, numeric.get(name) || !variable.levels);
  }
  const plain = new Set(variables.flatMap(({ name, computed }) => (computed ? [] : name)));
  return [...numeric].flatMap(([name, isNumber]): Covariate[] => {
    if (!plain.has(name)) {
      const input = table.has(name) ? table.input(name) : [];
      const isColumn = !isArrayLike(input) || input.length === table.rows;
      if (!isColumn || matrixWidth(input) !== undefined) return [];
    }
    const given = table.column(name);
    const { kept } = frame.selection;
    const values = kept ? onKeptRows(given.values, frame.selection, name) : given.values;
    if (given.levels || !isNumber) return [{ name, typical: mostFrequent({ ...given, values }) }];
    const { mean, minimum, maximum } = call("data.summarise", { columns: [values] });
    if (!Number.isFinite(mean[0])) return [];
    return [{ name, typical: at(mean, 0) + 0, range: [at(minimum, 0), at(maximum, 0)] }];
  });
}
