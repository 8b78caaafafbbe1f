import type { BasisDescription, TermDescription } from "../../binding";
import { at } from "../arrays";
import type { TrainingFrame } from "../data/frame";
import { InputError } from "../errors";
import { name } from "../formula/syntax";
import { identity, kronecker } from "./matrices";
import type { Structure } from "./structure";

function hasGrid(basis: BasisDescription): boolean {
  if (basis.kind === "beside") return basis.parts.some(hasGrid);
  return basis.kind === "grid";
}

/**
 * A multinomial model has a predictor for each class but the last. A term written with %O% says
 * itself how it varies over them; any other gets a copy for each, with the df of all the copies.
 */
export function repeatPerClass(
  structure: Structure,
  levels: readonly string[],
  frame: TrainingFrame,
): Structure {
  const classes = levels.slice(0, -1);
  const { position } = frame.add(
    name("(class)"),
    { values: Float64Array.from(classes.keys()), levels: classes },
    true,
  );
  const right: BasisDescription = {
    kind: "indicator",
    column: position,
    levels: classes.length,
    first: 0,
  };
  const learners = structure.learners.slice();
  const terms = structure.terms.map((term, k): TermDescription => {
    if (term.kind !== "ridge") {
      throw new InputError(
        "UNSUPPORTED",
        `${term.name}: the family multinomial takes gamboost's linear and smooth base-learners, such as bols and bbs.`,
      );
    }
    if (hasGrid(term.basis)) return term;
    learners[k] = { ...at(learners, k), auxiliary: [position] };
    return {
      ...term,
      basis: { kind: "grid", left: term.basis, right },
      penalty: kronecker(identity(classes.length), term.penalty),
      df: term.df === undefined ? undefined : term.df * classes.length,
    };
  });
  return { ...structure, terms, learners, grid: undefined };
}
