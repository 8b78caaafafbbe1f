// Names and numbers as plots and the report write them.
import { formatNumber, visible } from "./format";

/** A user's text without the characters that XML forbids. */
export function plain(text: string): string {
  return visible(text).replace(/[\p{Cs}\uFFFE\uFFFF]/gu, "\uFFFD");
}

/** Cut in the middle, since names that share a beginning differ at the end. */
export function shortened(text: string, most: number): string {
  const characters = [...plain(text)];
  if (characters.length <= most) return characters.join("");
  const tail = Math.floor(most / 3);
  const head = characters.slice(0, Math.floor(most) - tail - 1);
  return [...head, "…", ...characters.slice(-tail)].join("");
}

/** To three significant digits, with a true minus. */
export function figure(value: number, digits = 3): string {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-4 || size >= 1e15))
    return value.toExponential(digits - 1).replace(/^-/, "−");
  const written = size >= 10 ** digits ? Math.round(value) : formatNumber(value, digits);
  const grouped = size >= 10_000 ? written.toLocaleString("en-US") : String(written);
  return grouped.replace(/^-/, "−");
}

/** The same for an estimate, whose further digits are 0 however large it is. */
export function roughly(value: number, digits = 3): string {
  return figure(Number(value.toPrecision(digits)), digits);
}

export function signed(value: number): string {
  return value > 0 ? `+${roughly(value)}` : roughly(value);
}

export function percent(share: number): string {
  const size = Math.abs(share);
  if (size > 0 && size < 0.001) return "<0.1%";
  const fine = size < 0.1 || (size > 0.99 && size < 1);
  const hundredths =
    share > 0.999 && share < 1 ? 99.9 : Number((100 * share).toFixed(fine ? 1 : 0));
  return `${figure(hundredths)}%`;
}

/** "a", "a and b", "a, b and c". */
export function joined(items: readonly string[]): string {
  return items.length < 2 ? items.join("") : `${items.slice(0, -1).join(", ")} and ${items.at(-1)}`;
}
