import { at, concatenate, evenlySpaced, positions } from "../arrays";
import type { Variable } from "../data/variable";
import { type Axis, countsOf, type DrawSettings, meanOf, rugOf, sampleOf } from "./effect";

const backgroundRows = 100;
const mostLevels = 1000;

/** A fixed scatter over (0, 1) that differs from variable to variable. */
function scatter(row: number, variable: number): number {
  let bits = Math.imul(row + 1, 0x9e3779b1) ^ Math.imul(variable + 1, 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 15), 0x2c1b3c6d);
  return ((Math.imul(bits ^ (bits >>> 12), 0x297a2d39) >>> 0) + 0.5) / 2 ** 32;
}

function spread({ levels, range: [low, high] = [0, 0] }: Variable, variable: number): Float64Array {
  return Float64Array.from(positions(backgroundRows), (row) => {
    const place = scatter(row, variable);
    return levels ? Math.floor(place * levels.length) : low + place * (high - low);
  });
}

/** Gives one array of values, or several, for rows coded as in training. */
type Evaluate = (columns: Float64Array[], rows: number) => Float64Array[];

/**
 * Partial dependence, for what has no effect of each variable to read off: the mean prediction for
 * a sample of rows as one variable is set to each of its values. Without training rows, the sample
 * is spread over the variables' ranges.
 */
export class Dependence {
  readonly #variables: readonly Variable[];
  readonly #training: readonly Float64Array[] | undefined;
  readonly #evaluate: Evaluate;
  readonly #sample: Float64Array[];
  readonly #rows: number;
  #baseline: Float64Array | undefined;

  constructor(
    variables: readonly Variable[],
    training: readonly Float64Array[] | undefined,
    evaluate: Evaluate,
  ) {
    this.#variables = variables;
    this.#training = training;
    this.#evaluate = evaluate;
    this.#sample = variables.map((variable, j) =>
      training ? sampleOf(at(training, j), backgroundRows) : spread(variable, j),
    );
    this.#rows = this.#sample[0]?.length ?? 0;
  }

  get notes(): string[] {
    return this.#training ? [] : ["Without the training rows: the other columns are spread evenly"];
  }

  /** The mean squared change in the prediction when the rows trade their values of a variable. */
  sensitivity(position: number): number {
    this.#baseline ??= concatenate(this.#evaluate(this.#sample, this.#rows));
    const own = at(this.#sample, position);
    const order = positions(this.#rows).sort((a, b) => scatter(a, -2) - scatter(b, -2));
    const traded = this.#sample.with(
      position,
      Float64Array.from(order, (row) => at(own, row)),
    );
    const changed = concatenate(this.#evaluate(traded, this.#rows));
    return meanOf(this.#baseline.map((value, k) => (value - at(changed, k)) ** 2));
  }

  along(
    position: number,
    { npoints = 50, rug }: DrawSettings,
  ): { axis: Axis; curves: Float64Array[] } {
    const { name, levels, date, range = [0, 0] } = at(this.#variables, position);
    const points = levels
      ? positions(Math.min(levels.length, mostLevels))
      : evenlySpaced(...range, range[0] < range[1] ? npoints : 1);
    const means = points.map((point) => {
      const columns = this.#sample.with(position, new Float64Array(this.#rows).fill(point));
      return this.#evaluate(columns, this.#rows).map(meanOf);
    });
    const column = rug ? this.#training?.[position] : undefined;
    return {
      axis: levels
        ? {
            name,
            levels: levels.slice(0, mostLevels),
            counts: column && countsOf(column, levels.length),
          }
        : { name, values: points, date, rug: column && rugOf(column) },
      curves: at(means, 0).map((_, k) => Float64Array.from(means, (values) => at(values, k))),
    };
  }
}
