import { at, evenlySpaced } from "../../arrays";
import { InputError, quote } from "../../errors";
import type { CustomLssFamily, CustomLssParameter } from "../../families/custom-law";
import { checkLimit, limits } from "../../limits";
import {
  type Check,
  callback,
  nested,
  number,
  oneOf,
  optional,
  readOptions,
  record,
  refuse,
  text,
  withDefault,
} from "../../options";
import {
  type Link,
  type LinkName,
  linkNames,
  links,
  onLinkScale,
  type ParameterDefinition,
} from "./links";

/** What a saved model keeps of such a family. */
export interface CustomDescription {
  label: string;
  /** A link that is absent was a pair of functions. */
  parameters: { name: string; link?: LinkName }[];
  hasQuantile: boolean;
}

/** What native/distributional/custom.cpp hands to the functions. */
interface Point {
  y: Float64Array[];
  eta: Float64Array[];
  w: Float64Array;
  parameter: number;
}

/** A custom family as a job takes it. */
export interface CustomRequest {
  name: "custom";
  parameters: number;
  loss(point: Point): Float64Array;
  gradient(point: Point): Float64Array;
  start(point: Point): number;
}

type Columns = readonly Float64Array[];
type RowFunction = CustomLssFamily["loss"];

function returned(member: string, result: unknown): number {
  if (typeof result === "number") return result;
  const message = `The family's ${member}() must return a number, got ${quote(result)}.`;
  throw new InputError("BAD_OPTION", message);
}

const link: Check<Link> = (value, name) => {
  if (typeof value === "string") return links[oneOf(...linkNames)(value, name)];
  const each = callback<(value: number) => number>();
  const { link: apply, inverse } = nested({ link: each, inverse: each })(value, name);
  const invert = (f: Float64Array) =>
    f.map((eta) => (Number.isNaN(eta) ? eta : returned("inverse", inverse(eta))));
  return { bounds: {}, apply: (own) => returned("link", apply(own)), invert };
};

const start: Check<CustomLssParameter["start"]> = (value, name) =>
  typeof value === "function" ? callback<() => number>()(value, name) : number()(value, name);

const parameter = nested({ link, ngradient: callback<RowFunction>(), start });

const checks = {
  label: withDefault(text, "custom"),
  parameters(value: unknown, name: string) {
    const entries = Object.entries(record(value, name));
    if (entries.length === 0) refuse(name, "an object with an entry for each parameter", value);
    checkLimit(entries.length, limits.parameters, "The number of parameters");
    return entries.map(([own, given]) => ({ name: own, ...parameter(given, `${name}.${own}`) }));
  },
  loss: callback<RowFunction>(),
  quantile: optional(callback<NonNullable<CustomLssFamily["quantile"]>>()),
  check: optional(callback<NonNullable<CustomLssFamily["check"]>>()),
};

const rowsToCompare = 20;

/** A user's functions, applied to columns and with their results checked. */
export class UserLaw {
  readonly #members;

  constructor(given: unknown) {
    this.#members = readOptions("A custom family", given, checks);
  }

  get parameters(): ParameterDefinition[] {
    return this.#members.parameters.map(({ name, link }) => ({ name, link }));
  }

  describe(): CustomDescription {
    const { label, parameters, quantile } = this.#members;
    return {
      label,
      parameters: parameters.map(({ name, link }) => ({ name, link: link.name })),
      hasQuantile: quantile !== undefined,
    };
  }

  /** For a job, which calls back into these functions. */
  forJob(): CustomRequest {
    return {
      name: "custom",
      parameters: this.#members.parameters.length,
      loss: ({ y, eta }) => this.losses(y, eta),
      gradient: ({ y, eta, parameter }) => this.gradients(y, eta, parameter),
      start: ({ y, w, parameter }) => this.start(y, w, parameter),
    };
  }

