// The equation of a fit whose base-learners read the columns of a table.
import type { TermDescription } from "../../binding";
import { at, positions } from "../arrays";
import type { Equation, Summand } from "../contract/equation";
import type { Source } from "../data/variable";
import { InputError, naming } from "../errors";
import type { Fit } from "./fit";
import { inverseLinkOf } from "./inverse-link";
import { startOf } from "./path";
import { Predictor } from "./predictor";
import { asFitted, productsOf, sizeOf } from "./products";
import { readTree } from "./read-tree";

/** The base-learners of a term, of which those in `selected` have had a step. */
interface Members {
  first: number;
  selected: number[];
}

function effectOf(
  predictor: Predictor,
  term: TermDescription,
  { first, selected }: Members,
): Pick<Summand, "products" | "forest"> {
  if (term.kind === "tree") {
    const { path, iteration } = predictor;
    const variables = term.variables.map(({ column }) => column);
    const trees = positions(iteration)
      .filter((step) => path.learners[step] === first)
      .map((step) => path.parameters.subarray(path.ends[step - 1] ?? 0, path.ends[step]))
      .map((flat) => readTree(flat, variables));
    return { products: [], forest: { trees, variables, by: term.by } };
  }
  const coefficients = new Float64Array(sizeOf(term.basis));
  for (const [k, own] of predictor.coefficients(selected).entries())
    coefficients.set(own, at(selected, k) - first);
  return { products: productsOf(term.basis, coefficients) };
}

function summandOf(predictor: Predictor, term: TermDescription, members: Members): Summand {
  const { learners: all, variables, grid } = predictor.structure;
  const learners = members.selected.map((learner) => at(all, learner));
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
    ...effectOf(predictor, term, members),
  };
}

export function equationOf(fit: Fit, offsetSource: Source | undefined): Equation {
  const { structure, path, mstop, offset } = fit.parts;
  const terms = structure.terms.map((term) =>
    "basis" in term ? { ...term, basis: asFitted(term.basis) } : term,
  );
  const predictor = new Predictor({ ...structure, terms }, path, mstop);
  const used = new Set(predictor.used);
  let next = 0;
  const summands = terms.flatMap((term) => {
    const first = next;
    next += term.kind === "columns" ? sizeOf(term.basis) : 1;
    const selected = positions(next - first)
      .map((k) => first + k)
      .filter((learner) => used.has(learner));
    if (selected.length === 0) return [];
    return [naming(term.name, () => summandOf(predictor, term, { first, selected }))];
  });
  return {
    variables: structure.variables,
    summands,
    starts: positions(fit.predictor.copies).map((k) => startOf(path, k)),
    offset: offset ?? offsetSource,
    link: inverseLinkOf(fit),
  };
}
