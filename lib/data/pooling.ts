import { closest } from "fastest-levenshtein";
import { at } from "../arrays";
import { InputError, quote } from "../errors";
import { isCall, namesIn, operands } from "../formula/syntax";
import { call } from "../native/addon";
import { plural } from "../text/format";
import type { Warn } from "../warnings";
import { missingLevel, otherLevel } from "./cleaning";
import { asCategories, type Column, findLevels } from "./column";
import { encode, type UnseenLevels } from "./encode";
import { evaluate } from "./evaluate";
import { plainSpelling } from "./spelling";
import type { Table } from "./table";
import { combined, take } from "./values";
import { expressionOf, type Variable } from "./variable";

/** FNV-1a of the UTF-16 units. It lets a model know a rare label again without holding its text. */
export function labelHash(label: string): number {
  let hash = 0x811c9dc5;
  for (let k = 0; k < label.length; k++) hash = Math.imul(hash ^ label.charCodeAt(k), 0x01000193);
  return hash >>> 0;
}

/** Whether the model itself, and not the user's formula, pools the variable's other labels. */
export function poolsLabels(variable: Variable): boolean {
  return variable.expression !== undefined && isCall(expressionOf(variable), "lump");
}

function nearest(label: string, known: readonly string[]): string {
  const plain = known.map(plainSpelling);
  return at(known, plain.indexOf(closest(plainSpelling(label.slice(0, 100)), plain)));
}

const kept = new WeakMap<Variable, readonly string[]>();

/** The same array at each call, so that their plain spellings are not found again for every row. */
function keptLabels(variable: Variable): readonly string[] {
  const { levels = [] } = variable;
  const labels =
    kept.get(variable) ?? levels.filter((level) => level !== otherLevel && level !== missingLevel);
  kept.set(variable, labels);
  return labels;
}

/** The column whose labels are pooled, unless row objects all lack it. */
function pooledColumn(variable: Variable, table: Table): Column | undefined {
  const pooling = expressionOf(variable);
  const source = at(pooling.type === "call" ? operands(pooling) : [], 0);
  return namesIn(source).every((name) => table.has(name)) ? evaluate(source, table) : undefined;
}

/** The labels of new data that training never saw, and for each row whether it has one. */
function unseenIn(variable: Variable, known: readonly string[], column: Column) {
  const strange = findLevels(column, known, -1);
  if (call("data.firstOutside", { values: strange, lowest: 0 }) < 0) return undefined;
  const { values, levels } = asCategories(column);
  const weights = call("data.fill", {
    values: combined(strange, "<", [0]),
    low: 0,
    high: 1,
    gap: 0,
  });
  const counts = call("data.countLevels", { codes: values, levels: levels.length, weights });
  const pooled = new Set(variable.pooled);
  const isUnseen = levels.map((level, k) => at(counts, k) > 0 && !pooled.has(labelHash(level)));
  const labels = levels.filter((_, code) => isUnseen[code]);
  const marks = take(isUnseen.map(Number), values);
  const rows = counts.reduce((sum, count, code) => (isUnseen[code] ? sum + count : sum), 0);
  if (rows === 0) return undefined;
  return { labels, rows, marks: call("data.fill", { values: marks, low: 0, high: 1, gap: 0 }) };
}

/** encode() for such a variable. Without a `rule`, unseen labels are pooled too, and told of. */
export function encodePooled(
  variable: Variable,
  table: Table,
  rule: UnseenLevels | undefined,
  warn: Warn | undefined,
): Float64Array {
  const exact = encode(variable, table, "zero");
  const { name, levels = [] } = variable;
  const pools = exact.includes(-1) || exact.includes(levels.indexOf(otherLevel));
  const column = pools ? pooledColumn(variable, table) : undefined;
  if (!column) return exact;
  const known = keptLabels(variable);
  // The known labels are the first levels, so a position among them is a code.
  const codes = call("data.fill", {
    values: findLevels(column, known, levels.indexOf(otherLevel)),
    low: -1,
    high: levels.length,
    gap: levels.indexOf(missingLevel),
  });
  const unseen = rule || warn ? unseenIn(variable, known, column) : undefined;
  if (!unseen) return codes;
  if (rule === "zero" || rule === "missing") {
    const replaced = rule === "zero" ? -1 : Number.NaN;
    return codes.map((code, row) => (unseen.marks[row] ? replaced : code));
  }
  const shown = unseen.labels
    .slice(0, 3)
    .map(
      (label) =>
        `${quote(label)}${known.length > 0 ? ` (nearest: ${quote(nearest(label, known))})` : ""}`,
    );
  const more = unseen.labels.length > 3 ? ` and ${unseen.labels.length - 3} more` : "";
  const found = `${quote(name)} has labels that training never saw in ${plural(unseen.rows, "row")}: ${shown.join(", ")}${more}.`;
  if (rule === "error")
    throw new InputError(
      "BAD_DATA",
      `${found} To carry on, set unseenLevels to "zero" or "missing".`,
    );
  const effect = levels.includes(otherLevel) ? "the effect of rare labels" : "the average effect";
  warn?.(
    "UNSEEN_LEVELS",
    `${found} They get ${effect}; to refuse them, set unseenLevels to "error".`,
  );
  return codes;
}
