export type { CoefOptions, LinearCoefOptions } from "../../boost/coefficients";
export type { CvriskOptions, FoldValues } from "../../boost/cross-validation";
export type { LearnerParts } from "../../boost/learner-parts";
export type {
  BlackboostOptions,
  BoostOptions,
  GamboostOptions,
  GlmboostOptions,
  MboostOptions,
} from "../../boost/options";
export type { Prediction, PredictOptions } from "../../boost/predict";
export type { BoostedSummary } from "../../boost/summary";
export type { Matrices } from "../../data/matrices";
export type { BoostedModel } from "./boosted-model";
export type { ConfidenceIntervals, ConfintOptions } from "./bootstrap";
export type { AicOptions, HatValues, InformationCriterion } from "./criteria";
export { type ExtractOptions, extract } from "./extract";
export { blackboost, gamboost, glmboost, mboost } from "./functions";
export type { Band, BandOptions, GamboostModel } from "./gamboost-model";
export type { GlmboostModel } from "./glmboost-model";
export type { SurvivalCurves } from "./survival";
export type { WaldTest } from "./wald";
