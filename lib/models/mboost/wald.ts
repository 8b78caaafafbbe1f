import { at } from "../../arrays";
import type { Fit } from "../../boost/fit";
import { InputError } from "../../errors";
import { checkLimit, limits } from "../../limits";
import { call } from "../../native/addon";

/** The test of one coefficient, from downstreamTest(). */
export interface WaldTest {
  /** The coefficient. */
  estimate: number;
  /** From the information matrix. */
  standardError: number;
  /** Two-sided, against a coefficient of 0. */
  pValue: number;
}

/** `coefficients` are those of all the columns, in model order. */
export function waldTests(
  fit: Fit,
  coefficients: readonly [string, number][],
): Record<string, WaldTest> {
  const { family, structure } = fit.parts;
  const purpose = "downstreamTest()";
  if (family.name !== "rcg")
    throw new InputError("UNSUPPORTED", `${purpose} needs the family rcg, not ${family.name}.`);
  checkLimit(coefficients.length, limits.denseColumns, `For ${purpose}, the number of columns`);
  const parts = structure.terms.flatMap((term) => ("basis" in term ? [term.basis] : []));
  const { standardErrors, pValues } = call("loss.waldTests", {
    design: call("basis.design", {
      basis: { kind: "beside", parts },
      ...fit.trainingRows(purpose),
    }),
    centres: structure.learners.map(({ centre }) => centre ?? 0),
    coefficients: coefficients.map(([, estimate]) => estimate),
    response: fit.training(purpose).response,
    f: fit.fitted(purpose),
    state: fit.state,
  });
  return Object.fromEntries(
    coefficients.map(([name, estimate], j) => [
      name,
      { estimate, standardError: at(standardErrors, j), pValue: at(pValues, j) },
    ]),
  );
}
