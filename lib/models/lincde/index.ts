export type { LincdeCvriskOptions } from "./cross-validation";
export { lincdeBoost } from "./function";
export type { LincdeModel } from "./model";
export type {
  BasisFunction,
  CenteringFunction,
  CenteringModel,
  Covariates,
  LincdeOptions,
  PriorFunction,
} from "./options";
export type {
  CellProbabilities,
  DensityCurves,
  DensityOptions,
  DensityPredictOptions,
  ObservedOptions,
} from "./prediction";
export type { DensityImportance, LincdeSummary } from "./summary";
export type { DensityNode } from "./trees";
