import { InputError, quote } from "../errors";

export interface Token {
  kind: "number" | "string" | "name" | "quotedName" | "symbol" | "end";
  text: string;
  position: number;
}

const patterns: readonly [Token["kind"] | "space", RegExp][] = [
  ["space", /\s+|#[^\n]*/y],
  ["number", /(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?L?/y],
  ["name", /[\p{L}._][\p{L}\p{M}\p{N}._]*/uy],
  ["symbol", /%[^%\s]{0,8}%|<=|>=|==|!=|\|\||&&|::|[-+*/^:~(),=<>|&!]/y],
];

/** For R's ways to reach into an object, which a formula here does not have. */
const instead = new Map([
  ["$", "for data$x, write x"],
  ["[", "nothing can be indexed: make that part a column of the data"],
]);

export function syntaxError(source: string, position: number, problem: string): InputError {
  const place =
    position < source.length ? `at ${quote(source.slice(position, position + 20))}` : "at its end";
  return new InputError("BAD_FORMULA", `The formula ${problem} ${place} (position ${position}).`);
}

/** Reads text between quotes, in which a backslash makes the next character literal. */
function readQuoted(source: string, start: number): { text: string; end: number } {
  let text = "";
  for (let position = start + 1; position < source.length; position++) {
    if (source[position] === source[start]) return { text, end: position + 1 };
    if (source[position] === "\\") position++;
    text += source[position] ?? "";
  }
  throw syntaxError(source, start, "has a quote that is never closed");
}

function readToken(source: string, position: number): { token?: Token; end: number } {
  if ("\"'`".includes(source.charAt(position))) {
    const { text, end } = readQuoted(source, position);
    return {
      token: { kind: source[position] === "`" ? "quotedName" : "string", text, position },
      end,
    };
  }
  for (const [kind, pattern] of patterns) {
    pattern.lastIndex = position;
    const text = pattern.exec(source)?.[0];
    if (text === undefined) continue;
    const end = position + text.length;
    return kind === "space" ? { end } : { token: { kind, text, position }, end };
  }
  const problem = "has a character that needs backticks around its name";
  const advice = instead.get(source.charAt(position));
  throw syntaxError(source, position, advice ? `${problem} (${advice})` : problem);
}

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  for (let position = 0; position < source.length; ) {
    const { token, end } = readToken(source, position);
    if (token) tokens.push(token);
    position = end;
  }
  tokens.push({ kind: "end", text: "", position: source.length });
  return tokens;
}
