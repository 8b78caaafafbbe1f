export type { TableColumn } from "./interpret";
export type { ColumnType, DateOrder, DecimalMark, ReadTableOptions } from "./options";
export { readTable, type TableSource } from "./table";
