import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { readTable, StatboostError } from "statboost";
import { expect, test } from "vitest";
import { workspace } from "../../support/command";
import { expectRefusal } from "../../support/sample";
import { workbookParts, zipped } from "../../support/workbook";

const { write } = workspace();
const text = "a,b\tx\nu,v\t1.5\nu,w\t2.5\n";
const expected = { "a,b": ["u,v", "u,w"], x: Float64Array.of(1.5, 2.5) };

/** The same archive, declaring another unpacked size for one of its files. */
function declaring(archive, name, size) {
  const edited = Buffer.from(archive);
  edited.writeUInt32LE(size, edited.lastIndexOf(name) - 46 + 24);
  return edited;
}

test.each([
  ["t.tsv.gz", gzipSync(text)],
  ["joined.TSV.GZ", Buffer.concat([gzipSync(text.slice(0, 9)), gzipSync(text.slice(9))])],
  ["t.zip", zipped({ "data/": "", "data/t.tsv": text, "__MACOSX/data/._t.tsv": "x" })],
  ["stored.zip", zipped({ "t.tsv": text }, { level: 0 })],
])("%s is read as the file inside it", async (name, bytes) => {
  expect(await readTable(write(name, bytes))).toEqual(expected);
});

test("JSON and a workbook are found inside gzip", async () => {
  for (const content of ['[{"x": 1}]', zipped(workbookParts({ A: [["x"], [1]] }))])
    expect(await readTable(gzipSync(content))).toEqual({ x: Float64Array.of(1) });
});

test("a file too large to hold is unpacked again for each pass", async () => {
  const rows = gzipSync(`1,${"a".repeat(2 ** 16)}\n`.repeat(16));
  const bytes = Buffer.concat([gzipSync("x,g\n"), ...new Array(33).fill(rows)]);
  expect((await readTable(bytes, { columns: ["x"] })).x).toEqual(new Float64Array(528).fill(1));
});

test.each([
  [zipped({ "a.csv": text, "b.csv": text }), /several files: "a.csv".* "b.csv"/],
  [zipped({}), /empty/],
  [gzipSync(""), /empty/],
  [gzipSync(gzipSync(text)), /packed twice/],
  [gzipSync(text).subarray(0, 20), /cut short/],
  [zipped({ mimetype: "", "content.xml": "" }), /Save the sheet as .xlsx/],
  [declaring(zipped({ "a.csv": text }), "a.csv", 4), /damaged/],
])("archive %# is refused with its cause", async (bytes, message) => {
  await expectRefusal(readTable(bytes), "BAD_FILE", message);
});

test("the limit is on the unpacked size, whatever the archive declares", async () => {
  const blank = " ".repeat(2 ** 20);
  const parts = { ...workbookParts({ A: [["x"], [1]] }), "xl/sharedStrings.xml": blank };
  for (const [archive, name] of [
    [zipped({ "a.csv": blank }), "a.csv"],
    [zipped(parts), "xl/sheet0.xml"],
    [zipped(parts), "xl/sharedStrings.xml"],
  ]) {
    await expectRefusal(readTable(declaring(archive, name, 2 ** 31 + 1)), "TOO_LARGE", /unpacks/);
    await expectRefusal(readTable(declaring(archive, name, 9)), "BAD_FILE", /damaged/);
  }
});

test("a changed byte never gives another table", async () => {
  const csv = "x,g\n1.5,a\n2.5,b\n";
  const table = await readTable(Buffer.from(csv));
  const archives = [gzipSync(csv), zipped({ a: csv }), zipped({ a: csv }, { level: 0 })];
  const edits = fc.tuple(fc.constantFrom(...archives), fc.nat(), fc.integer({ min: 1, max: 255 }));
  const property = fc.asyncProperty(edits, async ([archive, position, bits]) => {
    const edited = Buffer.from(archive);
    edited[4 + (position % (edited.length - 4))] ^= bits;
    const result = await readTable(edited).catch((error) => error);
    if (!(result instanceof StatboostError)) expect(result).toEqual(table);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});
