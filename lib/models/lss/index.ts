export type { CustomLssFamily, CustomLssParameter } from "../../families/custom-law";
export type { CustomLssName, LssFamilyName, LssParameter } from "./families";
export { blackboostLSS, gamboostLSS, glmboostLSS } from "./functions";
export { type MakeGridOptions, makeGrid } from "./grid";
export type { ByParameter } from "./joint-model";
export type { LssCoefOptions, LssCvriskOptions, LssModel } from "./model";
export type { Stabilization } from "./operations";
export type {
  BlackboostLssOptions,
  GamboostLssOptions,
  GlmboostLssOptions,
  LssFormula,
  LssMethodName,
  LssOptions,
  PerParameter,
} from "./options";
export type { LssNewDataOptions, LssPredictOptions } from "./predict";
export type { MarginalIntervals, PredintOptions } from "./quantiles";
export type { CyclicCrossValidation } from "./resampling";
export type { LssKind, LssSummary, ParameterSummary } from "./summary";
