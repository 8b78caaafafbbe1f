import { at } from "../../arrays";
import { type Explanation, explanation } from "../../boost/explain";
import { explainCurve, type PointExplanation } from "../fdboost/explain";
import { scaleOf } from "../lss/links";
import { type CurveLaw, predictorOf } from "./fitting";

/** One parameter at one time of a curve, taken apart. */
export interface ParameterExplanation extends PointExplanation {
  /** The name of the parameter. */
  parameter: string;
}

export function explain(
  state: CurveLaw,
  row: unknown,
  given: unknown,
): Record<string, unknown> | Explanation[] {
  const { fit, layout } = state;
  const byParameter = fit.named((parameter) =>
    explainCurve(predictorOf(state, parameter), row, given, (sum) => {
      const response = at(parameter.link.invert(Float64Array.of(sum.link)), 0);
      return explanation({ scale: scaleOf(parameter), ...sum, response });
    }),
  );
  if (!layout.time) return byParameter;
  return Object.entries(byParameter).flatMap(([parameter, points]) =>
    [points].flat().map((point) => Object.assign(point, { parameter })),
  );
}
