// Prints a scoring as one expression that SQLite and DuckDB both take.
import { at, positions } from "../arrays";
import { InputError, quote } from "../errors";
import { type Binding, bind, type Code, code, join, literal } from "./code";
import { type Condition, constantOf, type MathFunction, type Node, never } from "./nodes";
import { remembered } from "./remembered";
import type { Scoring } from "./scoring";
import {
  hashOf,
  infinity,
  isAbsent,
  labelOfNumber,
  readCell,
  spellingOf,
  textLiteral,
} from "./sql-cells";

/** Both databases limit an expression's depth to 1000, and each link of a chain counts. */
const longestChain = 32;

/** With an exponent, or it would be an integer, or in DuckDB a DECIMAL. */
function double(value: number): string {
  if (Number.isNaN(value)) return "NULL";
  const text = String(value).replace("Infinity", infinity);
  return text.includes("e") ? text : `${text}e0`;
}

/** For a number that is only compared with. */
const key = (value: number): string =>
  Number.isSafeInteger(value) ? String(value) : double(value);

function groupsOf<Item>(items: readonly Item[], size: number): Item[][] {
  return positions(Math.ceil(items.length / size)).map((k) =>
    items.slice(k * size, (k + 1) * size),
  );
}

function chain(items: readonly Code[], separator: string): Code {
  if (items.length <= longestChain) return code`(${join(items, separator)})`;
  const groups = groupsOf(items, longestChain).map((group) => chain(group, separator));
  return chain(groups, separator);
}

/** A branch for the values from `start` on. */
interface Step {
  start: number;
  value: Code;
}

/** Many steps are searched in two rounds, which is quicker than one and nests less than halving. */
function search(x: Code, steps: readonly Step[], rounds = 2): Code {
  if (steps.length === 1) return at(steps, 0).value;
  if (steps.length > 16 && rounds > 1) {
    const groups = groupsOf(steps, Math.ceil(Math.sqrt(steps.length)));
    const coarse = groups.map((group) => ({ ...at(group, 0), value: search(x, group, 1) }));
    return search(x, coarse, 1);
  }
  const cases = steps
    .slice(1)
    .map(({ start }, k) => code`WHEN ${x} < ${key(start)} THEN ${at(steps, k).value}`);
  return code`CASE ${join(cases, " ")} ELSE ${at(steps, steps.length - 1).value} END`;
}

function byCases(of: Code, cases: readonly [string, string | Code][], otherwise: Code): Code {
  if (cases.length === 0) return otherwise;
  // DuckDB copies what stands after CASE into every WHEN.
  of.named = true;
  const whens = cases.map(([match, value]) => code`WHEN ${match} THEN ${value}`);
  return code`CASE ${of} ${join(whens, " ")} ELSE ${otherwise} END`;
}

/** Control characters do not survive every editor and driver, and NUL ends the statement. */
const isAwkward = (label: string): boolean => /[\p{Cc}\u2028\u2029]/u.test(label);

function lookUp(of: Code, table: ReadonlyMap<string | number, number>, otherwise: Code): Code {
  const [plain, awkward]: [[string, string][], [string, string][]] = [[], []];
  for (const [match, value] of table) {
    if (typeof match === "number") plain.push([key(match), double(value)]);
    // No database can hold half a surrogate pair.
    else if (/\p{Cs}/u.test(match)) continue;
    else if (!isAwkward(match)) plain.push([textLiteral(match), double(value)]);
    else awkward.push([`'${Buffer.from(match).toString("hex").toUpperCase()}'`, double(value)]);
  }
  return byCases(of, plain, byCases(code`hex(${of})`, awkward, otherwise));
}

