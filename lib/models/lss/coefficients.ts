import { at } from "../../arrays";
import {
  additiveCoefficients,
  linearCoefficients,
  reportedColumns,
} from "../../boost/coefficients";
import { aggregate } from "../../boost/prediction";
import { which } from "../../boost/which";
import { InputError } from "../../errors";
import { anything, boolean, optional, readOptions, withDefault } from "../../options";
import type { JointFit } from "./joint-fit";
import { forParameters, parameterOf } from "./predict";

export function additiveCoef(fit: JointFit, given: unknown): unknown {
  const checks = { parameter: parameterOf(fit), which: anything, aggregate };
  const { parameter, ...options } = readOptions("coef", given, checks);
  return forParameters(fit, { parameter, ...options }, ({ predictor }) =>
    additiveCoefficients(predictor, options),
  );
}

export function linearCoef(fit: JointFit, given: unknown): unknown {
  const options = readOptions("coef", given, {
    parameter: parameterOf(fit),
    which: anything,
    aggregate,
    off2int: withDefault(boolean, false),
  });
  if (options.off2int && options.aggregate === "none")
    throw new InputError("BAD_OPTION", 'off2int needs aggregate "sum" or "cumsum".');
  return forParameters(fit, options, ({ predictor, offset }) => {
    const chosen = optional(which(predictor.structure.learners))(options.which, "which");
    const entries = linearCoefficients(
      predictor,
      chosen ?? reportedColumns(predictor),
      options.aggregate,
      options.off2int ? offset : undefined,
    );
    return Object.fromEntries(
      entries.map(([name, values]) => [name, options.aggregate === "sum" ? at(values, 0) : values]),
    );
  });
}
