import type { BasisDescription, MatrixDescription, TermDescription } from "../../binding";
import { at } from "../arrays";
import type { TrainingFrame } from "../data/frame";
import type { Variable } from "../data/variable";
import { InputError } from "../errors";
import { name } from "../formula/syntax";
import { identity, kronecker } from "./matrices";
import type { Structure } from "./structure";

function hasGrid(basis: BasisDescription): boolean {
  if (basis.kind === "beside") return basis.parts.some(hasGrid);
  return basis.kind === "grid";
}

/** The variable that runs over a multinomial model's predictors: each class but the last. */
export function classVariable(
  levels: readonly string[],
): Variable & { levels: string[]; margin: Float64Array } {
  const classes = levels.slice(0, -1);
  return { name: "(class)", levels: classes, margin: Float64Array.from(classes.keys()) };
}

/** Adds that variable to the frame, and repeats the terms over it. */
export function repeatPerClass(
  structure: Structure,
  levels: readonly string[],
  frame: TrainingFrame,
): Structure {
  const variable = classVariable(levels);
  const column = { values: variable.margin, levels: variable.levels };
  return repeatOver(structure, frame.add(name(variable.name), column, true).position);
}

/**
 * A multinomial model has a predictor for each class but the last. A term written with %O% says
 * itself how it varies over them; any other gets a copy for each, with the df of all the copies.
 */
export function repeatOver(structure: Structure, position: number): Structure {
  const classes = at(structure.variables, position).levels ?? [];
  const right: BasisDescription = {
    kind: "indicator",
    column: position,
    levels: classes.length,
    first: 0,
  };
  const learners = structure.learners.slice();
  const terms = structure.terms.map((term, k): TermDescription => {
    if (term.kind !== "ridge" && term.kind !== "constrained") {
      throw new InputError(
        "UNSUPPORTED",
        `${term.name}: the family multinomial takes gamboost's linear and smooth base-learners, such as bols and bbs.`,
      );
    }
    if (hasGrid(term.basis)) return term;
    learners[k] = { ...at(learners, k), auxiliary: [position] };
    const repeated = (matrix: MatrixDescription) => kronecker(identity(classes.length), matrix);
    return {
      ...term,
      ...(term.kind === "constrained" && {
        constraints: repeated(term.constraints),
        endPenalty: term.endPenalty && repeated(term.endPenalty),
      }),
      basis: { kind: "grid", left: term.basis, right },
      penalty: repeated(term.penalty),
      df: term.df === undefined ? undefined : term.df * classes.length,
    };
  });
  return { ...structure, terms, learners, grid: undefined };
}
