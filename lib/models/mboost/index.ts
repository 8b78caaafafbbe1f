export type { BoostedModel, CvriskOptions, FoldValues } from "./boosted-model";
export type { ConfidenceIntervals, ConfintOptions } from "./bootstrap";
export type { AicOptions, HatValues, InformationCriterion } from "./criteria";
export { type ExtractOptions, extract, type LearnerParts } from "./extract";
export { blackboost, gamboost, glmboost, type Matrices, mboost } from "./functions";
export type { Band, BandOptions, CoefOptions, GamboostModel } from "./gamboost-model";
export type { GlmboostModel, LinearCoefOptions } from "./glmboost-model";
export type {
  BlackboostOptions,
  BoostOptions,
  GamboostOptions,
  GlmboostOptions,
  MboostOptions,
} from "./options";
export type { Prediction, PredictOptions } from "./predict";
export type { BoostedSummary } from "./summary";
export type { SurvivalCurves } from "./survival";
export type { WaldTest } from "./wald";
