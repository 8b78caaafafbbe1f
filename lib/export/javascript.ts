// Prints a scoring as one function declaration.
import { at } from "../arrays";
import { bind, type Code, code, join, literal } from "./code";
import { type Helper, helpers } from "./javascript-helpers";
import { type Condition, constantOf, type Node, never, type Reading } from "./nodes";
import { remembered } from "./remembered";
import type { Scoring } from "./scoring";

/** In ASCII, and without what could end a script element, a comment or a template around it. */
function quoted(value: string | number | boolean): string {
  if (typeof value !== "string") return String(value);
  return JSON.stringify(value).replace(
    /[^ -~]|[<>/`$]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

class Printer {
  /** Built at the first call, and kept. */
  readonly tables: string[] = [];
  readonly helpers = new Set<Helper>();
  readonly value = remembered((node: Node): Code => this.#value(node));
  readonly test = remembered((condition: Condition): Code => this.#test(condition));

  helper(name: Helper): string {
    this.helpers.add(name);
    return name;
  }

  #table(text: string): string {
    return `tables[${this.tables.push(text) - 1}]`;
  }

  #read({ column, as, optional = false, lenient }: Reading): Code {
    this.helpers.add("refuse").add("cell");
    const flags = lenient ? [optional, true] : optional ? [true] : [];
    const given = [column, ...flags].map(quoted).join(", ");
    if (as === "label") return code`${this.helper("label")}(cell(${given}))`;
    if (as === "period") this.helpers.add("time");
    return code`${this.helper(as === "operand" ? "time" : as)}(${given})`;
  }

  /** A binary search among the branches from `first` to `last`. */
  #steps(x: Code, cuts: number[], branches: Node[], first: number, last: number): Code {
    if (first === last) return this.value(at(branches, first));
    const middle = (first + last) >> 1;
    const below = this.#steps(x, cuts, branches, first, middle);
    const above = this.#steps(x, cuts, branches, middle + 1, last);
    return code`(${x} < ${quoted(at(cuts, middle))} ? ${below} : ${above})`;
  }

  #pick(position: Code, branches: Node[]): Code {
    const values = branches.map(constantOf);
    if (!values.includes(undefined)) return code`(${this.#table(`[${values}]`)}[${position}] ?? 0)`;
    const cuts = [0, ...branches.map((_, k) => k + 1)];
    const zero: Node = { type: "constant", value: 0 };
    return this.#steps(position, cuts, [zero, ...branches, zero], 0, cuts.length);
  }

  #value(node: Node): Code {
    const all = (nodes: Node[], separator: string): Code => join(nodes.map(this.value), separator);
    switch (node.type) {
      case "constant":
        return literal(quoted(node.value));
      case "read":
        return this.#read(node);
      case "arithmetic":
        return code`(${this.value(node.left)} ${node.operator} ${this.value(node.right)})`;
      case "sum": {
        const long = node.terms.some(({ type }) => type !== "arithmetic" && type !== "constant");
        return code`(${all(node.terms, long ? "\n    + " : " + ")})`;
      }
      case "math":
        return code`Math.${node.name}(${all(node.operands, ", ")})`;
      case "choose":
        return code`(${this.test(node.condition)} ? ${this.value(node.yes)} : ${this.value(node.no)})`;
      case "steps":
        return this.#steps(this.value(node.of), node.cuts, node.branches, 0, node.cuts.length);
      case "pick":
        return this.#pick(this.value(node.of), node.branches);
      case "lookup": {
        const entries = [...node.table].map(([key, value]) => `[${quoted(key)},${value}]`);
        const table = this.#table(`new Map([${entries}])`);
        return code`(${table}.get(${this.value(node.of)}) ?? ${this.value(node.otherwise)})`;
      }
      case "label":
      case "spelling":
      case "hash":
        return code`${this.helper(node.type)}(${this.value(node.of)})`;
    }
  }

  #test(condition: Condition): Code {
    switch (condition.type) {
      case "compare": {
        const { left, operator, right } = condition;
        return code`${this.value(left)} ${operator === "==" ? "===" : operator} ${this.value(right)}`;
      }
      case "missing":
        return code`Number.isNaN(${this.value(condition.of)})`;
      case "among":
        return code`${this.#table(`new Set([${String(condition.values)}])`)}.has(${this.value(condition.of)})`;
      case "not":
        return code`!(${this.test(condition.condition)})`;
      default: {
        const { type, conditions } = condition;
        if (conditions.length === 0) return literal(String(type === "all"));
        return code`(${join(conditions.map(this.test), type === "any" ? " || " : " && ")})`;
      }
    }
  }
}

/** The statements that make the result of predictRows() from `values`. */
function resultLines({ classes, scored }: Scoring): string[] {
  if (!classes) return ["return { prediction: values[0] };"];
  if (scored) {
    const chosen = `[${classes.map(quoted).join(", ")}][Number(values[0] > 0)]`;
    return [`return { class: values[0] === null ? null : ${chosen}, prediction: values[0] };`];
  }
  // A computed key is an own property even if it is __proto__.
  const shares = classes.map((label, k) => `[${quoted(String(label))}]: values[${k}]`);
  return [
    "const best = values[0] === null ? -1 : values.indexOf(Math.max(...values));",
    `const chosen = [${classes.map(quoted).join(", ")}][best] ?? null;`,
    `return { class: chosen, probabilities: { ${shares.join(", ")} } };`,
  ];
}

export function printJavaScript(scoring: Scoring): string {
  const printer = new Printer();
  const refusals = scoring.refusals.map(({ when, message, shown }) => {
    const text = shown
      ? code`${quoted(`${message}: `)} + JSON.stringify(${printer.value(shown)})`
      : quoted(message);
    return code`if (${printer.test(when)}) ${printer.helper("refuse")}(${text});`;
  });
  const blanking = scoring.blank === never ? "" : "!blank && ";
  const statements = [
    ...refusals,
    ...(blanking ? [code`const blank = ${printer.test(scoring.blank)};`] : []),
    code`const values = [${join(scoring.values.map(printer.value), ", ")}]`,
    `  .map((value) => (${blanking}Number.isFinite(value) ? value : null));`,
  ];
  const { bindings, text } = bind(join(statements, "\n  "), "v");
  const { tables } = printer;
  const lines = [
    ...Object.entries(helpers)
      .filter(([name]) => printer.helpers.has(name as Helper))
      .map(([name, source]) => `const ${name} = ${source};`),
    ...(tables.length > 0
      ? [`const tables = (predict.tables ??= [\n    ${tables.join(",\n    ")},\n  ]);`]
      : []),
    ...bindings.map(({ name, text: value }) => `const ${name} = ${value};`),
    text,
    ...resultLines(scoring),
  ];
  return `function predict(row) {\n  ${lines.join("\n  ")}\n}`;
}
