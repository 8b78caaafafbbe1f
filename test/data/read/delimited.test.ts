import { Readable } from "node:stream";
import { pathToFileURL } from "node:url";
import fc from "fast-check";
import iconv from "iconv-lite";
import papaparse from "papaparse";
import { readTable, StatboostError } from "statboost";
import { expect, test, vi } from "vitest";
import { workspace } from "../../support/command";
import { times } from "../../support/random";

const { write, file } = workspace();
const read = (text, options?) => readTable(Buffer.from(text), options);
async function warningsOf(text, options?) {
  const codes = [];
  await read(text, { ...options, onWarning: ({ code }) => codes.push(code) });
  return codes;
}

const clean = "city,price,rooms\nKöln,1234.5,3\nSão Paulo,-0.25,NA\nZürich,22000,12\n";
const expected = {
  city: ["Köln", "São Paulo", "Zürich"],
  price: Float64Array.of(1234.5, -0.25, 22000),
  rooms: Float64Array.of(3, Number.NaN, 12),
};
const lines = clean.trim().split("\n");
const eachLine = (change) => lines.map(change).join("\n");

test.each(
  Object.entries({
    "nothing odd": clean,
    "a byte-order mark": `\uFEFF${clean}`,
    "UTF-16": iconv.encode(clean, "utf-16le", { addBOM: true }),
    "big-endian UTF-16": iconv.encode(clean, "utf-16be", { addBOM: true }),
    "unmarked UTF-16": iconv.encode(clean, "utf-16le"),
    "Windows-1252": iconv.encode(clean, "windows-1252"),
    "decomposed accents": clean.normalize("NFD"),
    CRLF: clean.replaceAll("\n", "\r\n"),
    CR: clean.replaceAll("\n", "\r"),
    "mixed line ends": clean.replace("\n", "\r\n"),
    "no last line end": clean.trim(),
    tabs: clean.replaceAll(",", "\t"),
    bars: clean.replaceAll(",", "|"),
    "semicolons and decimal commas": clean.replaceAll(",", ";").replaceAll(".", ","),
    "a declared delimiter": `sep=;\n${clean.replaceAll(",", ";")}`,
    padding: clean.replaceAll(",", " ,\u00A0 "),
    "padding around quotes": eachLine((line) => ` "${line.replaceAll(",", '" , "')}" `),
    "blank rows": `\n\n${lines.join("\n  \n,,\n")}\n,,\n\n`,
    "a delimiter ending each line": eachLine((line) => `${line},`),
    "a delimiter ending the header": clean.replace("\n", ",\n"),
    "a delimiter ending each row": eachLine((line, k) => (k > 0 ? `${line},` : line)),
    "a title": `Flats, by city\n\n${clean}`,
    "a padded title and notes": `Flats 2024,,\nExported,2024-01-31,\nBy,Ann,\n,,\n${clean}`,
    comments: `# made by a script\n# it's "version" 2\n${clean}`,
    "names of groups": `,Numbers,\n${clean}`,
    "a code fence": `\`\`\`csv\n${clean}\`\`\`\n`,
    "the row names of write.csv": eachLine((line, k) => `"${k || ""}",${line}`),
    "the row names of write.table": eachLine(
      (line, k) => `${k ? `"${k}" ` : ""}"${line.replaceAll(",", '" "')}"`,
    ),
    "thousands commas": clean.replace("1234.5", '"1,234.5"').replace("22000", '"22,000"'),
    "thousands points": "city;price;rooms\nKöln;1.234,5;3\nSão Paulo;-0,25;\nZürich;22.000;12",
    "thousands spaces": "city;price;rooms\nKöln;1\u202F234,5;3\nSão Paulo;−0,25;\nZürich;22 000;12",
    "an accountant's numbers": clean
      .replace("1234.5", '"$1,234.50"')
      .replace("-0.25", "($0.25)")
      .replace("NA", "-"),
    totals: `${clean}Total,23234.25,15\n`,
  }),
)("a file with %s gives the clean table", async (_, content) => {
  expect(await read(content)).toEqual(expected);
});

