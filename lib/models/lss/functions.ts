import { additiveChecks, dfbaseChecks, linearChecks, treeChecks } from "../../boost/options";
import { additivePlanner, linearPlanner, treePlanner } from "../../boost/plans";
import type { Data } from "../../data/table";
import { readOptions } from "../../options";
import type { LssFamilyName } from "./families";
import { fitDistributional } from "./fitting";
import { LssModel } from "./model";
import {
  type BlackboostLssOptions,
  type GamboostLssOptions,
  type GlmboostLssOptions,
  type LssFormula,
  type LssMethodName,
  lssChecks,
} from "./options";

/** Boosts a linear predictor for each parameter of the response's law, as glmboost does for one. */
export async function glmboostLSS<
  Family extends LssFamilyName = "GaussianLSS",
  Method extends LssMethodName = "cyclic",
>(
  formula: LssFormula<NoInfer<Family>>,
  data: Data,
  options?: GlmboostLssOptions<Family, Method>,
): Promise<LssModel<"glmboostLSS", Family, Method>> {
  const checked = readOptions("glmboostLSS", options, { ...lssChecks, ...linearChecks });
  const { fit, origin } = await fitDistributional(formula, data, linearPlanner(checked), checked);
  return new LssModel("glmboostLSS", fit, origin);
}

/** Boosts an additive predictor for each parameter of the response's law, as gamboost does for one. */
export async function gamboostLSS<
  Family extends LssFamilyName = "GaussianLSS",
  Method extends LssMethodName = "cyclic",
>(
  formula: LssFormula<NoInfer<Family>>,
  data: Data,
  options?: GamboostLssOptions<Family, Method>,
): Promise<LssModel<"gamboostLSS", Family, Method>> {
  const checks = { ...lssChecks, ...additiveChecks, ...dfbaseChecks };
  const checked = readOptions("gamboostLSS", options, checks);
  const { fit, origin } = await fitDistributional(formula, data, additivePlanner(checked), checked);
  return new LssModel("gamboostLSS", fit, origin);
}

/** Boosts trees for each parameter of the response's law, as blackboost does for one. */
export async function blackboostLSS<
  Family extends LssFamilyName = "GaussianLSS",
  Method extends LssMethodName = "cyclic",
>(
  formula: LssFormula<NoInfer<Family>>,
  data: Data,
  options?: BlackboostLssOptions<Family, Method>,
): Promise<LssModel<"blackboostLSS", Family, Method>> {
  const checked = readOptions("blackboostLSS", options, { ...lssChecks, ...treeChecks });
  const planner = treePlanner(checked.treeControls);
  const { fit, origin } = await fitDistributional(formula, data, planner, checked);
  return new LssModel("blackboostLSS", fit, origin);
}
