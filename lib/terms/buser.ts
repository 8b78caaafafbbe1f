import type { MatrixDescription } from "../../binding";
import { at, positions } from "../arrays";
import { cellAt, recode } from "../data/column";
import type { FrameVariable } from "../data/frame";
import type { Learning } from "../data/learning/learn";
import { expressionOf } from "../data/variable";
import { InputError, quote } from "../errors";
import type { Call } from "../formula/syntax";
import { checkLimit, limits } from "../limits";
import { call } from "../native/addon";
import { mapInTurns, type Steps, step } from "../native/steps";
import { arrayOf, type Check, type Checked, number, optional } from "../options";
import type { Warn } from "../warnings";
import {
  type BoundCall,
  baseLearner,
  bindCall,
  by,
  columnArgument,
  penaltyChecks,
} from "./base-learner";
import { dense, identity } from "./matrices";
import { type Block, dummies, linear, type Piece, strength, varyingBy } from "./piece";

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

/** A lone number is the penalty of one column. */
const rowsOfNumbers: Check<number[][]> = (value, name) =>
  arrayOf(arrayOf(number()))(typeof value === "number" ? [[value]] : value, name);

const checks = { K: optional(rowsOfNumbers), by, ...penaltyChecks };

function* penalised(
  block: Block,
  variables: readonly FrameVariable[],
  { K, ...options }: Checked<typeof checks>,
  warn: Warn,
): Steps<Piece> {
  checkLimit(block.size, limits.denseColumns, "The number of columns");
  if (!K && (options.df ?? options.lambda) !== undefined)
    throw new InputError("BAD_OPTION", "df and lambda need a penalty K.");
  return {
    ...block,
    penalty: K ? yield* userPenalty(K, block.size) : identity(block.size),
    ...strength(options, warn, K ? 4 : undefined),
    variables: variables.map(({ position }) => position),
  };
}

export const buser = baseLearner(checks, {
  positional: ["K"],
  *build({ variables, by, options, warn }) {
    const categorical = variables.find(({ levels }) => levels);
    if (categorical)
      throw new InputError("BAD_DATA", `${quote(categorical.name)} must be numeric.`);
    return varyingBy(yield* penalised(linear(variables, false), variables, options, warn), by);
  },
});

/** Its one variable tells which row of the fixed matrix X each row has. */
const indexedUser = baseLearner(
  { X: rowsOfNumbers, ...checks },
  {
    positional: ["X", "K"],
    mostVariables: 1,
    *build({ variables, by, options, frame, warn }) {
      const { X } = options;
      const size = X[0]?.length ?? 0;
      if (size === 0 || X.some((row) => row.length !== size))
        throw new InputError("BAD_OPTION", "X must have rows of one length.");
      const index = frame.column(at(variables, 0));
      const levels = positions(X.length).map(String);
      const values = recode(index, levels, -1);
      const stray = call("data.firstOutside", { values, lowest: 0 });
      if (stray >= 0) {
        throw new InputError(
          "BAD_DATA",
          `index must count the rows of X from 0 to ${X.length - 1}, but has ${quote(cellAt(index, stray))}.`,
        );
      }
      const rows = frame.add(expressionOf(at(variables, 0)), { values, levels });
      const basis = {
        kind: "transform",
        basis: dummies(rows, true).basis,
        matrix: dense(X),
      } as const;
      return varyingBy(yield* penalised({ basis, size }, [rows], options, warn), by);
    },
  },
);

/** Binds a call of buser if it has an `index`, which makes its X one of the `objects`. */
export function bindIndexed(written: Call, learning: Learning): BoundCall | undefined {
  const index = written.name === "buser" && written.args.find(({ name }) => name === "index");
  const value = index && columnArgument(index.value, "index");
  if (!value) return undefined;
  const args = [{ value }, ...written.args.filter((argument) => argument !== index)];
  return {
    ...bindCall({ ...written, args }, { buser: indexedUser }, learning),
    call: written,
  };
}
