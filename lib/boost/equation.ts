// The equation of a fit whose base-learners read the columns of a table.
import type { TermDescription } from "../../binding";
import { at, positions } from "../arrays";
import type { Equation, Summand } from "../contract/equation";
import type { Source } from "../data/variable";
import { InputError, naming } from "../errors";
import type { Structure } from "../terms/structure";
import type { Fit } from "./fit";
import { inverseLinkOf } from "./inverse-link";
import { parametersAt, startOf } from "./path";
import { Predictor } from "./predictor";
import { asFitted, productsOf, sizeOf } from "./products";
import { readTree } from "./read-tree";

/** A term, the position of its first base-learner, and those of them that have had a step. */
interface Selected {
  term: TermDescription;
  first: number;
  selected: number[];
}

type Effect = Pick<Summand, "products" | "forest">;

function selectedTerms({ structure, used }: Predictor): Selected[] {
  let end = 0;
  return structure.terms.flatMap((term) => {
    const first = end;
    end += term.kind === "columns" ? sizeOf(term.basis) : 1;
    const selected = used.filter((learner) => learner >= first && learner < end);
    return selected.length > 0 ? [{ term, first, selected }] : [];
  });
}

function effectsOf(predictor: Predictor, terms: readonly Selected[]): (own: Selected) => Effect {
  const { path, iteration } = predictor;
  const linear = terms.flatMap(({ term, selected }) => (term.kind === "tree" ? [] : selected));
  const fitted = new Map(predictor.coefficients(linear).map((own, k) => [at(linear, k), own]));
  return ({ term, first, selected }) => {
    if (term.kind === "tree") {
      const variables = term.variables.map(({ column }) => column);
      const trees = positions(iteration)
        .filter((step) => path.learners[step] === first)
        .map((step) => readTree(parametersAt(path, step), variables));
      return { products: [], forest: { trees, variables, by: term.by } };
    }
    const coefficients = new Float64Array(sizeOf(term.basis));
    for (const learner of selected) coefficients.set(fitted.get(learner) ?? [], learner - first);
    return { products: productsOf(term.basis, coefficients) };
  };
}

function readingOf(
  structure: Structure,
  { term, selected }: Selected,
): Omit<Summand, keyof Effect> {
  const { learners: all, variables, grid } = structure;
  const learners = selected.map((learner) => at(all, learner));
  const read = learners.flatMap(({ variables: own, auxiliary = [] }) => [...own, ...auxiliary]);
  if (grid && read.some((position) => at(variables, position).margin))
    throw new InputError(
      "UNSUPPORTED",
      "%O% predicts a grid and not a row, so it cannot be exported.",
    );
  return {
    name: learners.length === 1 ? at(learners, 0).name : term.name,
    variables: [...new Set(read)],
    random: learners.flatMap(({ random = [] }) => random),
    periods: learners.flatMap(({ supports = [] }) => supports.filter(({ cyclic }) => cyclic)),
  };
}

export function equationOf(fit: Fit, offsetSource: Source | undefined): Equation {
  const { structure, path, mstop, offset } = fit.parts;
  const terms = structure.terms.map((term) =>
    "basis" in term ? { ...term, basis: asFitted(term.basis) } : term,
  );
  const predictor = new Predictor({ ...structure, terms }, path, mstop);
  const selected = selectedTerms(predictor);
  const effectOf = effectsOf(predictor, selected);
  const summands = selected.map((own) =>
    naming(own.term.name, () => ({ ...readingOf(structure, own), ...effectOf(own) })),
  );
  return {
    variables: structure.variables,
    summands,
    starts: positions(fit.predictor.copies).map((k) => startOf(path, k)),
    offset: offset ?? offsetSource,
    link: inverseLinkOf(fit),
  };
}
