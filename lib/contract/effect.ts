import { at, evenlySpaced, positions } from "../arrays";
import { call } from "../native/addon";
import { shortened } from "../text/labels";

export interface NumberAxis {
  name: string;
  /** Rising. */
  values: number[];
  /** Where the training rows lie. */
  rug?: number[];
  date?: boolean;
  logAbove?: number;
}

export interface CategoryAxis {
  name: string;
  levels: string[];
  /** The training rows in each. */
  counts?: ArrayLike<number>;
}

export type Axis = NumberAxis | CategoryAxis;

/** What one chart shows: values at all combinations of up to two axes, the first running fastest. */
export interface Effect {
  name: string;
  axes: Axis[];
  values: ArrayLike<number>;
  lower?: ArrayLike<number>;
  upper?: ArrayLike<number>;
  /** Set if the limits are those of the values themselves, from refits on folds. */
  jackknifed?: boolean;
  /** The values that the colours of a surface span. @default its own */
  extent?: [number, number];
  /** What the values are. */
  scale: string;
  /** Set if they are predictions, so that 0 has no meaning of its own. */
  absolute?: boolean;
  /** Set if they multiply a covariate. */
  coefficient?: boolean;
  notes?: string[];
}

/** Bootstrap limits by base-learner, as confint() gives them. */
export interface Bands {
  /** Set if they are not from the bootstrap, but from this many folds. */
  folds?: number;
  level: number;
  intervals: Record<string, { lower: ArrayLike<number>; upper: ArrayLike<number>; at?: object }>;
}

export interface DrawSettings {
  /** Along a curve. */
  npoints?: number;
  rug: boolean;
  center: boolean;
  /** With a predictor for each class: all classes against their mean, and not against the last. */
  eachClass?: boolean;
  bands?: Bands;
}

export function axisOf(name: string, values: readonly number[] | readonly string[]): Axis {
  return typeof values[0] === "string"
    ? { name, levels: values.map(String) }
    : { name, values: values.map(Number) };
}

export function sizeOf(axis: Axis): number {
  return "levels" in axis ? axis.levels.length : axis.values.length;
}

/** The axes of a full grid that is given point by point. One with a single value is left out. */
export function axesOf(points: readonly (readonly [string, number[] | string[]])[]): Axis[] {
  return points
    .map(([name, values]) => ({
      period: values.findIndex((value) => value !== values[0]),
      axis: axisOf(name, [...new Set<number | string>(values)] as number[] | string[]),
    }))
    .filter(({ period }) => period > 0)
    .sort((a, b) => a.period - b.period)
    .map(({ axis }) => axis);
}

/** The effect at some of the points of one axis, in the order given. */
function restricted(effect: Effect, position: number, chosen: readonly number[]): Effect {
  const axis = at(effect.axes, position);
  const period = effect.axes.slice(0, position).reduce((size, other) => size * sizeOf(other), 1);
  const blocks = positions(effect.values.length / period / sizeOf(axis));
  const cells = blocks.flatMap((block) =>
    chosen.flatMap((k) => positions(period).map((i) => (block * sizeOf(axis) + k) * period + i)),
  );
  const pick = (values: ArrayLike<number>): number[] => cells.map((cell) => at(values, cell));
  const kept =
    "values" in axis && chosen.length > 1
      ? [{ ...axis, values: chosen.map((k) => at(axis.values, k)) }]
      : [];
  return {
    ...effect,
    axes: effect.axes.toSpliced(position, 1, ...kept),
    values: pick(effect.values),
    lower: effect.lower && pick(effect.lower),
    upper: effect.upper && pick(effect.upper),
  };
}

const mostSlices = 6;

/** Puts the numbers of each axis in order, and cuts an effect of three or more axes into slices. */
export function drawable(effect: Effect): Effect[] {
  const { axes } = effect;
  if (axes.length <= 2) {
    const sorted = axes.reduce((before, axis, position) => {
      if (!("values" in axis)) return before;
      const order = [...axis.values.keys()].sort((a, b) => at(axis.values, a) - at(axis.values, b));
      return order.every((k, rank) => k === rank) ? before : restricted(before, position, order);
    }, effect);
    return [sorted];
  }
  const categorical = axes.findLastIndex((axis) => "levels" in axis);
  const position = categorical < 0 ? axes.length - 2 : categorical;
  const axis = at(axes, position);
  const size = sizeOf(axis);
  const chosen =
    "levels" in axis
      ? positions(Math.min(size, mostSlices))
      : [...new Set(evenlySpaced(0, size - 1, 3).map(Math.round))];
  return chosen.flatMap((k) => {
    const value = "levels" in axis ? at(axis.levels, k) : Number(at(axis.values, k).toPrecision(4));
    const among = "levels" in axis && size > mostSlices ? ` (${k + 1} of ${size})` : "";
    const note = `For ${shortened(axis.name, 30)} = ${shortened(String(value), 30)}${among}`;
    return drawable({
      ...restricted(effect, position, [k]),
      notes: [...(effect.notes ?? []), note],
    });
  });
}

/** At most `most` rows of a column, evenly spread over it. */
export function sampleOf(column: ArrayLike<number>, most: number): Float64Array {
  const count = Math.min(most, column.length);
  // The golden ratio keeps the sample out of step with any period in the rows.
  return Float64Array.from(positions(count), (k) => {
    const jitter = count < column.length ? (k * 0.618034) % 1 : 0;
    return at(column, Math.floor(((k + jitter) * column.length) / count));
  });
}

/** A tick for each of up to 200 rows. A stand-in for missing values lies below `low`. */
export function rugOf(column: ArrayLike<number>, low = -Infinity): number[] {
  return [...new Set(sampleOf(column, 200))].filter((value) => value >= low).sort((a, b) => a - b);
}

/** The rows in each category of a coded column. */
export function countsOf(codes: Float64Array, levels: number): Float64Array {
  return call("data.countLevels", { codes, levels });
}

export function meanOf(values: ArrayLike<number>): number {
  return Array.from(values).reduce((sum, value) => sum + value, 0) / values.length;
}
