export type { EffectBandOptions, EffectBands } from "./bands";
export type { Choices, ColumnChoice } from "./choices";
export type { AutoboostFamily } from "./family";
export { autoboost } from "./functions";
export type { AutoboostModel } from "./model";
export type { AutoboostOptions, ColumnPair } from "./options";
export type { CalibratedIntervalOptions } from "./spread";
