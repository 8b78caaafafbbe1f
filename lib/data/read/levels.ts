import { clean, readBoolean } from "./cells";
import { orderShown, readDate } from "./dates";
import { markShown, readNumber } from "./numbers";
import type { Settings } from "./options";

/** The number that a text stands for, as a number, a boolean or a date. */
function quantity(text: string, { decimal, dateOrder }: Settings): number | undefined {
  const truth = readBoolean(text);
  if (truth !== undefined) return Number(truth);
  const date = readDate(text);
  const order = date && (dateOrder ?? orderShown(date) ?? (date.dmy === date.mdy && "dmy"));
  if (date) return order ? date[order] : undefined;
  const number = readNumber(text);
  return number?.unit === "" ? number[decimal ?? markShown(number) ?? "."] : undefined;
}

/** The value of a level that is spelled as JavaScript prints it. "007" is a label, and has none. */
function printedValue(level: string): number | undefined {
  if (level === "true" || level === "false") return Number(level === "true");
  if (String(Number(level)) === level) return Number(level);
  return new Date(level).toJSON() === level ? Date.parse(level) : undefined;
}

/** Finds a cell among a model's levels: by its text, or else by value, so that 1.0 is the level 1. */
export function levelFinder(
  levels: readonly string[],
  settings: Settings,
): (text: string) => string | undefined {
  const byText = new Map(levels.map((level) => [clean(level), level]));
  // Among labels such as "1.0" or "A", another spelling is another label.
  const values = levels
    .filter((level) => !/^\(.*\)$/.test(level))
    .map((level) => [printedValue(level), level] as const);
  const byValue = new Map(values.every(([value]) => value !== undefined) ? values : []);
  return (text) =>
    byText.get(text) ?? (byValue.size > 0 ? byValue.get(quantity(text, settings)) : undefined);
}
