export { type AutoboostOptions, autoboost } from "./autoboost";
export type { Choices, ColumnChoice } from "./choices";
export type { AutoboostModel } from "./model";
export type { AutoboostFamily } from "./target";