test("a path, a URL, bytes and a stream are all read", async () => {
  const path = write("flats.CSV", clean);
  for (const source of [
    path,
    pathToFileURL(path),
    Readable.from([clean.slice(0, 9), clean.slice(9)]),
  ])
    expect(await readTable(source)).toEqual(expected);
});

test("what was skipped or assumed is told", async () => {
  expect(await warningsOf(clean)).toEqual([]);
  expect(await warningsOf(iconv.encode(clean, "windows-1252"))).toEqual(["ENCODING_ASSUMED"]);
  expect(await warningsOf(`Flats\n${clean}`)).toEqual(["LINES_SKIPPED"]);
  expect(await warningsOf(`${clean}Total,23234.25,\n`)).toEqual(["TOTALS_SKIPPED"]);
  expect(await warningsOf(`${clean}Total,1,1\n`)).toEqual(["TOTALS_KEPT"]);
  expect(await warningsOf("x\n1\n\n2\n")).toEqual(["BLANK_LINES"]);
});

test.each([
  ["x\n1,5\n2,25\n", { x: Float64Array.of(1.5, 2.25) }],
  ["first name\nAnn Lee\nBo Yu\n", { "first name": ["Ann Lee", "Bo Yu"] }],
  ['place\n"Paris, FR"\n"Rome, IT"\n', { place: ["Paris, FR", "Rome, IT"] }],
  ["Title\nx,y\n1,2\n3,4\n", { x: Float64Array.of(1, 3), y: Float64Array.of(2, 4) }],
  ["By,Ann\nOn,2024-01-31\n\nx,y\n1,2\n", { x: Float64Array.of(1), y: Float64Array.of(2) }],
  ["x,y\n\na,NA\nb,2\n", { x: ["a", "b"], y: Float64Array.of(Number.NaN, 2) }],
  [",x\n0,5\n1,7\n", { x: Float64Array.of(5, 7) }],
  ["a,,c\n1,2,3\n", { a: Float64Array.of(1), V2: Float64Array.of(2), c: Float64Array.of(3) }],
  [
    "kg, net;m, total\n1,5;2,5\n",
    { "kg, net": Float64Array.of(1.5), "m, total": Float64Array.of(2.5) },
  ],
  ["x  y\n1  2.5\n", { x: Float64Array.of(1), y: Float64Array.of(2.5) }],
  ["id,2020\na,1\n", { id: ["a"], 2020: Float64Array.of(1) }],
  ['x\n1\n""\n2\n', { x: Float64Array.of(1, Number.NaN, 2) }],
  ["Title\n\nx\n1.5\n", { x: Float64Array.of(1.5) }],
  ["# one, two\nx,y\n1,2\n", { x: Float64Array.of(1), y: Float64Array.of(2) }],
  ["a,b,\nu,v,w\nu,v,w\n", { a: ["u", "u"], b: ["v", "v"], V3: ["w", "w"] }],
  ["x,y\n", { x: new Float64Array(), y: new Float64Array() }],
  ['size,note\n5" disk,"a, ""b""\nc"\n', { size: ['5" disk'], note: ['a, "b"\nc'] }],
])("the layout of %j is found", async (text, table) => {
  expect(await read(text)).toEqual(table);
});

test("options settle the layout", async () => {
  const table = { V1: Float64Array.of(1.5), V2: Float64Array.of(7) };
  expect(await read("1.5,7\n", { header: false })).toEqual(table);
  expect(await read("a,b\nV1,V2\n1.5,7\n", { skip: 1 })).toEqual(table);
  expect(await read("V1::V2\n1.5::7\n", { delimiter: "::" })).toEqual(table);
  expect(Object.keys(await read("1.5,2.5\n1,2\n", { header: true }))).toEqual(["1.5", "2.5"]);
  expect((await read("x,y\n1,2\n3\n", { fill: true })).y).toEqual(Float64Array.of(2, Number.NaN));
  const cyrillic = iconv.encode("город\nОмск\n", "windows-1251");
  expect(await read(cyrillic, { encoding: "windows-1251" })).toEqual({ город: ["Омск"] });
});

