/** The rows of data in a specification, layer by layer and panel by panel. */
export function dataOf(spec) {
  const parts = spec.layer ?? spec.concat ?? [];
  return [...(spec.data ? [spec.data.values] : []), ...parts.flatMap(dataOf)];
}

/** The points of the coloured lines. */
export const linesOf = (spec) => dataOf(spec).find((rows) => typeof rows[0]?.series === "string");

/** The labelled entries of a bar, dot or stem chart, from the top down. */
export const entriesOf = (spec) => spec.data.values;

const entities = { lt: "<", gt: ">", amp: "&", quot: '"' };

/** What a reader sees of SVG or HTML. */
export function textOf(markup: string): string {
  return markup
    .replace(/<style>.*?<\/style>/s, "")
    .replace(/<[^>]*>/g, " ")
    .replace(
      /&(#?\w+);/g,
      (_, name) => entities[name] ?? String.fromCharCode(Number(name.slice(1))),
    )
    .replace(/\s+/g, " ");
}

/** Every value under these keys, at any depth. */
export function valuesUnder(node, keys: RegExp): unknown[] {
  if (typeof node !== "object" || node === null) return [];
  return Object.entries(node).flatMap(([key, value]) =>
    keys.test(key) ? [value] : valuesUnder(value, keys),
  );
}

export function near(actual: ArrayLike<number>, expected: ArrayLike<number>): boolean {
  return (
    actual.length > 0 &&
    actual.length === expected.length &&
    Array.from(actual).every((value, k) => Math.abs(value - expected[k]) < 1e-9)
  );
}
