import { at, own } from "../../arrays";
import { InputError, messageOf, quote } from "../../errors";
import { type DataFrame, hasMethods } from "./data-frame";

interface Series {
  dtype: { variant: string };
  cast(type: { variant: string }): Series;
  toArray(): unknown[];
}

/** The part of a polars data frame that is read. */
export interface PolarsFrame {
  /** The number of rows. */
  height: number;
  /** The names of the columns. */
  columns: string[];
  /** A column by its name. */
  getColumn(name: string): unknown;
}

/** polars hands no decimals to JavaScript, and rounds large whole numbers. Their text is exact. */
const fromText: Record<string, (text: string) => unknown> = {
  Decimal: Number,
  Int64: wholeNumber,
  UInt64: wholeNumber,
};

function wholeNumber(text: string): number | bigint {
  return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
}

function cellsOf(series: Series): unknown[] {
  const parse = own(fromText, series.dtype.variant);
  if (!parse) return series.toArray();
  const texts = series.cast({ variant: "String" }).toArray();
  return texts.map((text) => (typeof text === "string" ? parse(text) : null));
}

export function polarsFrame(frame: Record<string, unknown>): DataFrame | undefined {
  if (!hasMethods<PolarsFrame>(frame, "getColumn") || !Array.isArray(frame.columns)) {
    if (typeof frame.collectSync !== "function") return undefined;
    throw new InputError("BAD_DATA", "The data are a lazy frame. Give await frame.collect().");
  }
  const names = frame.columns;
  return {
    rows: frame.height,
    names,
    read: (position) => {
      const name = at(names, position);
      try {
        return cellsOf(frame.getColumn(name) as Series);
      } catch (cause) {
        const problem = `polars cannot give the column ${quote(name)} (${messageOf(cause)}).`;
        const advice = "Cast it to numbers or strings, or drop it.";
        throw new InputError("BAD_DATA", `${problem} ${advice}`, { cause });
      }
    },
  };
}
