import type { DecimalMark } from "./options";

/** What a cell means under each decimal mark, NaN where it is no number, and what stood beside it. */
export type NumberReadings = Record<DecimalMark, number> & { unit: string };

function pattern(decimal: string, thousands: string): RegExp {
  // The second form is India's, as in 12,34,567.
  const grouped = `[1-9]\\d{0,2}(?:[${thousands} '’]\\d{3})+|[1-9]\\d?(?:${thousands}\\d\\d)+${thousands}\\d{3}`;
  return new RegExp(
    `^(?:(?:${grouped}|\\d+)(?:${decimal}\\d*)?|${decimal}\\d+)(?:[eE][+-]?\\d+)?$`,
  );
}

const patterns = { ".": pattern("\\.", ","), ",": pattern(",", "\\.") };

const parts =
  /^([+-]?) ?((?:[A-Z]{0,2}\p{Sc})?) ?([+-]?)([.,]?\d(?:[\d.,'’ ]*\d)?\.?(?:[eE][+-]?\d+)?)(-?) ?(%|\p{Sc}|[\p{L}°][\p{L}/]{0,11}\d?|)$/u;

/** Reads a number as people write it: 1,234.5, 1 234,5, (12), 12-, $5, 40% or 3.5 kg. */
export function readNumber(cell: string): NumberReadings | undefined {
  if (cell.length > 400) return undefined;
  const text = /^[ -~]*$/.test(cell) ? cell : cell.normalize("NFKC").replace(/[−–]/g, "-");
  if (/^[+-]?(?:inf|infinity|∞)$/i.test(text)) {
    const value = text.startsWith("-") ? -Infinity : Infinity;
    return { ".": value, ",": value, unit: "" };
  }
  const bracketed = text.startsWith("(") && text.endsWith(")");
  const match = parts.exec(bracketed ? text.slice(1, -1) : text);
  if (!match) return undefined;
  const [, outer = "", currency = "", inner = "", digits = "", trailing = "", suffix = ""] = match;
  const sign = (bracketed ? "-" : "") + outer + inner + trailing;
  if (sign.length > 1 || (currency && suffix)) return undefined;
  const under = (mark: DecimalMark): number => {
    if (!patterns[mark].test(digits)) return Number.NaN;
    const bare = digits.replace(mark === "." ? /[, '’]/g : /[. '’]/g, "").replace(",", ".");
    // Moving the point gives the same bits as 0.071 does, where 7.1 / 100 does not.
    return Number(`${sign}${bare}${suffix === "%" ? "e-2" : ""}`);
  };
  const readings = { ".": under("."), ",": under(","), unit: currency + suffix };
  return Number.isNaN(readings["."]) && Number.isNaN(readings[","]) ? undefined : readings;
}

/** The decimal mark, if only one of the two makes it a number. */
export function markShown(readings: NumberReadings): DecimalMark | undefined {
  if (Number.isNaN(readings[","])) return ".";
  return Number.isNaN(readings["."]) ? "," : undefined;
}

/** Whether it would lose something as a number: a zero in front, or its last digits. */
export function isCode(text: string): boolean {
  return /^0\d+$/.test(text) || (/^\d{16,}$/.test(text) && !Number.isSafeInteger(Number(text)));
}
