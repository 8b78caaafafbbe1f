export { Compboost } from "./compboost";
export type { CustomBaselearner, DesignRows } from "./custom-learner";
export type { BaselearnerFactory, FactoryMeta } from "./factory";
export type { CompboostOptimizer } from "./fields";
export type {
  Coefficients as CompboostCoefficients,
  FeatureImportance,
  LoggerData,
} from "./history";
export type {
  BaselearnerArguments,
  BaselearnerType,
  SplineArguments,
  TensorArguments,
} from "./learner-options";
export type { LoggerArguments, StopArgs } from "./loggers";
export type { CustomLoss, Loss as CompboostLoss, LossArguments, LossOption } from "./losses";
export type {
  BaselearnerTrace,
  CompboostPlotData,
  EffectAxis,
  EffectCurve,
  EffectSurface,
  RowContributions,
} from "./plot-data";
export type {
  CompboostNewDataOptions,
  CompboostPrediction,
  CompboostPredictOptions,
} from "./predict";
export type { CompboostResponse } from "./response";
export type { ColumnTable } from "./rows";
export type { CompboostOptions, CompboostSettings } from "./setup";
export type { LearnerType, OobOffset, TimeUnit } from "./state";
export type { CompboostSummary } from "./summary";
export type { TrainOptions as CompboostTrainOptions } from "./training";
export {
  type BoostLinearOptions,
  type BoostSplinesOptions,
  boostComponents,
  boostLinear,
  boostSplines,
} from "./wrappers";
