import fc from "fast-check";
import { autoboost, bbs, bols, exportModel, gamboost, glmboost } from "statboost";
import { expect, test } from "vitest";
import { times } from "../support/random";
import { expectAgreement, functionOf, inSqlite } from "./engines";

const hostile = [
  `it's "so"`,
  "back\\slash\\",
  "*/ throw 1 /*",
  "-- rest",
  "'); DROP TABLE t; --",
  "two\nlines\r\n",
  "</script><!--",
  "__proto__",
  "constructor",
  "a\u2028b\u2029",
  "`$" + "{row}`",
  "? :name $1",
  "no\u00a0break 😀",
  "v0",
  "V1",
  "v_step1",
  "true",
  "select",
];

/** A number, and a label with an effect of its own. */
const rowsOf = (number, label, labels) =>
  times(6 * labels.length, (k) =>
    Object.fromEntries([
      [number, (k * 7) % 11],
      [label, labels[k % labels.length]],
      ["target", 100 + ((k * 7) % 11) + 3 * (k % labels.length)],
    ]),
  );
const fitTo = (number, label, rows) =>
  gamboost({ response: "target", terms: [bbs(number), bols(label)] }, rows);

test.each(hostile.map((name, k) => [name, hostile.at(k - 1)]))(
  "the columns %j and %j stay names",
  async (number, label) => {
    const rows = rowsOf(number, label, ["p", "q", "r"]);
    const stranger = rowsOf(number, label, ["s"])[0];
    const model = await fitTo(number, label, rows);
    expect((await expectAgreement(model, [...rows, stranger])).refused).toBe(1);
    expect(exportModel(model, { format: "js" })).not.toMatch(/<\/|<!|\*\/|`|[^\n -~]/);
  },
);

test("labels stay text, in autoboost too", async () => {
  const labels = [...hostile, "nul\0inside", "nul", "\0", "SELECT", " padded ", "padded"];
  const rows = rowsOf("x", "g", labels);
  const unseen = ["nul\0outside", "toString", "Padded"].map((g) => ({ x: 1, g, target: 0 }));
  for (const model of [await fitTo("x", "g", rows), await autoboost(rows, "target", { seed: 1 })]) {
    const options = { unseenLevels: "error" };
    expect((await expectAgreement(model, [...rows, ...unseen], options)).refused).toBe(3);
  }
});

test("classes stay text", async () => {
  const rows = rowsOf("x", "g", hostile).map((row, k) => ({ ...row, x: k % hostile.length }));
  const model = await gamboost("g ~ bols(factor(x))", rows, { family: "multinomial" });
  await expectAgreement(model, rows.slice(0, hostile.length));
  await expectAgreement(model, rows.slice(0, 9), { class: "__proto__" });
});

test("what SQL cannot spell is refused by name, and works in JavaScript", async () => {
  for (const [number, label, message] of [
    ["a\0b", "g", 'SQL cannot name the column "a\\u0000b"'],
    ["size", "Size", 'SQL cannot tell "size" and "Size" apart'],
  ]) {
    const rows = rowsOf(number, label, ["p", "q", "\ud800"]);
    const model = await fitTo(number, label, rows);
    expect(() => exportModel(model, { format: "sql" })).toThrow(message);
    const { prediction } = functionOf(exportModel(model, { format: "js" }))(rows[2]);
    expect(prediction).toBeCloseTo(model.predictRows(rows[2])[0].prediction, 9);
  }
  const rows = rowsOf("x", "g", ["p", "q", "\0"]);
  const model = await gamboost("g ~ bols(x)", rows, { family: "multinomial" });
  expect(() => exportModel(model, { format: "sql" })).toThrow(/class "\\u0000".*option class/);
  expect(inSqlite(exportModel(model, { format: "sql", class: "\0" }), rows)[0]).toBeGreaterThan(0);
});

test("any names and labels", async () => {
  const text = fc.oneof(
    fc.string({ minLength: 1, unit: "binary" }),
    fc.string({ minLength: 1, unit: fc.constantFrom(..."'\"\\`-*/\n\0\u2028;$ v1é") }),
  );
  const name = text.filter((own) => !own.includes("\0"));
  const names = fc.uniqueArray(name, { minLength: 2, maxLength: 2 });
  const labels = fc.uniqueArray(text, { minLength: 3, maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(names, labels, async ([number, label], [unseen, ...seen]) => {
      const rows = rowsOf(number, label, seen);
      const model = await glmboost("target ~ .", rows);
      await expectAgreement(model, [...rows, ...rowsOf(number, label, [unseen])]);
    }),
    { seed: 1, numRuns: 40 },
  );
});
