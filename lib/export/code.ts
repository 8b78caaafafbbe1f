// Text in pieces, so that a piece that occurs twice can be given a name and computed once.

export interface Code {
  parts: readonly (string | Code)[];
  /** Set if it is no longer than a name, or cannot be given one. */
  inline?: boolean;
  /** Set if it needs a name even where it occurs once. */
  named?: boolean;
}

export function literal(text: string): Code {
  return { parts: [text], inline: true };
}

/** A tag for templates. Strings go in as they are, so a user's text must have been quoted. */
export function code(texts: TemplateStringsArray, ...values: (string | Code)[]): Code {
  return { parts: texts.flatMap((text, k) => [text, values[k] ?? ""]) };
}

export function join(items: readonly (string | Code)[], separator: string): Code {
  return { parts: items.flatMap((item, k) => (k === 0 ? [item] : [separator, item])) };
}

export interface Binding {
  name: string;
  text: string;
  /** 1 more than the highest level among the bindings that it uses; at least 1. */
  level: number;
  /** The highest level that uses it; Infinity if the root does. */
  lastUse: number;
}

/** The text of `root`, and the pieces that it has in common, each after those that it uses. */
export function bind(root: Code, prefix: string): { bindings: Binding[]; text: string } {
  const counts = new Map<Code, number>();
  const count = (piece: Code): void => {
    const before = counts.get(piece) ?? 0;
    counts.set(piece, before + 1);
    if (before > 0 && !piece.inline) return;
    for (const part of piece.parts) if (typeof part !== "string") count(part);
  };
  count(root);

  const bindings = new Map<Code, Binding>();
  const write = (piece: Code, used: Set<Binding>): string =>
    piece.parts
      .map((part) => {
        if (typeof part === "string") return part;
        if (part.inline || (counts.get(part) === 1 && !part.named)) return write(part, used);
        const binding = bindings.get(part) ?? define(part);
        used.add(binding);
        return binding.name;
      })
      .join("");
  const define = (piece: Code): Binding => {
    const used = new Set<Binding>();
    const text = write(piece, used);
    const level = 1 + [...used].reduce((highest, other) => Math.max(highest, other.level), 0);
    for (const other of used) other.lastUse = Math.max(other.lastUse, level);
    const binding = { name: `${prefix}${bindings.size}`, text, level, lastUse: level };
    bindings.set(piece, binding);
    return binding;
  };
  const used = new Set<Binding>();
  const text = write(root, used);
  for (const binding of used) binding.lastUse = Infinity;
  return { bindings: [...bindings.values()], text };
}
