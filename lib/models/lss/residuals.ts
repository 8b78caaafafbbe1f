import { at, concatenate } from "../../arrays";
import { combined } from "../../data/values";
import type { JointFit } from "./joint-fit";
import { asShares } from "./law";
import { parametersAt, predictorsOf } from "./predict";

/** Of the training rows. LssModel says what they are for each family. */
export function residuals(fit: JointFit): Float64Array {
  const { family } = fit.parts;
  const { columns } = fit.training("residuals()").response;
  const { predictors } = predictorsOf(fit, null, {});
  if (family.name === "custom") return family.user().gradients(columns, predictors, 0);
  if (family.outcome.type === "survival") {
    // The loss of a censored time is its cumulative hazard.
    const [time, status] = [at(columns, 0), at(columns, 1)];
    return combined(status, "-", family.losses([time, new Float64Array(time.length)], predictors));
  }
  const parameters = parametersAt(fit, predictors);
  const means = family.ofShares ? asShares(parameters) : [family.center(parameters)];
  return concatenate(means.map((mean, k) => combined(at(columns, k), "-", mean)));
}
