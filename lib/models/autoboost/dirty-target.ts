import { plainSpelling } from "../../data/spelling";
import { quote } from "../../errors";
import { formatNumber, plural } from "../../text/format";
import type { Warn } from "../../warnings";
import type { End, Profile } from "./operations";

const placeholder = /^(\?+|#?n\/?a|nan|null|\.)$/;
const mostCodedClasses = 10;
/** Among fewer values a wide gap says little. */
const leastDistinct = 20;

function adviceFor(cell: string | number): string {
  return `If it means that the value is missing, read the table with the option alsoMissing set to ${quote(cell)}.`;
}

export function warnOfLabels(target: string, levels: readonly string[], warn: Warn): void {
  for (const level of levels.filter((label) => placeholder.test(plainSpelling(label))))
    warn(
      "TARGET_MISSING_CODE",
      `${quote(level)} is fitted as a class of ${quote(target)}. ${adviceFor(level)}`,
    );
}

/** Looks at one end of the values; `other` is the opposite one. */
function warnOfEnd(target: string, end: End, other: End, warn: Warn): void {
  const { value, count, next } = end;
  const [gap, rest] = [Math.abs(value - next), Math.abs(next - other.value)];
  const lone = value < 0 && next >= 0;
  const nines = /^-?9{2,}$/.test(String(value));
  const apart = gap > rest || ((lone || nines) && gap > rest / 20);
  const others = `the others lie from ${formatNumber(Math.min(next, other.value))} to ${formatNumber(Math.max(next, other.value))}`;
  const found = `${quote(target)} is ${formatNumber(value)} in ${plural(count, "row")}, while ${others}.`;
  if (count >= 3 && value !== 0 && Number.isInteger(value) && apart)
    warn("TARGET_MISSING_CODE", `${found} ${adviceFor(value)}`);
  else if (count < 3 && gap > 10 * rest)
    warn(
      "TARGET_OUTLIER",
      `${found} That can decide the whole fit: correct it, or set the option family to "huber".`,
    );
}

/** `mayBeClasses` is false once the user has named a family, or the numbers look like counts. */
export function warnOfNumbers(
  target: string,
  { whole, distinct, present, lowest, highest }: Profile,
  mayBeClasses: boolean,
  warn: Warn,
): void {
  if (mayBeClasses && whole && distinct <= mostCodedClasses && present >= 3 * distinct)
    warn(
      "TARGET_MAY_BE_CLASSES",
      `${quote(target)} has only ${distinct} different whole numbers, and is fitted as a quantity. If they stand for classes, set the option family to "multinomial".`,
    );
  if (!lowest || !highest || distinct < leastDistinct) return;
  warnOfEnd(target, lowest, highest, warn);
  warnOfEnd(target, highest, lowest, warn);
}
