// Cells that do not fit their column's type, or that stand for nothing.
import { at } from "../../arrays";
import { plural } from "../../text/format";
import { isPlaceholder, missingCells, spreadsheetErrors } from "./cells";
import type { Entry } from "./collector";
import { type Context, cite } from "./conventions";
import type { Expectation } from "./options";
import { badFile } from "./source";
import { countOf, type Survey } from "./survey";

export function refuseStrays(
  strays: Entry[],
  among: string,
  expected: Expectation,
  context: Context,
): never {
  const first = at(strays, 0);
  const others = countOf(strays) - 1;
  const more =
    others > 0 ? `, as ${others === 1 ? "is" : "are"} ${plural(others, "more cell")}` : "";
  const sentences = [
    `${cite(first, context)}, which is out of place among ${among}${more}.`,
    "Correct it; or, if it stands for a missing value, name it in the option alsoMissing.",
  ];
  if (first.row === 0 && context.sheet.delimiter !== undefined && context.sheet.rows > 1)
    sentences.push("If that row holds units, delete it; if it is the header, set the option skip.");
  if (!expected.type) {
    const types = `{ ${JSON.stringify(context.name)}: "text" }`;
    sentences.push(`If the column holds categories, set the option types to ${types}.`);
  }
  throw badFile(sentences.join(" "));
}

export function warnOfMissing(entry: Entry | undefined, context: Context): void {
  if (entry)
    context.settings.warn("READ_AS_MISSING", `${cite(entry, context)}, which was read as missing.`);
}

export function warnOfPlaceholders({ present, words }: Survey, context: Context): void {
  if (present.length === words.length) return;
  const kept = new Set(words);
  warnOfMissing(
    present.find((entry) => !kept.has(entry)),
    context,
  );
}

/** Among numbers or dates the usual codes can be nothing but missing, whatever the option lists. */
export function withoutUsualCodes(survey: Survey): Survey {
  const isUsual = ({ text }: Entry): boolean =>
    missingCells.has(text) || isPlaceholder(text) || spreadsheetErrors.has(text);
  return { ...survey, words: survey.words.filter((entry) => !isUsual(entry)) };
}
