import type { MatrixDescription } from "../../binding";
import { isRecord, positions } from "../arrays";
import type { FrameVariable } from "../data/frame";
import { InputError } from "../errors";
import { boolean, type Check, withDefault } from "../options";
import { baseLearner, by, penaltyChecks } from "./base-learner";
import {
  type ContrastChoice,
  contrasts,
  contrastsByVariable,
  contrastsFor,
  refuseStrayContrasts,
} from "./contrasts";
import { warnOfIdentifiers } from "./doubts";
import { differences, type Entry, identity, sparse, squared } from "./matrices";
import {
  type Block,
  beside,
  codeFactor,
  dummies,
  intercept,
  linear,
  type Piece,
  strength,
  supportsOf,
  varyingBy,
} from "./piece";

/**
 * [1, the variables]. Numbers are fitted about their means, which keeps a date in milliseconds as
 * accurate as any other number, and the intercept is moved back when it is reported.
 */
function withIntercept(variables: readonly FrameVariable[], choice: ContrastChoice): Block {
  const blocks = variables.map((variable) =>
    variable.levels
      ? codeFactor(variable, contrastsFor(variable, choice))
      : linear([variable], true),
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
  choice: ContrastChoice = "contr.treatment",
): Piece {
  refuseStrayContrasts(
    "contrasts.arg",
    choice,
    variables.filter(({ levels, logical }) => levels || logical),
  );
  const firstFactor = variables.find(({ levels }) => levels);
  if (coding === "everyLevel" && !firstFactor) {
    throw new InputError("BAD_DATA", "it needs a categorical variable; wrap numbers in factor().");
  }
  const code = (variable: FrameVariable): Block => {
    if (!variable.levels) return linear([variable], false);
    if (coding === "everyLevel" && variable === firstFactor) return dummies(variable, true);
    return codeFactor(variable, contrastsFor(variable, choice));
  };
  const block =
    coding === "intercept" ? withIntercept(variables, choice) : beside(variables.map(code));
  const ordinal = mayBeOrdinal && variables.length === 1 && firstFactor?.ordered;
  return {
    ...block,
    penalty: ordinal ? ordinalPenalty(block.size) : identity(block.size),
    lambda: 0,
    variables: variables.map(({ position }) => position),
    supports: supportsOf(variables),
  };
}

/** "contr.dummy" gives the first factor a column for every level, in place of the intercept. */
export const contrastsArg: Check<ContrastChoice | "contr.dummy"> = (value, name) => {
  if (value === "contr.dummy") return value;
  return isRecord(value) ? contrastsByVariable(value, name) : contrasts(value, name);
};

/** The design and penalty that the arguments `intercept` and `contrasts.arg` ask for. */
export function codedPiece(
  variables: readonly FrameVariable[],
  options: { intercept: boolean; contrastsArg: ContrastChoice | "contr.dummy" },
  mayBeOrdinal: boolean,
): Piece {
  if (options.contrastsArg !== "contr.dummy") {
    // A lone matrix is the design as it stands.
    const first = variables[0]?.matrix;
    const isMatrix = first && variables.every(({ matrix }) => matrix?.name === first.name);
    const coding = options.intercept && !isMatrix ? "intercept" : "noIntercept";
    return linearPiece(variables, coding, mayBeOrdinal, options.contrastsArg);
  }
  // A logical gives its TRUE column whatever the contrasts.
  if (variables.some(({ logical }) => logical) && !variables.some(({ levels }) => levels))
    return codedPiece(variables, { ...options, contrastsArg: "contr.treatment" }, mayBeOrdinal);
  if (options.intercept) return linearPiece(variables, "everyLevel", mayBeOrdinal);
  throw new InputError("BAD_OPTION", 'contrasts.arg = "contr.dummy" has no intercept to remove.');
}

export const bols = baseLearner(
  {
    by,
    intercept: withDefault(boolean, true),
    ...penaltyChecks,
    contrastsArg: withDefault(contrastsArg, "contr.treatment"),
  },
  {
    build({ variables, by, options, frame, warn }) {
      // With a penalty it is a random effect, for which one row to a level is no fault.
      if (!options.df && !options.lambda)
        warnOfIdentifiers([...variables, by], frame.observations, warn);
      return varyingBy({ ...codedPiece(variables, options, !by), ...strength(options, warn) }, by);
    },
  },
);

export const brandom = baseLearner(
  { by, ...penaltyChecks, contrastsArg: withDefault(contrastsArg, "contr.dummy") },
  {
    build({ variables, by, options, warn }) {
      const random = variables.filter(({ levels }) => levels).map(({ position }) => position);
      const piece = codedPiece(variables, { ...options, intercept: true }, !by);
      return varyingBy({ ...piece, ...strength(options, warn, 4), random }, by);
    },
  },
);
