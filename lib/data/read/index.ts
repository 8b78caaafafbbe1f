export type { TableColumn } from "./interpret";
export type { ColumnType, DateOrder, DecimalMark, ReadTableOptions } from "./options";
export type { TableSource } from "./source";
export { readTable } from "./table";
