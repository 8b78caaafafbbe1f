import { at, isRecord } from "../../arrays";
import { isFloat64Array } from "../../realm";
import { type Cell, factor, isMissing } from "../factor";
import { type DataFrame, fromDecimal, hasMethods } from "./data-frame";

/** The part of an Apache Arrow table that is read. */
export interface ArrowTable {
  /** The number of rows. */
  numRows: number;
  /** The names and types of the columns. */
  schema: { fields: readonly { name: string; type?: unknown }[] };
  /** A column by its name. */
  getChild(name: string): (Iterable<unknown> & { nullCount: number; toArray(): unknown }) | null;
}

type Vector = NonNullable<ReturnType<ArrowTable["getChild"]>> & {
  data?: readonly { dictionary?: Iterable<unknown> }[];
};

interface ArrowType {
  typeId?: number;
  scale?: number;
  isOrdered?: boolean;
  dictionary?: ArrowType;
  valueType?: ArrowType;
}

const typeIds = { decimal: 7, date: 8, timestamp: 10 };

/** What makes a cell of this type plain, unless it is so already. */
function converterOf(type: ArrowType): ((cell: unknown) => unknown) | undefined {
  const { typeId, scale = 0, dictionary, valueType } = type;
  if (dictionary) return converterOf(dictionary);
  // The cells of a date are epoch milliseconds, and those of a decimal its digits without the point.
  if (typeId === typeIds.date || typeId === typeIds.timestamp)
    return (time) => new Date(Number(time));
  if (typeId === typeIds.decimal) return (digits) => fromDecimal(String(digits), scale);
  return valueType && ((list) => cellsOf(list as Iterable<unknown>, valueType));
}

function cellsOf(vector: Iterable<unknown>, type: ArrowType): Cell[] {
  const convert = converterOf(type);
  return Array.from(vector, (cell) => (convert && cell != null ? convert(cell) : cell) as Cell);
}

function readVector(vector: Vector, type: ArrowType): unknown {
  if (type.isOrdered) {
    // Each batch of rows may bring further levels.
    const dictionaries = new Set(vector.data?.map(({ dictionary = [] }) => dictionary));
    const entries = [...dictionaries].flatMap((dictionary) => cellsOf(dictionary, type));
    const levels = [...new Set(entries)].filter((entry) => !isMissing(entry));
    return factor(cellsOf(vector, type), { levels, ordered: true });
  }
  const whole = vector.nullCount === 0 && !converterOf(type) ? vector.toArray() : undefined;
  return isFloat64Array(whole) ? whole : cellsOf(vector, type);
}

export function arrowFrame(table: Record<string, unknown>): DataFrame | undefined {
  if (!hasMethods<ArrowTable>(table, "getChild") || !isRecord(table.schema)) return undefined;
  const { fields } = (table as ArrowTable).schema;
  return {
    rows: table.numRows,
    names: fields.map(({ name }) => name),
    read: (position) => {
      const { name, type } = at(fields, position);
      const vector = table.getChild(name);
      return vector ? readVector(vector, isRecord(type) ? type : {}) : [];
    },
  };
}
