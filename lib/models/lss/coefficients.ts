import {
  additiveCoefficients,
  columnCoefficients,
  linearCoefChecks,
} from "../../boost/coefficients";
import { aggregate } from "../../boost/prediction";
import { anything, readOptions } from "../../options";
import type { JointFit } from "./joint-fit";
import { forParameters, parameterOf } from "./predict";

export function coefficients(fit: JointFit, linear: boolean, given: unknown): unknown {
  const checks = linear ? linearCoefChecks : { which: anything, aggregate };
  const { parameter, ...options } = readOptions("coef", given, {
    parameter: parameterOf(fit),
    ...checks,
  });
  return forParameters(fit, { parameter, ...options }, ({ predictor, offset }) =>
    linear
      ? columnCoefficients(predictor, offset, options)
      : additiveCoefficients(predictor, options),
  );
}