function applied(name: MathFunction, operands: Code[]): Code {
  const x = at(operands, 0);
  if (name === "log1p")
    return code`CASE WHEN abs(${x}) < 1e-4 THEN ${x} * (1 - ${x} * (5e-1 - ${x} / 3)) ELSE ln(1 + ${x}) END`;
  if (name === "expm1")
    return code`CASE WHEN abs(${x}) < 1e-4 THEN ${x} * (1 + ${x} * (5e-1 + ${x} / 6)) ELSE exp(${x}) - 1 END`;
  return code`${name === "log" ? "ln" : name}(${join(operands, ", ")})`;
}

class Printer {
  readonly columns = new Set<string>();
  /** Where one of these holds, a cell cannot be used. */
  readonly unusable: Code[] = [];
  readonly value = remembered((node: Node): Code => this.#value(node));
  readonly test = remembered((condition: Condition): Code => this.#test(condition));

  #choices(first: Extract<Node, { type: "choose" }>): Code {
    const cases: Code[] = [];
    let rest: Node = first;
    for (; rest.type === "choose"; rest = rest.no)
      cases.push(code`WHEN ${this.test(rest.condition)} THEN ${this.value(rest.yes)}`);
    return code`CASE ${join(cases, " ")} ELSE ${this.value(rest)} END`;
  }

  #pick(position: Code, branches: Node[]): Code {
    const cases = [...branches.entries()].filter(([, branch]) => constantOf(branch) !== 0);
    const among = (group: typeof cases): Code =>
      byCases(
        position,
        group.map(([k, branch]) => [String(k), this.value(branch)]),
        literal("0e0"),
      );
    const groups = groupsOf(cases, Math.max(64, Math.ceil(Math.sqrt(cases.length))));
    const steps = groups.map((group) => ({ start: at(group, 0)[0], value: among(group) }));
    return search(position, steps, 1);
  }

  #value(node: Node): Code {
    switch (node.type) {
      case "constant":
        return literal(double(node.value));
      case "read": {
        const { value, unusable } = readCell(node);
        this.columns.add(node.column);
        if (unusable) this.unusable.push(unusable);
        return value;
      }
      case "arithmetic":
        return code`(${this.value(node.left)} ${node.operator} ${this.value(node.right)})`;
      case "sum": {
        const long = node.terms.some(({ type }) => type !== "arithmetic" && type !== "constant");
        return chain(node.terms.map(this.value), long ? "\n    + " : " + ");
      }
      case "math": {
        // With a name of its own it would be computed outside the CASE that guards its domain.
        const inline = /^(log|sqrt|sin|cos|tan)/.test(node.name);
        return { ...applied(node.name, node.operands.map(this.value)), inline };
      }
      case "choose":
        return this.#choices(node);
      case "steps": {
        const steps = node.branches.map((branch, k) => ({
          start: node.cuts[k - 1] ?? -Infinity,
          value: this.value(branch),
        }));
        return search(this.value(node.of), steps);
      }
      case "pick":
        return this.#pick(this.value(node.of), node.branches);
      case "lookup":
        return lookUp(this.value(node.of), node.table, this.value(node.otherwise));
      case "label":
        return labelOfNumber(this.value(node.of));
      case "spelling":
        return spellingOf(this.value(node.of), node.wanted);
      case "hash":
        return hashOf(this.value(node.of), "fnv_");
    }
  }

  #test(condition: Condition): Code {
    const side = (node: Node): Code =>
      node.type === "constant" ? literal(key(node.value)) : this.value(node);
    switch (condition.type) {
      case "compare": {
        const { left, operator, right } = condition;
        return code`${side(left)} ${operator === "==" ? "=" : operator} ${side(right)}`;
      }
      case "missing":
        return code`${this.value(condition.of)} IS NULL`;
      case "among":
        return code`${this.value(condition.of)} IN (${condition.values.map(key).join(",")})`;
      case "not":
        // SQLite would take TRUE for a column of that name.
        return code`NOT COALESCE(${this.test(condition.condition)}, 0 = 1)`;
      default: {
        const { type, conditions } = condition;
        if (conditions.length === 0) return literal(type === "all" ? "0 = 0" : "0 = 1");
        return chain(conditions.map(this.test), type === "any" ? " OR " : " AND ");
      }
    }
  }
}

