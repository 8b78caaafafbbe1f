import type { DenseMatrix, Numbers } from "../../binding";
import { at, isArrayLike } from "../arrays";
import type { FrameVariable } from "../data/frame";
import { InputError, quote } from "../errors";
import { checkLimit, limits } from "../limits";
import { step } from "../native/steps";
import {
  arrayOf,
  type Check,
  choiceOf,
  integer,
  nested,
  number,
  optional,
  refuse,
  withDefault,
} from "../options";
import { formatNumber } from "../text/format";
import type { Warn } from "../warnings";
import { baseLearner, by, penaltyChecks } from "./base-learner";
import { identity } from "./matrices";
import { needsOneColumn, strength, varyingBy } from "./piece";

declare module "../../binding" {
  interface Operations {
    /** Chooses `count` knots unless `knots` are given, and theta unless it is. */
    "basis.radial"(request: {
      columns: Columns;
      knots?: Numbers;
      count?: number;
      smoothness: number;
      theta?: number;
    }): {
      knots: Float64Array;
      theta: number;
      root: DenseMatrix;
      /** The share of the rows whose correlation with every knot is below 0.05. */
      unreached: number;
    };
  }
}

/** A count, or a row of coordinates for each knot. */
const knots: Check<number | number[][]> = (value = 100, name) => {
  const items = isArrayLike(value) ? value : [value];
  if (items.length === 0) refuse(name, "a count or the knots' places", value);
  checkLimit(items.length, limits.denseColumns, "The number of knots");
  if (isArrayLike(items[0])) return arrayOf(arrayOf(number()))(items, name);
  if (items.length > 1) return arrayOf(number())(items, name).map((place) => [place]);
  const count = integer({ atLeast: 1 })(items[0], name);
  checkLimit(count, limits.denseColumns, "The number of knots");
  return count;
};

const fields = nested({
  Covariance: withDefault(choiceOf("Matern", "Exponential"), "Exponential"),
  smoothness: optional(number({ atLeast: 0.1, atMost: 30 })),
  theta: (value = 1, name) => (value === null ? undefined : number({ above: 0 })(value, name)),
});

/** As in R, a list that is given replaces the whole default, and has defaults of its own. */
const args: Check<{ smoothness: number; theta?: number }> = (value, name) => {
  if (value === undefined) return { smoothness: 1.5 };
  const { Covariance, smoothness, theta } = fields(value, name);
  if (Covariance !== "Matern" && smoothness !== undefined)
    throw new InputError("BAD_OPTION", `${name}: smoothness needs Covariance = "Matern".`);
  return { smoothness: smoothness ?? 0.5, theta };
};

function placesOf(rows: readonly number[][], variables: number): Float64Array {
  if (rows.every((row) => row.length === variables)) return Float64Array.from(rows.flat());
  throw new InputError(
    "BAD_OPTION",
    `knots must be a count, or a row for each knot with a number for each of its ${variables} variable(s).`,
  );
}

function widthOf({ name, range }: FrameVariable): number {
  if (!range)
    throw new InputError("BAD_DATA", `${quote(name)} is categorical; use bols or brandom for it.`);
  if (range[0] < range[1]) return range[1] - range[0];
  throw new InputError(
    "BAD_DATA",
    `${quote(name)} is constant, so it cannot have a smooth effect.`,
  );
}

function warnOfUnequalUnits(variables: FrameVariable[], widths: number[], warn: Warn): void {
  const [least, most] = [Math.min(...widths), Math.max(...widths)];
  if (most < 30 * least) return;
  const [narrow, wide] = [least, most].map((width) => at(variables, widths.indexOf(width)).name);
  warn(
    "UNEQUAL_UNITS",
    `brad measures distances in its variables' own units, and ${quote(wide)} spans ${formatNumber(most / least)} times as much as ${quote(narrow)}, which therefore hardly counts. Wrap each in scale().`,
  );
}

export const brad = baseLearner(
  { by, knots, ...penaltyChecks, args },
  {
    *build({ variables, by, options, warn }) {
      needsOneColumn(by);
      warnOfUnequalUnits(variables, variables.map(widthOf), warn);
      const { unreached, ...found } = yield* step("basis.radial", {
        columns: variables.map(({ values }) => values),
        ...(typeof options.knots === "number"
          ? { count: options.knots }
          : { knots: placesOf(options.knots, variables.length) }),
        ...options.args,
      });
      if (unreached > 0.5) {
        const remedy =
          options.args.theta === undefined
            ? "Give it more knots, among the rows."
            : "Give it knots among the rows and a larger theta, or theta = NULL in args to have it chosen.";
        warn(
          "SHORT_RANGE",
          `With theta = ${formatNumber(found.theta)}, ${Math.round(100 * unreached)}% of the rows are too far from every knot of the brad of ${variables.map(({ name }) => quote(name)).join(", ")} to get an effect. ${remedy}`,
        );
      }
      const columns = variables.map(({ position }) => position);
      const size = found.root.columns;
      return varyingBy(
        {
          basis: { kind: "radial", columns, smoothness: options.args.smoothness, ...found },
          size,
          penalty: identity(size),
          ...strength(options, warn, 4),
          variables: columns,
        },
        by,
      );
    },
  },
);
