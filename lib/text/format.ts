import { at } from "../arrays";
import type { Warning } from "../warnings";

/** A number to a few significant digits, for people. */
export function formatNumber(value: number, digits = 5): string {
  return Number.isInteger(value) ? String(value) : String(Number(value.toPrecision(digits)));
}

/** Aligned columns: text to the left, numbers to the right. Rows past `most` are only counted. */
export function formatTable(
  header: readonly string[],
  rows: readonly (readonly (string | number)[])[],
  most = 30,
): string {
  const shown = [header, ...rows.slice(0, most)].map((row) =>
    row.map((cell) => (typeof cell === "number" ? formatNumber(cell) : visible(cell))),
  );
  const widths = header.map((_, j) => Math.max(...shown.map((row) => at(row, j).length)));
  const pad = (cell: string, j: number): string =>
    typeof rows[0]?.[j] === "number" ? cell.padStart(at(widths, j)) : cell.padEnd(at(widths, j));
  const lines = shown.map((row) => `  ${row.map(pad).join("  ")}`.trimEnd());
  if (rows.length > most) lines.push(`  … and ${rows.length - most} more`);
  return lines.join("\n");
}

/** A user's text without the control characters that a terminal would act on. */
export function visible(text: string): string {
  return text.replace(/\p{Cc}/gu, "\uFFFD");
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export const inspect: unique symbol = Symbol.for("nodejs.util.inspect.custom");

/** Lets plain data print as `render` says, while it still clones and serialises as plain data. */
export function printable<Result extends object>(result: Result, render: () => string): Result {
  return Object.defineProperties(result, {
    toString: { value: render },
    [inspect]: { value: render },
  });
}

/** A model's settings, one to a line. Those without a value are left out. */
export function fieldLines(fields: Record<string, string | number | undefined>): string[] {
  return Object.entries(fields).flatMap(([label, value]) =>
    value === undefined ? [] : [visible(`  ${`${label}:`.padEnd(16)}${value}`)],
  );
}

export function warningLines(warnings: readonly Warning[]): string[] {
  return warnings.map(({ message }) => `Warning: ${visible(message)}`);
}

/** A formula short enough for a line of a printed model. */
export function shortFormula(formula: string): string {
  return formula.length > 300 ? `${formula.slice(0, 300)}…` : formula;
}
