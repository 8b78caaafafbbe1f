// Which column is the target, and whether it goes to the library as classes.
import { at, isRecord, own } from "../arrays";
import type { Target } from "../contract/description";
import { factor } from "../data/factor";
import type { Columns } from "../data/read/table";
import type { Data } from "../data/table";
import { definitions } from "../families/definitions";
import { labelOf } from "../formula/deparse";
import { readFormula } from "../formula/formula";
import { namesIn } from "../formula/syntax";
import type { FitFlags } from "./models/kind";
import { splitFormula } from "./training";

/** The column that is predicted, if it is only one. */
export function targetColumn({ target, formula = [] }: FitFlags): string | undefined {
  if (target !== undefined) return target;
  const names = namesIn(readFormula(splitFormula(at(formula, 0)).formula).response);
  return names.length === 1 ? names[0] : undefined;
}

/** To the library true and false are 1 and 0. As the classes to predict, they keep their names. */
function withLabels(table: Columns, name: string): Data {
  const cells = own(table, name);
  if (!Array.isArray(cells) || !cells.some((cell) => typeof cell === "boolean")) return table;
  return { ...table, [name]: factor(cells.map((cell) => (cell === null ? null : String(cell)))) };
}

/** Whether the family's response is two classes. Undefined if the table has no such family. */
function takesTwoClasses(family: unknown): boolean | undefined {
  const name = String(isRecord(family) ? family.name : family);
  const found = Object.entries(definitions).find(
    ([key]) => key.toLowerCase() === name.toLowerCase(),
  );
  return found && found[1].response({ name }).shape === "twoClasses";
}

/** `usual` is whether the model takes booleans as classes when no family is named. */
export function withNamedClasses(table: Columns, flags: FitFlags, usual: boolean): Data {
  const { target, formula = [], family } = flags;
  if (!(family === undefined ? usual : takesTwoClasses(family))) return table;
  const name = target ?? labelOf(readFormula(splitFormula(at(formula, 0)).formula).response);
  return withLabels(table, name);
}

/** A model's training rows, with booleans or numbers as the classes that it took them for. */
export function withKnownClasses(table: Columns, { name, classes }: Target): Data {
  const cells = own(table, name);
  if (classes && cells instanceof Float64Array) return { ...table, [name]: factor(cells) };
  return classes?.includes("true") ? withLabels(table, name) : table;
}
