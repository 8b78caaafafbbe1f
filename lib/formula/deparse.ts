import { isArrayLike, isRecord } from "../arrays";
import { keywords } from "./parser";
import { asWritten } from "./strata";
import {
  type Call,
  type Expression,
  notPrecedence,
  type ParsedFormula,
  precedence,
  signPrecedence,
} from "./syntax";

function quoted(text: string, mark: string): string {
  return mark + text.replaceAll("\\", "\\\\").replaceAll(mark, `\\${mark}`) + mark;
}

function deparseName(name: string): string {
  const plain = /^(?:[\p{L}_]|\.[\p{L}._])[\p{L}\p{M}\p{N}._]*$/u.test(name) && !keywords.has(name);
  return plain ? name : quoted(name, "`");
}

function deparseValue(value: unknown): string {
  for (const [keyword, meaning] of keywords) if (Object.is(value, meaning)) return keyword;
  if (value === -Infinity) return "-Inf";
  if (typeof value === "string") return quoted(value, '"');
  if (isArrayLike(value)) {
    // A matrix in full would swamp the name of its term.
    return typeof value[0] === "object"
      ? "matrix"
      : `c(${Array.from(value, deparseValue).join(", ")})`;
  }
  if (!isRecord(value)) return String(value);
  const entries = Object.entries(value);
  if (entries.length > 8) return "list(...)";
  return `list(${entries.map(([key, item]) => `${deparseName(key)} = ${deparseValue(item)}`).join(", ")})`;
}

function bindingOf(expression: Expression): number {
  if (expression.type === "name") return Infinity;
  if (expression.type === "constant")
    return typeof expression.value === "number" && expression.value < 0 ? signPrecedence : Infinity;
  if (expression.name === "-" && expression.args.length === 1) return signPrecedence;
  if (expression.name === "!" && expression.args.length === 1) return notPrecedence;
  return (expression.args.length === 2 && precedence(expression.name)) || Infinity;
}

function deparseCall(call: Call): string {
  const binding = bindingOf(call);
  const parts = call.args.map(({ name, value }, position) => {
    const text = deparse(value);
    if (binding === Infinity) return name === undefined ? text : `${deparseName(name)} = ${text}`;
    // A builder's tree has no parentheses of its own. Only ^ groups from the right.
    const against = (call.name === "^") === (position === 0) && call.args.length === 2;
    return bindingOf(value) < binding || (bindingOf(value) === binding && against)
      ? `(${text})`
      : text;
  });
  if (call.name === ".") return ".";
  if (call.name === "function") return `function(${parts.slice(0, -1).join(", ")}) ${parts.at(-1)}`;
  const prefix = call.package === undefined ? "" : `${call.package}::`;
  if (binding === Infinity)
    return `${prefix}${call.name === "(" ? "" : call.name}(${parts.join(", ")})`;
  if (parts.length === 1) return `${call.name}${parts[0]}`;
  return parts.join(
    [":", "^", "/", "%%", "%/%"].includes(call.name) ? call.name : ` ${call.name} `,
  );
}

/** An expression as R would print it. */
export function deparse(expression: Expression): string {
  if (expression.type === "name") return deparseName(expression.name);
  return expression.type === "constant" ? deparseValue(expression.value) : deparseCall(expression);
}

/** The same, but a lone column name has no backticks. */
export function labelOf(expression: Expression): string {
  return expression.type === "name" ? expression.name : deparse(expression);
}

export function deparseFormula(formula: ParsedFormula): string {
  const { response, summands } = asWritten(formula);
  const parts = summands.map(({ removed, expression }, position) => {
    const sign = removed ? "- " : position > 0 ? "+ " : "";
    return sign + deparse(expression);
  });
  return `${response ? `${deparse(response)} ` : ""}~ ${parts.join(" ")}`;
}
