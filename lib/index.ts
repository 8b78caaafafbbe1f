export type { Aggregate, Progress, StepRule, TreeControls } from "../binding";
export type { CoefOptions, LinearCoefOptions } from "./boost/coefficients";
export type { Contribution } from "./boost/contribution";
export type { CvriskOptions, FoldValues, RefitFunction } from "./boost/cross-validation";
export type { Explanation } from "./boost/explain";
export type { Importance, SelectionShare } from "./boost/importance";
export type { ExpandOption, LearnerParts } from "./boost/learner-parts";
export type {
  Optimizer,
  OptimizerArguments,
  OptimizerOption,
  PatienceOptions,
} from "./boost/optimizers";
export type {
  BlackboostOptions,
  BoostOptions,
  GamboostOptions,
  GlmboostOptions,
  MboostOptions,
} from "./boost/options";
export type { PathModel } from "./boost/path-model";
export type { Prediction, PredictOptions } from "./boost/predict";
export type { NewDataOptions, PredictionType } from "./boost/prediction";
export type { SteeringOptions } from "./boost/steering";
export type { BoostedSummary } from "./boost/summary";
export type { TabularModel, VariableNamesOptions } from "./boost/tabular-model";
export type { ValidationOptions } from "./boost/validation";
export type { Which } from "./boost/which";
export type { HeldOutError, Measure, RowOptions } from "./contract/description";
export type { EvaluateOptions, Evaluation } from "./contract/evaluate";
export type { VariableImportance } from "./contract/importance";
export type { Metrics } from "./contract/metrics";
export type { PredictRowsOptions, RowPrediction } from "./contract/predict-rows";
export type { ColumnInput } from "./data/column";
export type { UnseenLevels } from "./data/encode";
export { type Cell, type Factor, type FactorOptions, factor } from "./data/factor";
export type { Matrices } from "./data/matrices";
export * from "./data/read";
export { type DataSplit, type SplitOptions, splitData } from "./data/split";
export type { ArrowTable, Data } from "./data/table";
export type { PerRow } from "./data/weights";
export {
  type ErrorCode,
  FitError,
  type FitErrorCode,
  InputError,
  type InputErrorCode,
  SavedModelError,
  StatboostError,
} from "./errors";
export { type ExportOptions, exportModel } from "./export";
export { IPCweights, type IpcWeightsOptions } from "./families/censoring";
export type { FamilyName } from "./families/definitions";
export type { BinomialLink, CustomFamily, FamilyArguments, FamilyOption } from "./families/options";
export type { BuiltFormula, Formula, Term } from "./formula/formula";
export type { PredictionIntervals } from "./intervals";
export * from "./models/autoboost";
export * from "./models/bt";
export * from "./models/compboost";
export * from "./models/fdboost";
export * from "./models/fdboostlss";
export * from "./models/lincde";
export { type AnyModel, loadModel, type ModelKind, type ModelOfKind } from "./models/load";
export * from "./models/lss";
export * from "./models/mboost";
export * from "./models/mermboost";
export { type Engine, engine } from "./native/addon";
export type { RunOptions } from "./native/jobs";
export type { LoadOptions } from "./persist/loader";
export type { Model, SavedModel, SerializeOptions } from "./persist/model";
export type { Json } from "./persist/plain";
export type { TuningOptions } from "./persist/tuning";
export * from "./plot";
export { type Executor, type ExecutorRun, runTask } from "./resample/executor";
export {
  type CvOptions,
  cv,
  type Folds,
  type FoldsInput,
  type FoldType,
  type Resamplable,
} from "./resample/folds";
export type { CrossValidation } from "./resample/risk";
export type { FailedFold, ResampleOptions } from "./resample/run";
export * from "./stability";
export type { TreeOptions } from "./terms/btree";
export {
  type BbsOptions,
  type BmonoOptions,
  type BmrfOptions,
  type BolsOptions,
  type BradOptions,
  type BtreeOptions,
  type BuserOptions,
  bbs,
  bmono,
  bmrf,
  bols,
  brad,
  brandom,
  bspatial,
  btree,
  buser,
  joined,
  kronecker,
  type PenaltyOptions,
  type SplineOptions,
  tensor,
} from "./terms/builders";
export type { Contrast, Contrasts } from "./terms/contrasts";
export type { Constraint } from "./terms/shapes";
export type { TracedOptions } from "./text/trace";
export type { Warning } from "./warnings";
