export type { LincdeCvriskOptions } from "./cross-validation";
export type { DensityExplainOptions } from "./explain";
export { lincdeBoost } from "./functions";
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
} from "./predict";
export type { DensityImportance, LincdeSummary } from "./summary";
export type { DensityNode } from "./trees";
