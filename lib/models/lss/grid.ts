import { at, evenlySpaced, positions } from "../../arrays";
import { iterations } from "../../boost/options";
import { checkLimit, limits } from "../../limits";
import { boolean, integer, readOptions, record, refuse, withDefault } from "../../options";
import { byParameter, perParameter } from "./options";

/** The options of makeGrid(). */
export interface MakeGridOptions<Parameter extends string = string> {
  /** How many counts to try for each parameter. @default 10 */
  lengthOut?: number | Readonly<Record<Parameter, number>>;
  /** The least count. @default 1 */
  min?: number | Readonly<Record<Parameter, number>>;
  /** Spaces the counts equally in their logarithms. @default true */
  log?: boolean;
  /** Adds the counts of the first parameter that cost no further fitting. @default true */
  denseMuGrid?: boolean;
}

function roundHalfToEven(value: number): number {
  return value % 1 === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}

function axis(low: number, high: number, length: number, log: boolean): number[] {
  if (low >= high) return [high];
  if (length === 1) return [low];
  const values = log
    ? evenlySpaced(Math.log(low), Math.log(high), length).map(Math.exp)
    : evenlySpaced(low, high, length);
  return [...new Set(values.map(roundHalfToEven))];
}

/** Counts of updates at which to judge a cyclic fit, up to `max`. The first parameter runs fastest. */
export function makeGrid<Parameter extends string>(
  max: Readonly<Record<Parameter, number>>,
  given?: MakeGridOptions<NoInfer<Parameter>>,
): Record<Parameter, number>[] {
  const parameters = Object.keys(record(max, "max")).map((name) => ({ name }));
  if (parameters.length === 0) refuse("max", "a count for each parameter", max);
  const highest = byParameter(parameters, () => iterations)(max, "max");
  const all = (value: number): number[] => parameters.map(() => value);
  const length = integer({ atLeast: 1, atMost: limits.gridPoints });
  const { lengthOut, min, log, denseMuGrid } = readOptions("makeGrid", given, {
    lengthOut: withDefault(perParameter(parameters, length), all(10)),
    min: withDefault(perParameter(parameters, iterations), all(1)),
    log: withDefault(boolean, true),
    denseMuGrid: withDefault(boolean, true),
  });
  const axes = parameters.map(({ name }, k) => {
    // A parameter without updates has only the count 0, whatever the least count of the others.
    const bounds = { atLeast: log ? 1 : 0, atMost: at(highest, k) };
    if (bounds.atMost > 0) integer(bounds)(min[k], `min of ${name}`);
    return axis(at(min, k), at(highest, k), at(lengthOut, k), log);
  });
  const subject = "The number of grid points";
  checkLimit(
    axes.reduce((count, values) => count * values.length, 1),
    limits.gridPoints,
    subject,
  );
  const others = axes
    .slice(1)
    .reduce<number[][]>(
      (points, values) => values.flatMap((value) => points.map((point) => [...point, value])),
      [[]],
    );
  let size = 0;
  const points = others.flatMap((rest) => {
    // Once the others have stopped, one run of the first parameter passes all its larger counts.
    const [from, to] = [Math.max(0, ...rest), at(highest, 0)];
    const dense = denseMuGrid && from < to;
    const sparse = at(axes, 0).filter((count) => !dense || count < from);
    const added = dense ? to - from + 1 : 0;
    size += sparse.length + added;
    checkLimit(size, limits.gridPoints, subject);
    return [...sparse, ...positions(added).map((k) => from + k)].map((first) => [first, ...rest]);
  });
  return points.map(
    (point) =>
      Object.fromEntries(parameters.map(({ name }, k) => [name, point[k]])) as Record<
        Parameter,
        number
      >,
  );
}
