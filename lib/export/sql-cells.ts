// Reads a table's cells in SQL that SQLite and DuckDB both take. They have no function of dates in
// common, and name their types differently: SQLite in lower case, and DuckDB in upper case.
import { periodWords } from "../data/dates";
import { otherSpaces, plainSpelling, widthShift } from "../data/spelling";
import { InputError, quote } from "../errors";
import { type Code, code, literal } from "./code";
import type { Reading } from "./nodes";

/** Both read it as infinity. DuckDB's NaN is greater still. */
export const infinity = "1e999";

export function identifier(name: string): Code {
  if (name === "" || /[\0\p{Cs}]/u.test(name))
    throw new InputError("UNSUPPORTED", `SQL cannot name the column ${quote(name)}; rename it.`);
  return literal(`"${name.replaceAll('"', '""')}"`);
}

export const textLiteral = (text: string): string => `'${text.replaceAll("'", "''")}'`;

const asText = (cell: Code): Code => code`CAST(${cell} AS TEXT)`;
const asDouble = (cell: Code): Code => code`CAST(${cell} AS DOUBLE)`;

function isNumeric(cell: Code): Code {
  const types =
    "'integer', 'real', 'BOOLEAN', 'TINYINT', 'SMALLINT', 'INTEGER', 'BIGINT', 'FLOAT', 'DOUBLE'";
  return code`(typeof(${cell}) IN (${types}) OR typeof(${cell}) GLOB 'DECIMAL*')`;
}

/** DuckDB refuses to cast what is no number, so the cast must come after the test. */
function numberIf(test: Code, cell: Code): Code {
  return code`CASE WHEN ${test} THEN CASE WHEN ${asDouble(cell)} <= ${infinity} THEN ${asDouble(cell)} END END`;
}

/** Whole numbers as JavaScript prints them, without ".0". */
export function labelOfNumber(x: Code): Code {
  return code`CASE WHEN ${x} = floor(${x}) AND abs(${x}) < 1e18 THEN CAST(CAST(${x} AS BIGINT) AS TEXT) ELSE ${asText(x)} END`;
}

function label(cell: Code): Code {
  const number = labelOfNumber(numberIf(isNumeric(cell), cell));
  // Joining nothing to it drops the column's collation in SQLite, which might ignore case.
  return code`CASE WHEN ${isNumeric(cell)} THEN ${number} ELSE NULLIF(${asText(cell)} || '', '') END`;
}

const digits = (of: Code, from: number, length: number): Code =>
  code`CAST('0' || substr(${of}, ${String(from)}, ${String(length)}) AS DOUBLE)`;

/** The epoch milliseconds of ISO 8601 text, which is what DuckDB's dates and times are cast to. */
function parsedTime(text: Code): Code {
  const day = "[0-9][0-9][0-9][0-9]-[0-1][0-9]-[0-3][0-9]";
  const shaped = code`${text} GLOB '${day}' OR ${text} GLOB '${day}[T ][0-2][0-9]:[0-5][0-9]*'`;
  const iso = code`CASE WHEN (${shaped}) AND rtrim(substr(${text}, 17), '0123456789:.+- Z') = '' THEN replace(replace(replace(${text}, 'T', ''), ' ', ''), 'Z', '') END`;

  const [month, date] = [digits(iso, 6, 2), digits(iso, 9, 2)];
  // Years begin in March here, which puts each leap day last.
  const year = code`(${digits(iso, 1, 4)} - CASE WHEN ${month} < 3 THEN 1 ELSE 0 END)`;
  const months = code`(${month} + CASE WHEN ${month} < 3 THEN 9 ELSE -3 END)`;
  const days = code`(365 * ${year} + floor(${year} / 4) - floor(${year} / 100) + floor(${year} / 400) + floor((153 * ${months} + 2) / 5) + ${date} - 719469)`;

  const zoneAt = code`(15 + instr(replace(substr(${iso}, 16), '-', '+') || '+', '+'))`;
  const zone = code`replace(substr(${iso}, ${zoneAt}), ':', '')`;
  const ahead = code`CASE WHEN ${zone} GLOB '-*' THEN -1 ELSE 1 END * (60 * ${digits(zone, 2, 2)} + ${digits(zone, 4, 2)})`;
  const minutes = code`(1440 * ${days} + 60 * ${digits(iso, 11, 2)} + ${digits(iso, 14, 2)} - ${ahead})`;
  const seconds = digits(code`substr(${iso}, 1, ${zoneAt} - 1)`, 17, 6);
  return code`CASE WHEN ${month} BETWEEN 1 AND 12 AND ${date} BETWEEN 1 AND 31 THEN 60000 * ${minutes} + round(1000 * ${seconds}) END`;
}

