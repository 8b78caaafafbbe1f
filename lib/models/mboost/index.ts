export type { BoostedKind, BoostedModel } from "./boosted-model";
export type { ConfidenceIntervals, ConfintOptions } from "./bootstrap";
export type { AicOptions, HatValues, InformationCriterion } from "./criteria";
export { type ExtractOptions, extract } from "./extract";
export { blackboost, gamboost, glmboost, mboost } from "./functions";
export type { Band, BandOptions, GamboostModel } from "./gamboost-model";
export type { GlmboostModel } from "./glmboost-model";
export type { SurvivalCurves } from "./survival";
export type { WaldTest } from "./wald";
