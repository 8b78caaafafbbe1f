import type { PathModel } from "../../boost/path-model";
import { describeHeights, predictorScale, presentPath } from "../../boost/presentation";
import type { Presentation, Setting, Words } from "../../contract/presentation";
import { termsOf } from "./effects";
import type { CurveFit } from "./fitting";
import type { Layout } from "./frame";

/** What the report says of any model of curves. */
export function curveWords({ time, curves }: Layout): Omit<Words, "method" | "settings"> {
  return {
    rows: curves,
    unit: time ? "curve" : "row",
    caveats: time && [
      "The best constant is one number for all times, so much of the model's lead may be due to the average curve, and not to any column.",
    ],
    reading: [
      "Each chart shows what one term adds to the prediction. A coefficient tells how much each point of a curve counts.",
    ],
  };
}

export function present(model: PathModel, state: CurveFit): Presentation<PathModel> {
  const { fit, layout, origin } = state;
  const common = presentPath(
    model,
    "A functional regression: an additive model in which the outcome, some columns, or both are curves.",
  );
  const words = (target: string): Words => {
    const { method, settings } = common.words(target);
    const time: Setting[] = origin.timeformula ? [["In time", origin.timeformula]] : [];
    const { reading, ...ofCurves } = curveWords(layout);
    return {
      ...ofCurves,
      method,
      settings: settings.toSpliced(1, 0, ...time),
      reading: [...reading, describeHeights(fit.parts.family.unit, predictorScale(fit), target)],
    };
  };
  const predictor = `the ${predictorScale(fit)}`;
  return {
    ...common,
    terms: (aggregate) => termsOf(state, { importance: model.varimp(), predictor }, aggregate),
    effectChoices: { confint: "effects" },
    words,
    coefficients: "effects",
  };
}
