import { engineFit, type Fit } from "../../boost/fit";
import type { Importance } from "../../boost/importance";
import type { AnyModel } from "../../models/load";
import { scaleOf } from "../../models/lss/families";
import { jointFit } from "../../models/lss/joint-fit";
import { importanceOf } from "../../models/lss/summary";
import { additiveTerms, predictorScale } from "./additive";
import { compboostTerms } from "./compboost";
import type { Term } from "./effect";
import { functionalTerms } from "./functional";
import type { Additive } from "./grid-effects";
import { densityTerms, treeTerms } from "./trees";

function additiveOf(fit: Fit, importance: Importance[]): Additive {
  const { family, levels, training } = fit.parts;
  const copies = family.predictors(levels);
  const scale = `Effect on the ${predictorScale(fit)}`;
  return { predictor: fit.predictor, copies, columns: training?.columns, importance, scale };
}

/** The additive predictors of a model that holds any: one, or one for each parameter. */
export function predictorsOf(model: AnyModel): Additive[] {
  if (engineFit in model) return [additiveOf(model[engineFit], model.varimp())];
  if (!(jointFit in model)) return [];
  const fit = model[jointFit];
  return fit.parameters.map((parameter) => ({
    predictor: parameter.predictor,
    copies: 1,
    columns: fit.parts.training?.columns,
    importance: importanceOf(fit, parameter),
    scale: `Effect on ${scaleOf(parameter)}`,
    parameter: parameter.name,
  }));
}

/** The parts of any model, in its own order. `aggregate` sums base-learners on the same variables. */
export function termsOf(model: AnyModel, aggregate: boolean): Term[] {
  if (model.kind === "compboost") return compboostTerms(model, aggregate);
  if (model.kind === "fdboost") return functionalTerms(model, aggregate);
  if (model.kind === "bt") return treeTerms(model);
  if (model.kind === "lincde") return densityTerms(model);
  return predictorsOf(model).flatMap((additive) => additiveTerms(additive, aggregate));
}

/** The selected terms that tell rows apart, the most important first. */
export function ranked(terms: readonly Term[]): Term[] {
  return terms
    .filter(({ selected, constant }) => selected && !constant)
    .sort((a, b) => b.importance - a.importance);
}