/** The first day of a month or a quarter as ISO 8601 text, as parsePeriod() reads it; any other text as it is. */
function periodStart(given: Code): Code {
  const text = code`lower(${given})`;
  // DuckDB takes no plain hyphen in brackets, so it stands in the range from the space to the slash.
  const [four, apart] = ["[12][0-9][0-9][0-9]", "[a-z -/]"];
  const [leads, trails, short] = [
    `${four}${apart}*`,
    `*${apart}${four}`,
    "[a-z][a-z][a-z]*[ -/][0-9][0-9]",
  ].map((form) => code`${text} GLOB '${form}'`) as [Code, Code, Code];
  const last = (count: number): Code =>
    code`substr(${text}, length(${text}) - ${String(count - 1)})`;
  const before = (count: number): Code =>
    code`rtrim(substr(${text}, 1, length(${text}) - ${String(count)}), '-/ ')`;
  const century = code`CASE WHEN ${last(2)} < '69' THEN '20' ELSE '19' END`;
  const year = code`CASE WHEN ${leads} THEN substr(${text}, 1, 4) WHEN ${trails} THEN ${last(4)} ELSE ${century} || ${last(2)} END`;
  const word = code`CASE WHEN ${leads} THEN ltrim(substr(${text}, 5), '-/ ') WHEN ${trails} THEN ${before(4)} WHEN ${short} THEN ${before(2)} END`;
  // DuckDB copies what stands after CASE into every WHEN.
  word.named = true;
  const months = [...periodWords].map(
    ([own, month]) => `WHEN '${own}' THEN '-${String(month).padStart(2, "0")}-01'`,
  );
  return code`COALESCE(${year} || CASE ${word} ${months.join(" ")} END, ${given})`;
}

/** Hours since midnight, as parseClock() reads them. DuckDB's TIME is cast to such text. */
function parsedClock(given: Code): Code {
  const text = code`lower(trim(${given}))`;
  const halved = code`${text} GLOB '*[ap]m'`;
  const bare = code`CASE WHEN ${halved} THEN rtrim(substr(${text}, 1, length(${text}) - 2)) ELSE ${text} END`;
  const padded = code`CASE WHEN ${bare} GLOB '?:*' THEN '0' || ${bare} ELSE ${bare} END`;
  const [minutes, seconds] = ["[0-9][0-9]:[0-5][0-9]", "[0-9][0-9]:[0-5][0-9]:[0-5][0-9]"];
  const fraction = code`${padded} GLOB '${seconds}.?*' AND rtrim(substr(${padded}, 10), '0123456789') = ''`;
  const clock = code`CASE WHEN ${padded} GLOB '${minutes}' OR ${padded} GLOB '${seconds}' OR (${fraction}) THEN ${padded} END`;
  const hour = digits(clock, 1, 2);
  const noon = code`CASE WHEN ${text} GLOB '*pm' THEN 12 ELSE 0 END`;
  const whole = code`CASE WHEN NOT ${halved} THEN ${hour} WHEN ${hour} = 12 THEN ${noon} WHEN ${hour} BETWEEN 1 AND 11 THEN ${hour} + ${noon} END`;
  const hours = code`(${whole} + ${digits(clock, 4, 2)} / 60 + ${digits(clock, 7, 20)} / 3600)`;
  return code`CASE WHEN ${hours} <= 24 THEN ${hours} END`;
}

export interface ReadCell {
  value: Code;
  /** Whether the row is refused. */
  unusable?: Code;
}

