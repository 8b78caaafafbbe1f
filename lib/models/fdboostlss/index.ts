export type { ParameterExplanation } from "./explain";
export { fdboostLSS } from "./functions";
export type { CurveIntervals, FdboostLssModel } from "./model";
export type { FdboostLssOptions } from "./options";
export type { FdboostLssNewDataOptions, FdboostLssPredictOptions } from "./predict";
export type { FdboostLssSummary } from "./summary";