  /** On the link scale. The user's function may write to the arrays. */
  start(y: Columns, w: Float64Array, position: number): number {
    const { name, link, start: own } = at(this.#members.parameters, position);
    const value = typeof own === "number" ? own : own(at(y, 0), w, ...y.slice(1));
    return onLinkScale(link)(value, `The start of ${name}`);
  }

  losses(y: Columns, eta: Columns): Float64Array {
    return this.#eachRow("loss", this.#members.loss, y, this.#inverted(eta));
  }

  quantiles(theta: Columns, probability: number): Float64Array {
    const { quantile = () => Number.NaN } = this.#members;
    const probabilities = new Float64Array(at(theta, 0).length).fill(probability);
    return this.#eachRow("quantile", quantile, [probabilities], theta);
  }

  /** The first complete row that the family's check refuses, or -1. */
  firstRefused([first = new Float64Array(0), ...others]: Columns): number {
    const { check } = this.#members;
    if (!check) return -1;
    return first.findIndex((y, row) => {
      const more = others.map((column) => at(column, row));
      return ![y, ...more].some(Number.isNaN) && !check(y, ...more);
    });
  }

  /** The parameters whose gradient is, on most of a few rows, not the slope of the loss. */
  wrongGradients(y: Columns, eta: Columns): string[] {
    const { length } = at(y, 0);
    const rows = evenlySpaced(0, length - 1, Math.max(2, Math.min(length, rowsToCompare)));
    const few = (column: Float64Array) =>
      Float64Array.from(rows, (row) => at(column, Math.round(row)));
    const [response, center] = [y.map(few), eta.map(few)];
    const isWrong = (k: number): boolean => {
      const own = at(center, k);
      const claimed = this.gradients(response, center, k);
      // A step that changes the loss by about 1e-5, in any unit of the response.
      const step = 1e-5 / (Math.hypot(...claimed) / Math.sqrt(rows.length) || 1);
      const moved = (by: number) =>
        this.losses(
          response,
          center.with(
            k,
            own.map((f) => f + by),
          ),
        );
      const [above, below] = [moved(step), moved(-step)];
      const off = claimed.filter((gradient, row) => {
        const fall = (at(below, row) - at(above, row)) / 2;
        return !(Math.abs(fall - gradient * step) <= 1e-2 * Math.abs(fall) + 1e-9);
      });
      return off.length > rows.length / 2;
    };
    return this.parameters.filter((_, k) => isWrong(k)).map(({ name }) => name);
  }

  gradients(y: Columns, eta: Columns, position: number): Float64Array {
    const { ngradient } = at(this.#members.parameters, position);
    return this.#eachRow("ngradient", ngradient, y, this.#inverted(eta));
  }

  #inverted(eta: Columns): Float64Array[] {
    return this.#members.parameters.map(({ link }, k) => link.invert(at(eta, k)));
  }

  /** A row with a missing value gives one, and is not shown to the user's function. */
  #eachRow(member: string, compute: RowFunction, y: Columns, theta: Columns): Float64Array {
    const names = this.#members.parameters.map(({ name }) => name);
    const values = Object.fromEntries(names.map((name) => [name, 0.5]));
    const [first, further] = [at(y, 0), y.slice(1)];
    const more = further.map(() => 0.5);
    const result = new Float64Array(first.length).fill(Number.NaN);
    // A fit spends its time here, so the arrays are read without at(), which all types share.
    for (let row = 0; row < result.length; row++) {
      const own = first[row] as number;
      let complete = !Number.isNaN(own);
      for (let k = 0; k < names.length; k++) {
        const value = (theta[k] as Float64Array)[row] as number;
        values[names[k] as string] = value;
        complete &&= !Number.isNaN(value);
      }
      for (let j = 0; j < more.length; j++) {
        more[j] = (further[j] as Float64Array)[row] as number;
        complete &&= !Number.isNaN(more[j]);
      }
      if (complete) result[row] = returned(member, compute(own, values, ...more));
    }
    return result;
  }
}