const folded = (name: string): string => name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

/** The start of names that hide no column. It also refuses columns that SQL cannot tell apart. */
function freePrefix(columns: ReadonlySet<string>): string {
  const seen = new Map<string, string>();
  for (const column of columns) {
    const twin = seen.get(folded(column));
    if (twin !== undefined) {
      const names = `${quote(twin)} and ${quote(column)}`;
      throw new InputError("UNSUPPORTED", `SQL cannot tell ${names} apart; rename one column.`);
    }
    seen.set(folded(column), column);
  }
  let prefix = "v";
  const hides = (name: string): boolean => new RegExp(`^${prefix}(_step)?\\d+$`).test(name);
  while ([...seen.keys()].some(hides)) prefix += "v";
  return prefix;
}

/** An expression names a value through a subquery of one row, with a step for each level. */
function withBindings(bindings: readonly Binding[], result: string, prefix: string): string {
  const levels = bindings.reduce((highest, { level }) => Math.max(highest, level), 0);
  if (levels === 0) return result;
  const step = (level: number): string => `${prefix}_step${level}`;
  const steps = positions(levels).map((k) => {
    const carried = bindings.filter(({ level, lastUse }) => level <= k && lastUse > k + 1);
    const columns = [
      ...(carried.length > 0 ? [carried.map(({ name }) => name).join(", ")] : []),
      ...bindings
        .filter(({ level }) => level === k + 1)
        .map(({ name, text }) => `${text} AS ${name}`),
    ];
    // The OFFSET keeps SQLite from copying each value into every place that uses it.
    const source = k === 0 ? "" : `\n  FROM ${step(k)} LIMIT 1 OFFSET 0`;
    return `${step(k + 1)} AS (SELECT\n  ${columns.join(",\n  ")}${source})`;
  });
  return `(WITH ${steps.join(",\n")}\nSELECT ${result} FROM ${step(levels)})`;
}

function mostProbable(shares: readonly Code[], classes: NonNullable<Scoring["classes"]>): Code {
  const labels = classes.map(String).map((label) => {
    if (!/[\0\p{Cs}]/u.test(label)) return textLiteral(label);
    const advice = "Set the option class to get one class's probability.";
    throw new InputError("UNSUPPORTED", `SQL cannot spell the class ${quote(label)}. ${advice}`);
  });
  // The first that no later one exceeds is the first of the greatest.
  const cases = shares.slice(0, -1).map((share, k) => {
    const leads = shares.slice(k + 1).map((other) => code`${share} >= ${other}`);
    return code`WHEN ${chain(leads, " AND ")} THEN ${at(labels, k)}`;
  });
  return code`CASE ${join(cases, " ")} ELSE ${at(labels, labels.length - 1)} END`;
}

/** Gives the value at the position `wanted`, or without one the most probable class. */
export function printSql(scoring: Scoring, wanted: number | undefined): string {
  const { refusals, blank, values, classes = [] } = scoring;
  const printer = new Printer();
  const value = printer.value(at(values, wanted ?? 0));
  const result = wanted === undefined ? mostProbable(values.map(printer.value), classes) : value;
  const conditions = [...refusals.map(({ when }) => when), blank].filter((own) => own !== never);
  const reasons = [
    ...conditions.map(printer.test),
    ...printer.unusable,
    ...[...printer.columns].flatMap((column) => isAbsent(column) ?? []),
  ];
  const nulls = reasons.map((reason) => code`\n  WHEN ${reason} THEN NULL`);
  const whole = code`CASE${join(nulls, "")}\n  WHEN abs(${value}) < ${infinity} THEN ${result}\nEND`;
  const prefix = freePrefix(printer.columns);
  const { bindings, text } = bind(whole, prefix);
  return withBindings(bindings, text, prefix);
}
