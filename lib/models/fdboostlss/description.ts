import type { Description, TrainingRows } from "../../contract/description";
import { parseExpression } from "../../formula/parser";
import { curveReading, inputsOf } from "../fdboost/description";
import { describeLaw } from "../lss/description";
import type { JointFit } from "../lss/joint-fit";
import { type CurveLaw, jointCoder } from "./fitting";
import { readPoints } from "./predict";
import { foldsOfPoints, unitsOf } from "./resampling";

function overCurves<Model>(state: CurveLaw, points: TrainingRows<Model>): TrainingRows<Model> {
  return {
    ...points,
    units: unitsOf(state, "Resampling").units,
    judge: async (folds, reach, options) =>
      points.judge(await foldsOfPoints(state, folds, options), reach, options),
    refit: async (folds, options) =>
      points.refit(await foldsOfPoints(state, folds, options), options),
    example: undefined,
  };
}

export function describeCurveLaw<Model>(
  state: CurveLaw,
  asModel: (fit: JointFit) => Model,
): Description<Model> {
  const { fit, origin, layout } = state;
  const ofPoints = describeLaw(fit, origin, asModel);
  const { target, steps, start, hasQuantiles } = ofPoints;
  const coder = jointCoder(state);
  return {
    target,
    steps,
    start,
    hasQuantiles,
    inputs: inputsOf(coder, origin.weights),
    get training() {
      const { training } = ofPoints;
      return training && overCurves(state, training);
    },
    ...curveReading(coder, target, parseExpression(origin.response), state.sample),
    predict(data, options) {
      const { curves, rows, others } = readPoints(state, data, options, "This model");
      const predicted = ofPoints.predict(rows, others);
      return layout.time?.grid ? { ...predicted, curves: curves.count } : predicted;
    },
  };
}
