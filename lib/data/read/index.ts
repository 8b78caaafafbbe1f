export type { TableColumn } from "./interpret";
export type { ColumnType, ReadTableOptions } from "./options";
export type { TableSource } from "./source";
export { readTable } from "./table";
