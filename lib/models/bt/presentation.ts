import { at, concatenate } from "../../arrays";
import { Dependence } from "../../contract/dependence";
import {
  methods,
  type Performance,
  type Presentation,
  type StepCurve,
  stepsSetting,
} from "../../contract/presentation";
import { creditsOf, type Term } from "../../contract/term";
import { optional } from "../../options";
import type { Ensemble } from "./ensemble";
import { sumGains } from "./influence";
import { bestTreeCount, curvesOf, perfMethod } from "./performance";
import type { State } from "./state";

function termsOf(state: State, ensemble: Ensemble): Term[] {
  const { boosted, variables, rows, trainingRows, response } = state;
  const trees = boosted.ends.length;
  const training = rows?.columns.map((column) => column.subarray(0, trainingRows));
  return sumGains(state, trees).map(({ name, influence }, position) => ({
    name,
    importance: influence,
    credits: creditsOf([at(variables, position)]),
    selected: influence > 0,
    effects(settings) {
      const dependence = new Dependence(variables, training, (columns, count) => [
        ensemble.scores(columns, count, trees).map(Math.exp),
      ]);
      const { axis, curves } = dependence.along(position, settings);
      const [scale, { notes }] = [`Mean prediction of ${response}`, dependence];
      return [{ name, axes: [axis], values: concatenate(curves), scale, absolute: true, notes }];
    },
  }));
}

function riskOf(state: State): StepCurve[] {
  const { trainingError, validationError, cvError } = curvesOf(state);
  return [
    { name: "training", values: [state.boosted.init.trainingError, ...trainingError] },
    ...(validationError ? [{ name: "validation", values: validationError, first: 1 }] : []),
    ...(cvError ? [{ name: "cross-validation", values: cvError, first: 1 }] : []),
  ];
}

function recordedRisk(state: State) {
  const [{ cvError, validationError }, { init }] = [curvesOf(state), state.boosted];
  if (cvError) return { source: "cross-validation", values: [init.trainingError, ...cvError] };
  if (!validationError || init.validationError === undefined) return undefined;
  return { source: "a validation set", values: [init.validationError, ...validationError] };
}

function performanceOf(state: State, given: unknown): Performance {
  const method = optional(perfMethod)(given, "method");
  const curves = curvesOf(state);
  return {
    loss: `Tweedie deviance, power ${state.settings.tweediePower}`,
    best: method ? [[method, bestTreeCount(curves, method)]] : Object.entries(curves.best),
    outOfBag: curves.oob && { ...curves.oob, best: bestTreeCount(curves, "OOB") },
  };
}

export function present<Model>(
  model: Model,
  state: State,
  ensemble: Ensemble,
): Presentation<Model> {
  const { formula, settings, trainingRows, boosted } = state;
  return {
    frozen: () => model,
    terms: () => termsOf(state, ensemble),
    effectChoices: {},
    risk: () => riskOf(state),
    recordedRisk: () => recordedRisk(state),
    words: (target) => ({
      method: methods.trees,
      rows: trainingRows,
      unit: "row",
      settings: [
        ["Formula", formula],
        ["Family", `Tweedie with power ${settings.tweediePower}`],
        stepsSetting(boosted.ends.length, settings.shrinkage),
      ],
      reading: [
        `Each chart shows the mean prediction of ${target} if all rows had the same value in one column.`,
      ],
    }),
    performance: (method) => performanceOf(state, method),
  };
}
