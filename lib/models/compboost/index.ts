export type { OptimizerOption, PatienceOptions } from "../../boost/optimizers";
export type { SteeringOptions } from "../../boost/steering";
export type { ValidationOptions } from "../../boost/validation";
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
export type { CustomLoss, LossOption } from "./losses";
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
export type { CompboostOptions } from "./setup";
export type { CompboostSummary } from "./summary";
export type { TrainOptions as CompboostTrainOptions } from "./training";
export {
  type BoostLinearOptions,
  type BoostSplinesOptions,
  boostComponents,
  boostLinear,
  boostSplines,
} from "./wrappers";
