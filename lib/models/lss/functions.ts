import {
  additiveChecks,
  dfbaseChecks,
  linearChecks,
  soundTrees,
  treeChecks,
} from "../../boost/options";
import { additivePlanner, linearPlanner, type Planner, treePlanner } from "../../boost/plans";
import type { Data } from "../../data/table";
import type { CustomLssFamily } from "../../families/custom-law";
import { type Checked, type Checks, readOptions } from "../../options";
import { fitModel, withDefaults } from "../../persist/tuning";
import type { CustomLssName, LssFamilyName } from "./families";
import { fitDistributional, tabularChecks } from "./fitting";
import { LssModel } from "./model";
import type {
  BlackboostLssOptions,
  GamboostLssOptions,
  GlmboostLssOptions,
  LssFormula,
  LssMethodName,
} from "./options";
import type { LssKind } from "./summary";

/** The same options with a family of your own. */
export type WithCustom<Options, Parameter extends string> = Omit<Options, "family"> & {
  family: CustomLssFamily<Parameter>;
};

/** `own` checks the options that `plan` reads. */
function fitLaw<Kind extends LssKind, Own extends Checks>(
  kind: Kind,
  { formula, data, options }: Record<"formula" | "data" | "options", unknown>,
  own: Own,
  plan: (checked: Checked<Own>) => Planner,
  sound = (given: Record<string, unknown>) => withDefaults(given, { stepRule: "scaled" }),
): Promise<LssModel<Kind>> {
  // One count of updates can then be searched, and each parameter still gets as many as it needs.
  const settle = (given: Record<string, unknown>): unknown =>
    sound(given.method ? given : { ...given, method: "noncyclic" });
  return fitModel(options, { steps: "mstop", data, settle }, async (given) => {
    const checked = readOptions(kind, given, { ...tabularChecks, ...own }) as Checked<
      typeof tabularChecks
    > &
      Checked<Own>;
    const { fit, origin } = await fitDistributional(formula, data, plan(checked), checked);
    return new LssModel(kind, fit, origin);
  });
}

/** With a family of your own. */
export function glmboostLSS<Parameter extends string, Method extends LssMethodName = LssMethodName>(
  formula: LssFormula<CustomLssName<NoInfer<Parameter>>>,
  data: Data,
  options: WithCustom<GlmboostLssOptions<CustomLssName<NoInfer<Parameter>>>, Parameter> & {
    method?: Method;
  },
): Promise<LssModel<"glmboostLSS", CustomLssName<Parameter>, Method>>;
/** With mstop "auto", the method is by default noncyclic. */
export function glmboostLSS<
  Family extends LssFamilyName = "GaussianLSS",
  Method extends LssMethodName = "noncyclic",
>(
  formula: LssFormula<NoInfer<Family>>,
  data: Data,
  options: GlmboostLssOptions<Family, Method> & { mstop: "auto" },
): Promise<LssModel<"glmboostLSS", Family, Method>>;
/** Boosts a linear predictor for each parameter of the response's law, as glmboost does for one. */
export function glmboostLSS<
  Family extends LssFamilyName = "GaussianLSS",
  Method extends LssMethodName = "cyclic",
>(
  formula: LssFormula<NoInfer<Family>>,
  data: Data,
  options?: GlmboostLssOptions<Family, Method>,
): Promise<LssModel<"glmboostLSS", Family, Method>>;
export function glmboostLSS(
  formula: unknown,
  data: Data,
  options?: unknown,
): Promise<LssModel<"glmboostLSS">> {
  return fitLaw("glmboostLSS", { formula, data, options }, linearChecks, linearPlanner);
}

/** With a family of your own. */
export function gamboostLSS<Parameter extends string, Method extends LssMethodName = LssMethodName>(
  formula: LssFormula<CustomLssName<NoInfer<Parameter>>>,
  data: Data,
  options: WithCustom<GamboostLssOptions<CustomLssName<NoInfer<Parameter>>>, Parameter> & {
    method?: Method;
  },
): Promise<LssModel<"gamboostLSS", CustomLssName<Parameter>, Method>>;
/** With mstop "auto", the method is by default noncyclic. */
export function gamboostLSS<
  Family extends LssFamilyName = "GaussianLSS",
  Method extends LssMethodName = "noncyclic",
>(
  formula: LssFormula<NoInfer<Family>>,
  data: Data,
  options: GamboostLssOptions<Family, Method> & { mstop: "auto" },
): Promise<LssModel<"gamboostLSS", Family, Method>>;
/** Boosts an additive predictor for each parameter of the response's law, as gamboost does for one. */
export function gamboostLSS<
  Family extends LssFamilyName = "GaussianLSS",
  Method extends LssMethodName = "cyclic",
>(
  formula: LssFormula<NoInfer<Family>>,
  data: Data,
  options?: GamboostLssOptions<Family, Method>,
): Promise<LssModel<"gamboostLSS", Family, Method>>;
export function gamboostLSS(
  formula: unknown,
  data: Data,
  options?: unknown,
): Promise<LssModel<"gamboostLSS">> {
  return fitLaw(
    "gamboostLSS",
    { formula, data, options },
    { ...additiveChecks, ...dfbaseChecks },
    additivePlanner,
  );
}

/** With a family of your own. */
export function blackboostLSS<
  Parameter extends string,
  Method extends LssMethodName = LssMethodName,
>(
  formula: LssFormula<CustomLssName<NoInfer<Parameter>>>,
  data: Data,
  options: WithCustom<BlackboostLssOptions<CustomLssName<NoInfer<Parameter>>>, Parameter> & {
    method?: Method;
  },
): Promise<LssModel<"blackboostLSS", CustomLssName<Parameter>, Method>>;
/** With mstop "auto", the method is by default noncyclic. */
export function blackboostLSS<
  Family extends LssFamilyName = "GaussianLSS",
  Method extends LssMethodName = "noncyclic",
>(
  formula: LssFormula<NoInfer<Family>>,
  data: Data,
  options: BlackboostLssOptions<Family, Method> & { mstop: "auto" },
): Promise<LssModel<"blackboostLSS", Family, Method>>;
/** Boosts trees for each parameter of the response's law, as blackboost does for one. */
export function blackboostLSS<
  Family extends LssFamilyName = "GaussianLSS",
  Method extends LssMethodName = "cyclic",
>(
  formula: LssFormula<NoInfer<Family>>,
  data: Data,
  options?: BlackboostLssOptions<Family, Method>,
): Promise<LssModel<"blackboostLSS", Family, Method>>;
export function blackboostLSS(
  formula: unknown,
  data: Data,
  options?: unknown,
): Promise<LssModel<"blackboostLSS">> {
  return fitLaw(
    "blackboostLSS",
    { formula, data, options },
    treeChecks,
    ({ treeControls }) => treePlanner(treeControls),
    soundTrees,
  );
}
