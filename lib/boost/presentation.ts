import { at, split } from "../arrays";
import {
  type Presentation,
  readingOfEffects,
  type StepCurve,
  stepsSetting,
  type Words,
} from "../contract/presentation";
import type { Family } from "../families/family";
import { columnLabels } from "../terms/labels";
import { additiveTerms } from "./additive-terms";
import { interceptName } from "./coefficients";
import { engineFit, type Fit } from "./fit";
import type { Additive } from "./grid-effects";
import { importance } from "./importance";
import type { PathModel } from "./path-model";
import type { Predictor } from "./predictor";

/** What a fit's predictor is, with the classes that it compares. */
export function predictorScale({ parts: { family, levels = [] } }: Fit): string {
  if (family.predictorPerClass) return `log-odds against “${levels.at(-1)}”`;
  return levels.length === 2 ? `${family.scale} of “${levels[1]}”` : family.scale;
}

/** How to read the height of an effect on a scale of this unit. */
export function describeHeights(unit: Family["unit"], scale: string, target: string): string {
  if (unit === "target") return `Heights are in the units of ${target}.`;
  const rises = {
    log: "a rise of 0.1 means about 10% more, and one of 0.7 twice as much",
    logOdds: "a rise of 0.7 doubles the odds",
    halfLogOdds: "a rise of 0.35 doubles the odds",
  };
  return `Heights are on the ${scale}${unit ? `: ${rises[unit]}` : ""}.`;
}

function additivePaths(predictor: Predictor): StepCurve[] {
  const { learners, terms, variables } = predictor.structure;
  return predictor.used.flatMap((learner) => {
    const [term, { name }] = [at(terms, learner), at(learners, learner)];
    if (!("basis" in term)) return [];
    const labels = columnLabels(term.basis, variables);
    const steps = split(at(predictor.coefficients([learner], "cumsum"), 0), labels.length);
    return labels.map((label, k) => ({
      name: labels.length > 1 ? `${name}: ${label}` : name,
      values: [0, ...steps.map((step) => at(step, k))],
    }));
  });
}

/** Each coefficient of the selected base-learners, from iteration 0. */
export function coefficientPaths(predictor: Predictor): StepCurve[] {
  const { learners, intercept, terms } = predictor.structure;
  if (terms.some(({ kind }) => kind !== "columns")) return additivePaths(predictor);
  const columns = predictor.used.filter((column) => column !== intercept);
  return predictor
    .coefficients(columns, "cumsum")
    .map((values, k) => ({ name: at(learners, at(columns, k)).name, values: [0, ...values] }));
}

export function withoutIntercept(coefficients: Record<string, number>): [string, number][] {
  return Object.entries(coefficients).filter(([name]) => name !== interceptName);
}

function additiveOf(model: PathModel): Additive {
  const fit = model[engineFit];
  const { family, levels, training, structure, path } = fit.parts;
  // A term must get no credit for merely breaking the ties that a score starts with.
  const risk = family.scoresClasses ? path.states.subarray(0, model.mstop + 1) : model.risk();
  return {
    predictor: fit.predictor,
    copies: family.predictors(levels),
    columns: training?.columns,
    importance: importance(structure.learners, model.selected(), risk, model.rows),
    risk,
    scale: `Effect on the ${predictorScale(fit)}`,
    classes: family.predictorPerClass ? levels : undefined,
  };
}

/** What all models that are one path of steps present alike. `family` is as the user would name it. */
export function presentPath<Model extends PathModel>(
  model: Model,
  method: string,
  family: Family = model[engineFit].parts.family,
): Presentation<Model> {
  const fit = model[engineFit];
  const eachClass = family.predictorPerClass;
  const words = (target: string): Words => {
    const scale = predictorScale(fit);
    return {
      method,
      rows: model.rows,
      unit: "row",
      settings: [
        ["Formula", model.formula],
        ["Family", String(family)],
        ["Effects add to", `the ${scale}`],
        stepsSetting(model.mstop, model.nu),
      ],
      reading: eachClass
        ? [
            "Each chart shows how one column, or a pair, favours each class while the others stay the same.",
            "Where one class is 0.7 above another, the odds of the first against the second are doubled.",
          ]
        : [readingOfEffects, describeHeights(family.unit, scale, target)],
    };
  };
  return {
    frozen: () => model.at(model.mstop),
    terms: (aggregate) => additiveTerms(additiveOf(model), aggregate),
    effectChoices: { center: true, eachClass },
    risk: () => [
      { name: fit.parts.path.oobRisk ? "validation" : "training", values: model.risk() },
    ],
    rmseOf: family.squaredError ? Math.sqrt : undefined,
    words,
  };
}
