export type { Progress, TreeControls } from "../binding";
export type { Contribution, Explanation } from "./boost/explain";
export type { Importance } from "./boost/importance";
export type { NewDataOptions } from "./boost/prediction";
export type { Which } from "./boost/which";
export type { ColumnInput } from "./data/column";
export type { UnseenLevels } from "./data/encode";
export { type Cell, type Factor, type FactorOptions, factor } from "./data/factor";
export * from "./data/read";
export type { Data } from "./data/table";
export { type ErrorCode, FitError, InputError, SavedModelError, StatboostError } from "./errors";
export type { CustomFamily, FamilyName, FamilyOption } from "./families/options";
export type { BuiltFormula, Formula, Term } from "./formula/formula";
export type { PredictionIntervals } from "./intervals";
export * from "./models/autoboost";
export * from "./models/bt";
export * from "./models/compboost";
export * from "./models/fdboost";
export * from "./models/lincde";
export { type AnyModel, loadModel, type ModelKind, type ModelOfKind } from "./models/load";
export * from "./models/lss";
export * from "./models/mboost";
export * from "./models/mermboost";
export type { RunOptions } from "./native/jobs";
export type { LoadOptions } from "./persist/loader";
export type { Model, SavedModel, SerializeOptions } from "./persist/model";
export * from "./plot";
export { type Executor, type ExecutorRun, runTask } from "./resample/executor";
export { type CvOptions, cv, type Folds, type FoldsInput } from "./resample/folds";
export type { CrossValidation } from "./resample/risk";
export type { FailedFold, ResampleOptions } from "./resample/run";
export * from "./stability";
export {
  type BbsOptions,
  type BmonoOptions,
  type BmrfOptions,
  type BolsOptions,
  type BtreeOptions,
  type BuserOptions,
  bbs,
  bmono,
  bmrf,
  bols,
  brandom,
  bspatial,
  btree,
  buser,
  joined,
  kronecker,
  type PenaltyOptions,
  tensor,
} from "./terms/builders";
export type { Warning } from "./warnings";
