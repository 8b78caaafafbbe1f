import { quote } from "../../errors";
import type { Entry } from "./collector";
import { type DateOrder, type DecimalMark, dateOrders, type Settings } from "./options";
import type { Sheet } from "./sheet";
import { badFile } from "./source";
import type { Habits, Survey } from "./survey";

/** What understanding one column needs to know of the whole file. */
export interface Context {
  name: string;
  sheet: Sheet;
  habits: Habits;
  settings: Settings;
}

/** The start of a message about one cell. */
export function cite({ text, row }: Entry, { name, sheet }: Context): string {
  return `Column ${quote(name)} has ${quote(text)} in ${sheet.place(row)}`;
}

/** The column's decimal mark: as given, as its own cells show, or as the rest of the file shows. */
export function decimalMark(survey: Survey, context: Context): DecimalMark {
  const { settings, sheet, habits } = context;
  const known = settings.decimal ?? survey.mark;
  if (known) return known;
  const doubtful =
    survey.cells.firstMarked ??
    [...survey.numbers].find(([, readings]) => readings["."] !== readings[","])?.[0];
  if (!doubtful) return ".";
  const hasPoint = doubtful.text.includes(".");
  const [habit] = habits.marks.size === 1 ? habits.marks : [];
  // Semicolons are the mark of countries where 1.234 is a thousand; commas, of those where it is not.
  if (hasPoint && sheet.delimiter !== ";" && (habits.marks.size === 0 || habits.marks.has(".")))
    return ".";
  if (habit && !(hasPoint && sheet.delimiter === ",")) return habit;
  if (habits.marks.size === 0 && sheet.delimiter === ",") {
    const advice = 'If it is the decimal mark, set the option decimal to ",".';
    settings.warn(
      "THOUSANDS_ASSUMED",
      `${cite(doubtful, context)}; the comma was taken to separate thousands. ${advice}`,
    );
    return ".";
  }
  throw badFile(
    `${cite(doubtful, context)}, and nothing shows whether its ${hasPoint ? "point" : "comma"} ` +
      'is the decimal mark or separates thousands. Set the option decimal to "." or ",".',
  );
}

/** The order under which the dates are firsts of months, where the other has only January of each year. */
function monthlyOrder({ dates }: Survey): DateOrder | undefined {
  const readings = [...dates.values()];
  const years = new Set(readings.map(({ dmy }) => new Date(dmy).getUTCFullYear()));
  if (years.size < 2 || readings.length < 4) return undefined;
  return dateOrders.find((order) =>
    readings.every((own) => new Date(own[order]).getUTCDate() === 1),
  );
}

/** The same for the order of day and month. */
export function dateOrder(survey: Survey, context: Context): DateOrder {
  const { settings, habits } = context;
  const [habit] = habits.orders.size === 1 ? habits.orders : [];
  const known = settings.dateOrder ?? survey.order ?? habit;
  if (known) return known;
  for (const [entry, { dmy, mdy }] of survey.dates) {
    if (dmy === mdy) continue;
    const monthly = monthlyOrder(survey);
    if (monthly) {
      const advice = "If they are days of January, set the option dateOrder.";
      settings.warn(
        "DATE_ORDER_ASSUMED",
        `${cite(entry, context)}; its dates were taken for the first of each month. ${advice}`,
      );
      return monthly;
    }
    throw badFile(
      `${cite(entry, context)}, and nothing shows whether the day or the month comes first. ` +
        'Set the option dateOrder to "dmy" or "mdy".',
    );
  }
  return "dmy";
}
