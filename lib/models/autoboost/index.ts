export type { Choices, ColumnChoice } from "./choices";
export { type AutoboostOptions, autoboost } from "./functions";
export type { AutoboostModel } from "./model";
export type { AutoboostFamily } from "./target";
