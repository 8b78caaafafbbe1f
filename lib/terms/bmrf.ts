import { at, isRecord } from "../arrays";
import { cellAt, recode } from "../data/column";
import { expressionOf } from "../data/variable";
import { InputError, quote } from "../errors";
import { call } from "../native/addon";
import { arrayOf, boolean, type Check, number, refuse, withDefault } from "../options";
import { baseLearner, by, penaltyChecks } from "./base-learner";
import { penalisedPart } from "./bbs";
import { type Entry, sparse } from "./matrices";
import { dummies, type Piece, strength, varyingBy } from "./piece";

interface Graph {
  names: string[];
  laplacian: Entry[];
}

function fromNeighbours(neighbours: Record<string, unknown>, name: string): Graph {
  const names = Object.keys(neighbours);
  const positionOf = new Map(names.map((region, position) => [region, position]));
  const laplacian = names.flatMap((region, row): Entry[] => {
    const adjacent = [...new Set(arrayOf(String)(neighbours[region], `${name}[${quote(region)}]`))];
    const links = adjacent.map((other): Entry => {
      const column = positionOf.get(other);
      if (column !== undefined && column !== row) return [row, column, -1];
      throw new InputError(
        "BAD_OPTION",
        `${name}: ${quote(other)}, a neighbour of ${quote(region)}, is no other region.`,
      );
    });
    return [[row, row, links.length], ...links];
  });
  return { names, laplacian };
}

function fromMatrix(given: Record<string, unknown>, name: string): Graph {
  const names = arrayOf(String)(given.names, `${name}.names`);
  const rows = arrayOf(arrayOf(number()))(given.rows, `${name}.rows`);
  if (new Set(names).size !== rows.length || rows.some((row) => row.length !== names.length)) {
    refuse(name, "a square matrix with a distinct name for each row", given);
  }
  const laplacian = rows.flatMap((values, row) =>
    values.flatMap((value, column): Entry[] => (value === 0 ? [] : [[row, column, value]])),
  );
  return { names, laplacian };
}

const graph: Check<Graph> = (value, name) => {
  if (!isRecord(value)) return refuse(name, "each region's neighbours, or { names, rows }", value);
  const isMatrix = Object.keys(value).sort().join() === "names,rows";
  const { names, laplacian } = isMatrix ? fromMatrix(value, name) : fromNeighbours(value, name);
  const entries = new Map(
    laplacian.map(([row, column, entry]) => [row * names.length + column, entry]),
  );
  const sums = new Float64Array(names.length);
  for (const [row, column, entry] of laplacian) {
    sums[row] = at(sums, row) + entry;
    if (row === column || (entry < 0 && entries.get(column * names.length + row) === entry))
      continue;
    const pair = `${quote(names[row])} and ${quote(names[column])}`;
    throw new InputError(
      "BAD_OPTION",
      `${name}: ${pair} must be each other's neighbours, with one negative weight.`,
    );
  }
  const unbalanced = sums.findIndex((sum) => Math.abs(sum) > 1e-8);
  if (unbalanced >= 0)
    throw new InputError(
      "BAD_OPTION",
      `${name}: the row of ${quote(names[unbalanced])} must sum to 0.`,
    );
  return { names, laplacian };
};

export const bmrf = baseLearner(
  { by, bnd: graph, ...penaltyChecks, center: withDefault(boolean, false) },
  {
    positional: ["bnd"],
    mostVariables: 1,
    build({ variables, by, options, frame, warn }) {
      const { names, laplacian } = options.bnd;
      const observed = frame.column(at(variables, 0));
      const values = recode(observed, names, -1);
      const stray = call("data.firstOutside", { values, lowest: 0 });
      if (stray >= 0)
        throw new InputError(
          "BAD_DATA",
          `the region ${quote(cellAt(observed, stray))} is not in bnd.`,
        );
      // Regions without rows keep their columns: their neighbours decide their effect.
      const regions = frame.add(expressionOf(at(variables, 0)), { values, levels: names });
      const piece: Piece = {
        ...dummies(regions, true),
        penalty: sparse(names.length, names.length, laplacian),
        ...strength(options, warn, 4),
        variables: [regions.position],
      };
      return varyingBy(options.center ? penalisedPart(piece, 1) : piece, by);
    },
  },
);
