// The little of XML that it takes to find a workbook's parts and cells.

const entities: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
const patterns = new Map<string, RegExp>();

/** The value of a tag's attribute, whatever its namespace. */
export function attribute(tag: string, name: string): string | undefined {
  let pattern = patterns.get(name);
  if (!pattern) {
    pattern = new RegExp(`[\\s:]${name}\\s*=\\s*(?:"([^"]*)"|'([^']*)')`);
    patterns.set(name, pattern);
  }
  const match = pattern.exec(tag);
  const value = match?.[1] ?? match?.[2];
  if (!value?.includes("&")) return value;
  return value.replace(/&(?:#(\d+|x[\da-f]+)|([a-z]{2,4}));/gi, (whole, code, word) =>
    code ? String.fromCodePoint(Number(`0${code}`)) : (entities[word] ?? whole),
  );
}

/** Matches the start tags of these names, given as "a|b", and captures the name. */
export const startTags = (names: string): RegExp =>
  new RegExp(`<(?:\\w+:)?(${names})(?:\\s(?:[^<>"]|"[^<"]*")*)?/?>`, "g");

export const tagsIn = (xml: string, name: string): string[] => xml.match(startTags(name)) ?? [];

export const isTrue = (value: string | undefined): boolean => value === "1" || value === "true";

/** The same text, with what stood in CDATA sections escaped in their place. */
export function withoutCdata(xml: string): string {
  return xml.replace(/<!\[CDATA\[(.*?)(?:\]\]>|$)/gs, (_, text: string) =>
    text.replaceAll("&", "&amp;").replaceAll("<", "&lt;"),
  );
}
