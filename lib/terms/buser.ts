import type { MatrixDescription } from "../../binding";
import { at } from "../arrays";
import { InputError, quote } from "../errors";
import { checkLimit, limits } from "../limits";
import { mapInTurns, type Steps, step } from "../native/steps";
import { arrayOf, number, optional } from "../options";
import { baseLearner, by, penaltyChecks } from "./base-learner";
import { dense, identity } from "./matrices";
import { linear, strength, varyingBy } from "./piece";

/** A user's penalty, which must be symmetric and positive semi-definite. */
export function* userPenalty(
  rows: readonly (readonly number[])[],
  size: number,
): Steps<MatrixDescription> {
  if (rows.length !== size || rows.some((row) => row.length !== size)) {
    throw new InputError(
      "BAD_OPTION",
      `K must be ${size} by ${size}, as the design has ${size} columns.`,
    );
  }
  const matrix = dense(rows);
  const eigenvalues = yield* step("basis.eigenvalues", { matrix });
  const rounding = 1e-10 * Math.abs(at(eigenvalues, size - 1));
  const mirrored = yield* mapInTurns(rows.entries(), ([i, row]) =>
    row.every((entry, j) => Math.abs(entry - at(at(rows, j), i)) <= rounding),
  );
  if (mirrored.every(Boolean) && at(eigenvalues, 0) >= -rounding) return matrix;
  throw new InputError("BAD_OPTION", "K must be symmetric, with no negative eigenvalue.");
}

export const buser = baseLearner(
  { K: optional(arrayOf(arrayOf(number()))), by, ...penaltyChecks },
  {
    positional: ["K"],
    *build({ variables, by, options, warn }) {
      const categorical = variables.find(({ levels }) => levels);
      if (categorical)
        throw new InputError("BAD_DATA", `${quote(categorical.name)} must be numeric.`);
      checkLimit(variables.length, limits.denseColumns, "The number of columns");
      if (!options.K && (options.df ?? options.lambda) !== undefined) {
        throw new InputError("BAD_OPTION", "df and lambda need a penalty K.");
      }
      const block = linear(variables, false);
      const penalty = options.K ? yield* userPenalty(options.K, block.size) : identity(block.size);
      const positions = variables.map(({ position }) => position);
      return varyingBy(
        {
          ...block,
          penalty,
          ...strength(options, warn, options.K ? 4 : undefined),
          variables: positions,
        },
        by,
      );
    },
  },
);
