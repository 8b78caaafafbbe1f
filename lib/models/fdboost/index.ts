export type { RiskFunction } from "./apply-folds";
export type { BootstrapCI, CoefficientBand } from "./bands";
export type { BootstrapCIOptions } from "./bootstrap";
export {
  anisotropicKronecker,
  type BbscOptions,
  type BconcurrentOptions,
  type BfpcOptions,
  type BhistOptions,
  type BhistxOptions,
  type BolscOptions,
  type BsignalOptions,
  bbsc,
  bconcurrent,
  bfpc,
  bhist,
  bhistx,
  bolsc,
  brandomc,
  bsignal,
  constantInTime,
  constrainedTensor,
  oneWayKronecker,
  oneWayTensor,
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
export type { Identifiability } from "./features";
export { type CurveCvOptions, cvLong, cvMa } from "./folds";
export { fdboost, integrationWeights, integrationWeightsLeft } from "./functions";
export type { LimitsFunction } from "./limits";
export type { FitMeasure, FitMeasureOptions, FunMseOptions } from "./measures";
export type { FdboostModel, FdboostParts } from "./model";
export type { FdboostOptions, NumInt, OffsetControl } from "./options";
export type { FdboostPrediction, FdboostPredictOptions, ResponseValues } from "./predict";
export type { ApplyFoldsOptions, FdboostCvriskOptions } from "./resampling";
export type { FdboostSummary, ResponseShape } from "./summary";
export type { CurveValidation, ValidateFDboostOptions } from "./validate";
