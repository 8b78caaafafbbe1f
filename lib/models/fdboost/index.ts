export type { RiskFunction } from "./apply-folds";
export type { BootstrapCI, CoefficientBand } from "./bands";
export type { BootstrapCIOptions } from "./bootstrap";
export {
  type BbscOptions,
  type BconcurrentOptions,
  type BfpcOptions,
  type BhistOptions,
  type BolscOptions,
  type BsignalOptions,
  bbsc,
  bconcurrent,
  bfpc,
  bhist,
  bolsc,
  brandomc,
  bsignal,
  constantInTime,
} from "./builders";
export { type ClrOptions, clr } from "./clr";
export type {
  CoefficientCurve,
  CoefficientFunction,
  CoefficientSurface,
  FdboostCoefOptions,
} from "./coefficients";
export type { PointExplanation } from "./explain";
export type { Factorization, FactorizeOptions } from "./factorize";
export type { LimitsFunction } from "./features";
export { type CurveCvOptions, cvLong, cvMa } from "./folds";
export { fdboost, integrationWeights, integrationWeightsLeft } from "./functions";
export type { FitMeasure, FitMeasureOptions, FunMseOptions } from "./measures";
export type { FdboostModel, FdboostParts } from "./model";
export type { FdboostOptions, NumInt, OffsetControl } from "./options";
export type { FdboostPrediction, FdboostPredictOptions, ResponseValues } from "./predict";
export type { ApplyFoldsOptions, FdboostCvriskOptions } from "./resampling";
export type { FdboostSummary, ResponseShape } from "./summary";
export type { CurveValidation, ValidateFDboostOptions } from "./validate";