export function readCell({ column, as, lenient }: Reading): ReadCell {
  const cell = identifier(column);
  if (as === "label") return { value: label(cell) };
  if (as === "clock") {
    const value = parsedClock(asText(cell));
    return { value, unusable: code`(${value} IS NULL AND ${asText(cell)} <> '')` };
  }
  if (as === "time" || as === "period") {
    const text = as === "period" ? periodStart(asText(cell)) : asText(cell);
    const value = code`COALESCE(${numberIf(isNumeric(cell), cell)}, ${parsedTime(text)})`;
    const unread = code`${value} IS NULL AND NOT ${isNumeric(cell)} AND ${asText(cell)} <> ''`;
    return {
      value,
      unusable: lenient ? undefined : code`(abs(${value}) = ${infinity} OR ${unread})`,
    };
  }
  if (lenient) return { value: numberIf(isNumeric(cell), cell) };
  // SQLite would cast any text to a number, if only to 0.
  return {
    value: numberIf(code`typeof(${cell}) <> 'text'`, cell),
    unusable: code`(typeof(${cell}) = 'text' AND ${asText(cell)} <> '')`,
  };
}

/**
 * Many builds of SQLite take the quoted name of a column that the table lacks for a text. Names
 * match in any case and texts do not, which tells them apart.
 */
export function isAbsent(column: string): Code | undefined {
  const other = column.replace(/[a-z]/i, (letter) =>
    letter < "a" ? letter.toLowerCase() : letter.toUpperCase(),
  );
  return other === column ? undefined : code`${identifier(column)} <> ${identifier(other)}`;
}

/** The characters that plainSpelling() turns into those of `wanted`, and that SQLite's lower() does not. */
function otherForms(wanted: readonly string[]): string[] {
  const letters = [...new Set(wanted.join(""))];
  const capitals = letters.flatMap((letter) => [letter.toUpperCase(), letter === "σ" ? "ς" : ""]);
  const ascii = [...letters, ...capitals].filter((letter) => /^[!-~]$/.test(letter));
  const wide = ascii.map((letter) => String.fromCharCode(letter.charCodeAt(0) + widthShift));
  return [...new Set([...capitals, ...wide])].filter(
    (form) =>
      /^[^\0-~]$/u.test(form) &&
      plainSpelling(form) !== form &&
      letters.includes(plainSpelling(form)),
  );
}

/** plainSpelling(), one character at a time, since SQLite has no translate(). */
export function spellingOf(text: Code, wanted: readonly string[]): Code {
  const forms = otherForms(wanted);
  const [from, to] = [forms, forms.map(plainSpelling)].map((all) => textLiteral(all.join("")));
  const spaces = [...otherSpaces].map((space) => space.charCodeAt(0));
  const [first, found] = ["substr(plain_rest, 1, 1)", `instr(${from}, substr(plain_rest, 1, 1))`];
  const plain = `CASE WHEN unicode(plain_rest) IN (${spaces}) THEN ' ' WHEN ${found} > 0 THEN substr(${to}, ${found}, 1) ELSE ${first} END`;
  // SQLite's substr() ends at a NUL, which would leave the label's beginning to be matched.
  const whole = asText(text);
  const letters = code`WITH RECURSIVE plain_(plain_rest, plain_done) AS (SELECT ${whole}, '' WHERE substr(${whole}, 1) = ${whole} UNION ALL SELECT substr(plain_rest, 2), plain_done || ${plain} FROM plain_ WHERE plain_rest <> '')`;
  return code`(${letters} SELECT lower(trim(plain_done)) FROM plain_ WHERE plain_rest = '')`;
}

/** labelHash(), over the UTF-16 units of a text. Neither database has the other's exclusive or. */
export function hashOf(text: Code, name: string): Code {
  const [rest, bits, low] = [`${name}rest`, `${name}bits`, `${name}low`];
  const point = `unicode(${rest})`;
  const surrogate = (unit: string): string => `${point} > 65535 THEN ${unit}`;
  const unit = `(CASE WHEN ${low} = 1 THEN 56320 + (${point} & 1023) WHEN ${surrogate(`55232 + (${point} >> 10)`)} ELSE ${point} END)`;
  const halfway = `${low} = 0 AND ${point} > 65535`;
  const next = [
    `CASE WHEN ${halfway} THEN ${rest} ELSE substr(${rest}, 2) END`,
    `((${bits} | ${unit}) - (${bits} & ${unit})) * 16777619 % 4294967296`,
    `CASE WHEN ${halfway} THEN 1 ELSE 0 END`,
  ];
  return code`(WITH RECURSIVE ${name}(${rest}, ${bits}, ${low}) AS (SELECT ${text}, CAST(2166136261 AS BIGINT), 0 UNION ALL SELECT ${next.join(", ")} FROM ${name} WHERE ${rest} <> '') SELECT ${bits} FROM ${name} WHERE ${rest} = '')`;
}
