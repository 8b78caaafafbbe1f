import { at } from "../../arrays";
import { parsePeriod } from "../dates";
import { readBoolean } from "./cells";
import type { Entry } from "./collector";
import { type Context, cite } from "./conventions";
import { isCode } from "./numbers";
import type { ColumnType } from "./options";
import { commonest, countOf, type Survey } from "./survey";
import { holdsOnly } from "./times";

/** A few words among values are mistakes. Many different ones make a column of labels. */
function areMistakes(strays: Entry[], { cells, words }: Survey): boolean {
  const count = countOf(strays);
  const values = cells.numbers + countOf(words) - count;
  if (count <= values / 9 || (count <= 2 && count <= values)) return true;
  if (strays.length > 3 || values <= 10) return false;
  return new Set(cells.sample()).size + words.length - strays.length > 10;
}

/** The unit that most of the numbers have, and the texts that are no number in that unit. */
export function sortNumbers({ cells, words, numbers }: Survey): { unit: string; strays: Entry[] } {
  const votes = Array.from(numbers, ([entry, { unit }]): [string, number] => [unit, entry.count]);
  const unit = commonest([["", cells.numbers], ...votes]) ?? "";
  const fits = (own: string | undefined): boolean =>
    own === unit || (own !== undefined && /^\p{Sc}$/u.test(own + unit));
  const strays = words.filter((entry) => !fits(numbers.get(entry)?.unit));
  const currencies = new Set(votes.map(([own]) => own).filter((own) => own !== ""));
  if (strays.length > 0 || currencies.size <= 1) return { unit, strays };
  return { unit, strays: words.filter((entry) => numbers.get(entry)?.unit !== unit) };
}

const hasFraction = ({ text }: Entry): boolean => /\d[.,]\d/.test(text);

/** A few whole numbers with one suffix, such as 3G and 4G, or "36 months" and "60 months". */
function areSuffixedLabels({ numbers }: Survey, unit: string): boolean {
  if (!/^\p{L}[^\p{Sc}]*$/u.test(unit)) return false;
  const measured = [...numbers].filter(([, readings]) => readings.unit === unit);
  return measured.length <= 10 && !measured.some(([entry]) => hasFraction(entry));
}

/** Whether a column that is all numbers holds codes, which are labels. */
function areCodes({ cells, words }: Survey, context: Context): boolean {
  if (cells.mark || words.some(hasFraction)) return false;
  const codes = words.filter(({ text }) => isCode(text));
  const [code] = codes;
  if (!code) return false;
  // Codes have one length. A rare 05 among numbers of all sizes is only a way to type 5.
  const isRare = countOf(codes) < cells.numbers / 10;
  if (isRare && cells.sample().some((value) => String(value).length !== code.text.length))
    return false;
  const advice = `For numbers, set the option types to { ${JSON.stringify(context.name)}: "number" }.`;
  context.settings.warn(
    "CODES_AS_TEXT",
    `${cite(code, context)}, so it was read as labels. ${advice}`,
  );
  return true;
}

/** The type that the cells suggest. One that a few of them do not fit is then refused by those. */
export function findType(survey: Survey, mayBeText: boolean, context: Context): ColumnType {
  const { cells, present, words, dates } = survey;
  if (cells.declared === "date" || (cells.declared === "text" && mayBeText)) return cells.declared;
  if (words.length === 0)
    return mayBeText && cells.numbers === 0 && present.length > 0 ? "text" : "number";
  if (cells.numbers === 0 && words.every(({ text }) => readBoolean(text) !== undefined))
    return "boolean";

  if (mayBeText && cells.numbers + survey.numbers.size + dates.size === 0) return "text";

  const { unit, strays } = sortNumbers(survey);
  const [filled, dated] = [cells.numbers + countOf(words), countOf(dates.keys())];
  const numeric = filled - countOf(strays);
  if (!mayBeText) return dated > numeric ? "date" : "number";
  if (dated > numeric) {
    const undated = words.filter((entry) => !dates.has(entry));
    return dated >= filled / 2 && areMistakes(undated, survey) ? "date" : "text";
  }
  if (areSuffixedLabels(survey, unit)) return "text";
  if (strays.length === 0) return areCodes(survey, context) ? "text" : "number";
  // 2024Q1 is also a number with a unit.
  if (holdsOnly(survey, parsePeriod)) return "text";
  if (numeric > 0 && areMistakes(strays, survey)) return "number";
  if (numeric >= filled / 2 && unit === "")
    context.settings.warn(
      "NUMBERS_AS_TEXT",
      `${cite(at(strays, 0), context)} among numbers, so it was read as categories.`,
    );
  return "text";
}