test.each([
  ["", /empty/],
  [" \n\n", /empty/],
  ["1.5,7\n2.5,8\n", /Line 1 .* option header/],
  ["x,y\n1,2\n3\n4,5\n", /Line 3.* 1 cell, but the header has 2.* option fill/],
  ["x,y\n1,2\n3,4,5\n6,7\n", /Line 3.* 3 cells/],
  ["x,y\n1,5,2\n3,5,4\n", /Line 2.* 3 cells/],
  ['x,y\n"a\nb",1\n"c,2\nd,3\n', /quote on line 4 is never closed/],
  ['x,y\n"a"b,1\n"c",2\n', /quotes on line 2/],
  ["x,y,x\n1,2,3\n", /Two columns are named "x"/],
  [
    Buffer.concat([Buffer.from(`x\n${"é\n".repeat(11)}`), Buffer.from("é\n".repeat(11), "latin1")]),
    /Line 13 is not UTF-8.* option encoding/,
  ],
  [Buffer.from("504b030414000600", "hex"), /Excel/],
  [Buffer.alloc(100), /not text/],
  ["<!DOCTYPE html>\n<p>Sign in</p>", /HTML/],
])("%j is refused with its cause", async (content, message) => {
  await expect(read(content)).rejects.toMatchObject({
    code: "BAD_FILE",
    message: expect.stringMatching(message),
  });
});

test("a file that cannot be opened is named, and so is a wrong option", async () => {
  await expect(readTable(file("absent.csv"))).rejects.toThrow(/absent.csv: There is no such file/);
  await expect(readTable(file(""))).rejects.toThrow(/folder/);
  await expect(readTable(clean)).rejects.toThrow(/must be a path/);
  await expect(read(clean, { decimals: "," })).rejects.toThrow(/Did you mean "decimal"/);
  await expect(read(clean, { encoding: "martian" })).rejects.toThrow(/encoding must be/);
  await expect(read(clean, { signal: AbortSignal.abort("stop") })).rejects.toBe("stop");
});

test("a file past the limit is refused before it is read", async () => {
  const { truncate } = await import("node:fs/promises");
  await truncate(write("huge.csv", clean), 2 ** 31 + 1);
  await expect(readTable(file("huge.csv"))).rejects.toMatchObject({ code: "TOO_LARGE" });
});

test("letters, quotes and line ends survive the joints of a long file", async () => {
  const labels = times(20_000, (row) => `ü€😀 ${row},\n"${row % 7}"`);
  const text = papaparse.unparse(labels.map((label, row) => ({ label, row })));
  const onProgress = vi.fn();
  const table = await readTable(write("long.csv", text), { onProgress });
  const total = Buffer.byteLength(text);
  expect(onProgress).toHaveBeenLastCalledWith({ done: total, total });
  expect(table.label).toEqual(labels);
  expect(table.row).toEqual(Float64Array.from(labels.keys()));
  await expect(read(`${text}\r\nlast,oops`)).rejects.toThrow(/row 20000 \(line 40002\)/);
});

test("odd names stay names", async () => {
  const table = await read('__proto__,constructor,then,"<b>, ""x""",=SUM(A1)\n1,2,3,4,5\n');
  expect(Object.keys(table)).toEqual(["__proto__", "constructor", "then", '<b>, "x"', "=SUM(A1)"]);
  expect(Object.getPrototypeOf(table)).toBe(Object.prototype);
});

test("any text gives even columns or a StatboostError", async () => {
  const pieces = [
    ...',,;\t"  \n\n\n.-#{[',
    "1",
    "007",
    "1,5",
    "1.234",
    "a",
    "NA",
    "true",
    "1/2/2024",
    "5 kg",
    "Total",
  ];
  const texts = fc.array(fc.constantFrom(...pieces), { maxLength: 30, size: "max" });
  const property = fc.asyncProperty(texts, async (parts) => {
    const table = await read(parts.join("")).catch((error) => error);
    if (table instanceof Error) expect(table).toBeInstanceOf(StatboostError);
    else expect(new Set(Object.values(table).map(({ length }) => length)).size).toBeLessThan(2);
  });
  await fc.assert(property, { seed: 1, numRuns: 1500 });
});
