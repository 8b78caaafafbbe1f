export type { ComponentwiseModel } from "../boost/candidates";
export type { Assumption } from "./bounds";
export {
  type FitFunctionName,
  type GlmnetLassoOptions,
  glmnetLasso,
  glmnetLassoMaxCoef,
  larsLasso,
  larsStepwise,
  type MaxCoefOptions,
  type Selection,
  type SelectionOptions,
} from "./fit-functions";
export type { SelectionData } from "./matrix";
export type { LassoFamily } from "./operations";
export {
  type ErrorControlOptions,
  type SamplingType,
  type StabselParameters,
  stabselParameters,
} from "./parameters";
export {
  type CoefficientPath,
  type GlmnetOptions,
  type GlmnetPath,
  glmnet,
  type LarsOptions,
  type LarsPath,
  lars,
} from "./paths";
export { rethreshold, type Stability } from "./result";
export {
  type FitFunctionArguments,
  type MatrixStabselOptions,
  type StabselOptions,
  stabsel,
} from "./stabsel";
export { type SubsampleOptions, subsample } from "./subsamples";
export type { FitFunction, FitFunctionResult } from "./user-function";
