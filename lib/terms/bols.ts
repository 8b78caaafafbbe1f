import type { MatrixDescription } from "../../binding";
import { positions } from "../arrays";
import type { FrameVariable } from "../data/frame";
import { InputError } from "../errors";
import { boolean, oneOf, optional, withDefault } from "../options";
import { baseLearner, by, penaltyChecks } from "./base-learner";
import { warnOfIdentifiers } from "./doubts";
import { differences, type Entry, identity, sparse, squared } from "./matrices";
import {
  type Block,
  beside,
  dummies,
  intercept,
  linear,
  type Piece,
  strength,
  varyingBy,
} from "./piece";

/**
 * [1, the variables]. Numbers are fitted about their means, which keeps a date in milliseconds as
 * accurate as any other number, and the intercept is moved back when it is reported.
 */
function withIntercept(variables: readonly FrameVariable[]): Block {
  const blocks = variables.map((variable) =>
    variable.levels ? dummies(variable, false) : linear([variable], true),
  );
  const { basis, size } = beside([intercept, ...blocks]);
  const shifts: Entry[] = [];
  let column = 1;
  variables.forEach(({ levels, mean }, k) => {
    if (!levels) shifts.push([0, column, -mean]);
    column += blocks[k]?.size ?? 0;
  });
  if (shifts.length === 0) return { basis, size };
  const diagonal = positions(size).map((j): Entry => [j, j, 1]);
  return {
    basis: { kind: "reported", basis, matrix: sparse(size, size, [...diagonal, ...shifts]) },
    size,
  };
}

/** The first coefficient squared, plus the squared differences of neighbours. */
function ordinalPenalty(size: number): MatrixDescription {
  return squared({ kind: "stack", parts: [sparse(1, size, [[0, 0, 1]]), differences(size, 1)] });
}

type Coding = "intercept" | "noIntercept" | "everyLevel";

export function linearPiece(
  variables: readonly FrameVariable[],
  coding: Coding,
  mayBeOrdinal: boolean,
): Piece {
  const firstFactor = variables.find(({ levels }) => levels);
  if (coding === "everyLevel" && !firstFactor) {
    throw new InputError("BAD_DATA", "it needs a categorical variable; wrap numbers in factor().");
  }
  const code = (variable: FrameVariable): Block =>
    variable.levels
      ? dummies(variable, coding === "everyLevel" && variable === firstFactor)
      : linear([variable], false);
  const block = coding === "intercept" ? withIntercept(variables) : beside(variables.map(code));
  const ordinal = mayBeOrdinal && variables.length === 1 && firstFactor?.ordered;
  return {
    ...block,
    penalty: ordinal ? ordinalPenalty(block.size) : identity(block.size),
    lambda: 0,
    variables: variables.map(({ position }) => position),
  };
}

export const bols = baseLearner(
  {
    by,
    intercept: withDefault(boolean, true),
    ...penaltyChecks,
    contrastsArg: optional(oneOf("contr.treatment", "contr.dummy")),
  },
  {
    build({ variables, by, options, frame, warn }) {
      const everyLevel = options.contrastsArg === "contr.dummy";
      if (everyLevel && !options.intercept) {
        throw new InputError(
          "BAD_OPTION",
          'contrasts.arg = "contr.dummy" has no intercept to remove.',
        );
      }
      // With a penalty it is a random effect, for which one row to a level is no fault.
      if (!options.df && !options.lambda)
        warnOfIdentifiers([...variables, by], frame.observations, warn);
      const coding = everyLevel ? "everyLevel" : options.intercept ? "intercept" : "noIntercept";
      return varyingBy({ ...linearPiece(variables, coding, !by), ...strength(options, warn) }, by);
    },
  },
);

export const brandom = baseLearner(
  { by, ...penaltyChecks },
  {
    build({ variables, by, options, warn }) {
      const random = variables.filter(({ levels }) => levels).map(({ position }) => position);
      return varyingBy(
        { ...linearPiece(variables, "everyLevel", !by), ...strength(options, warn, 4), random },
        by,
      );
    },
  },
);
