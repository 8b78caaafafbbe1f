import type { PredictRowsOptions } from "../../contract/predict-rows";
import type { Data } from "../../data/table";
import { readOptions } from "../../options";
import { fitModel, withDefaults } from "../../persist/tuning";
import type { CustomLssName, LssFamilyName } from "../lss/families";
import type { WithCustom } from "../lss/functions";
import type { LssFormula, LssMethodName } from "../lss/options";
import { fitCurveLaw } from "./fitting";
import { FdboostLssModel } from "./model";
import { type FdboostLssOptions, fdboostLssChecks } from "./options";

type Curve = (number | null)[];

/** What a model of curves on a grid gives in place of single numbers. */
interface RowsOfLaws {
  /** A plain object for each curve, with a value for each time: of the mean, the parameters and any quantiles. */
  predictRows(
    newdata: Data,
    options?: PredictRowsOptions,
  ): { prediction: Curve; parameters: Record<string, Curve>; quantiles?: Record<string, Curve> }[];
}

/** The model that the options `timeformula` and `id` ask for. */
type ModelFor<
  Family extends LssFamilyName,
  Method extends LssMethodName,
  Time,
  Id,
> = Id extends string
  ? FdboostLssModel<Family, Method, "long">
  : Time extends null | undefined | "~ bols(1)" | "~bols(1)"
    ? FdboostLssModel<Family, Method, "scalar">
    : RowsOfLaws & FdboostLssModel<Family, Method, "regular">;

/** With a family of your own. */
export function fdboostLSS<
  Parameter extends string,
  Method extends LssMethodName = LssMethodName,
  const Time = undefined,
  Id = undefined,
>(
  formula: LssFormula<CustomLssName<NoInfer<Parameter>>>,
  data: Data,
  options: WithCustom<FdboostLssOptions<CustomLssName<NoInfer<Parameter>>>, Parameter> & {
    method?: Method;
    timeformula?: Time;
    id?: Id;
  },
): Promise<ModelFor<CustomLssName<Parameter>, Method, Time, Id>>;
/** With mstop "auto", the method is by default noncyclic. */
export function fdboostLSS<
  Family extends LssFamilyName = "GaussianLSS",
  Method extends LssMethodName = "noncyclic",
  const Time = undefined,
  Id = undefined,
>(
  formula: LssFormula<NoInfer<Family>>,
  data: Data,
  options: FdboostLssOptions<Family, Method> & { mstop: "auto"; timeformula?: Time; id?: Id },
): Promise<ModelFor<Family, Method, Time, Id>>;
/**
 * Boosts a functional regression for each parameter of the response's law, as fdboost does for one.
 * The response, the covariates or both are curves.
 */
export function fdboostLSS<
  Family extends LssFamilyName = "GaussianLSS",
  Method extends LssMethodName = "cyclic",
  const Time = undefined,
  Id = undefined,
>(
  formula: LssFormula<NoInfer<Family>>,
  data: Data,
  options?: FdboostLssOptions<Family, Method> & { timeformula?: Time; id?: Id },
): Promise<ModelFor<Family, Method, Time, Id>>;
export function fdboostLSS(formula: unknown, data: Data, options?: unknown): Promise<unknown> {
  const settle = (given: unknown) =>
    withDefaults(given, { stepRule: "scaled", method: "noncyclic" });
  return fitModel(options, { steps: "mstop", data, settle }, async (given) => {
    const checked = readOptions("fdboostLSS", given, fdboostLssChecks);
    return new FdboostLssModel(await fitCurveLaw(formula, data, checked));
  });
}
