import type { Presentation, Setting } from "../../contract/presentation";
import type { Model } from "../../persist/model";
import { termsOf } from "../fdboost/effects";
import { curveWords } from "../fdboost/presentation";
import { scaleOf } from "../lss/links";
import { present as presentLaw } from "../lss/presentation";
import { importanceOf } from "../lss/summary";
import { type CurveLaw, predictorOf } from "./fitting";

export function present(model: Model, state: CurveLaw, frozen: () => Model): Presentation<Model> {
  const { fit, layout, origin } = state;
  const { risk, words } = presentLaw(model.kind, fit, origin, frozen);
  const times = fit.parameters.flatMap(({ name, position }): Setting[] => {
    const time = origin.timeformulas[position];
    return time ? [[`In time, for ${name}`, time]] : [];
  });
  return {
    frozen,
    risk,
    terms: (aggregate) =>
      fit.parameters.flatMap((parameter) => {
        const own = {
          importance: importanceOf(fit, parameter),
          predictor: scaleOf(parameter),
          parameter: parameter.name,
        };
        return termsOf(predictorOf(state, parameter), own, aggregate);
      }),
    effectChoices: {},
    words(target) {
      const [ofLaw, ofCurves] = [words(target), curveWords(layout)];
      return {
        ...ofCurves,
        method: `${ofLaw.method} The outcome, some columns, or both are curves.`,
        settings: [...ofLaw.settings, ...times],
        reading: [...ofLaw.reading, "A coefficient tells how much each point of a curve counts."],
      };
    },
    coefficients: "effects",
  };
}
