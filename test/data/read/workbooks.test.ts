import fc from "fast-check";
import { readTable, StatboostError } from "statboost";
import { expect, test } from "vitest";
import writeExcelFile from "write-excel-file/node";
import { times } from "../../support/random";
import { readWarned } from "../../support/reading";
import { expectRefusal } from "../../support/sample";
import { workbookParts, zipped } from "../../support/workbook";

const book = (rows, options?) => zipped(workbookParts({ Data: rows }, options));
const styled = (style, value) => `<c s="${style}"><v>${value}</v></c>`;
const error = (text) => `<c t="e"><f>1/0</f><v>${text}</v></c>`;
const numbers = (...values) => Float64Array.from(values);

test("a workbook gives back the table that was written", async () => {
  const row = fc.record({
    x: fc.double({ noNaN: true, noDefaultInfinity: true }).map((x) => x + 0),
    g: fc.constantFrom("Köln", 'a <b> & "c"', "two\nlines", "007", null),
    on: fc.boolean(),
    at: fc.integer({ min: -1e9, max: 2e9 }).map((seconds) => new Date(1000 * seconds)),
  });
  const property = fc.asyncProperty(fc.array(row, { minLength: 12 }), async (rows) => {
    const cells = rows.map(({ x, g, on, at }) => [x, g, on, { value: at, format: "d/m/yy hh:mm" }]);
    const bytes = await writeExcelFile([["x", "g", "on", "at"], ...cells]).toBuffer();
    const column = (name) => rows.map((own) => own[name]);
    expect(await readTable(bytes)).toEqual({
      x: Float64Array.from(column("x")),
      g: column("g"),
      on: column("on"),
      at: column("at"),
    });
  });
  await fc.assert(property, { seed: 1, numRuns: 10 });
});

test("dates, times and percentages are told by their formats, in either system of dates", async () => {
  const table = (day) => [
    ["day", "time", "compact", "iso", "share"],
    [
      styled(1, day),
      styled(2, 0.373611111111111),
      styled(3, day + 0.5),
      '<c t="d"><v>2024-06-01T08:00:00</v></c>',
      styled(4, 0.125),
    ],
  ];
  const expected = {
    day: [new Date("2024-06-01")],
    time: ["08:58:00"],
    compact: [new Date("2024-06-01T12:00Z")],
    iso: [new Date("2024-06-01T08:00Z")],
    share: numbers(0.125),
  };
  expect(await readTable(book(table(45444)))).toEqual(expected);
  for (const truth of ["1", "true"]) {
    const top = `<workbookPr date1904="${truth}"/>`;
    expect(await readTable(book(table(43982), { top }))).toEqual(expected);
  }
});

test("a number among dates is no date of 1970", async () => {
  const days = times(12, (k) => [k === 5 ? 45005 : styled(1, 45000 + k), k]);
  await expectRefusal(readTable(book([["day", "x"], ...days])), "BAD_FILE", /"45005" in row 5/);
});

test("numbers stay as they are beside texts with another decimal mark", async () => {
  const { a, b } = await readTable(
    book([
      ["a", "b"],
      [1.234, "1,5"],
    ]),
  );
  expect([a, b]).toEqual([numbers(1.234), numbers(1.5)]);
});

test("titles, margins, totals and notes are skipped, with warnings", async () => {
  const rows = [
    ["Sales, 2024"],
    [],
    [null, "shop", "sales", "staff"],
    [null, "a", 1.5, 2],
    [null, "<![CDATA[b & c]]>", 2.5, 3],
    [null, "Total", "<c><f>SUM(C4:C5)</f><v>4</v></c>", 5],
    [],
    ["Source: the tills"],
  ];
  const expected = { shop: ["a", "b & c"], sales: numbers(1.5, 2.5), staff: numbers(2, 3) };
  const { table, codes, told } = await readWarned(book(rows));
  expect(table).toEqual(expected);
  expect(codes).toEqual(["LINES_SKIPPED", "NOTES_SKIPPED", "TOTALS_SKIPPED"]);
  expect(told).toMatch(/header was taken from line 3/);
  expect(await readTable(book(rows), { skip: 2 })).toEqual(expected);
  expect((await readTable(book(rows.slice(0, 5)), { skip: 3, header: false })).V1).toEqual(
    expected.shop,
  );
});

test("error cells are missing in a column of any type, with a warning", async () => {
  const bytes = book([
    ["x", "g"],
    [error("#DIV/0!"), "a"],
    [2, error("#BUSY!")],
  ]);
  for (const options of [{}, { missing: [] }]) {
    const { table, told } = await readWarned(bytes, options);
    expect(table).toEqual({ x: numbers(Number.NaN, 2), g: ["a", null] });
    expect(told).toMatch(/"x" has "#DIV\/0!" in row 0 \(line 2\).*\n.*"g" has/);
  }
});

test("formulas without results, and merged rows, are pointed out", async () => {
  const withCell = (cell, options?) => readWarned(book([["x", "y"], [1, cell], [2]], options));
  expect((await withCell("<c><f>A2</f><v/></c>")).told).toMatch(/cell B2 .* as missing/);
  const zero = "<c><f>A2</f><v>0</v></c>";
  expect((await withCell(zero, { top: '<calcPr fullCalcOnLoad="1"/>' })).told).toMatch(/as 0/);
  expect((await withCell(zero)).codes).toEqual([]);
  const merged = (range) => withCell(5, { bottom: `<mergeCell ref="${range}"/>` });
  expect((await merged("B2:B3")).codes).toEqual(["MERGED_CELLS"]);
  expect((await merged("A1:B1")).codes).toEqual([]);
});

test("the sheet is the first that shows cells, or is chosen by name or place", async () => {
  const sheetOf = (x) => [["x"], [x]];
  const bytes = zipped(
    workbookParts({ _lists: sheetOf(0), Blank: [], "R&amp;D": sheetOf(1), " 2": sheetOf(2) }),
  );
  const { table, told } = await readWarned(bytes);
  expect(table.x[0]).toBe(1);
  expect(told).toMatch(/"R&D" was read.* " 2".* option sheet/);
  for (const [sheet, x] of [
    ["R&D", 1],
    [3, 2],
    ["3", 2],
    ["_lists", 0],
  ])
    expect(await readWarned(bytes, { sheet })).toMatchObject({
      table: { x: numbers(x) },
      codes: [],
    });
  await expectRefusal(readTable(bytes, { sheet: "r&d" }), "BAD_OPTION", /Did you mean "R&D"/);
  await expectRefusal(readTable(bytes, { sheet: 1 }), "BAD_FILE", /"Blank" is empty/);
  await expectRefusal(readTable(bytes, { delimiter: ";" }), "BAD_OPTION", /delimiter does not/);
  await expectRefusal(readTable(Buffer.from("x\n1\n"), { sheet: 1 }), "BAD_OPTION", /sheet does/);
});

test("what stands beside the table is skipped", async () => {
  const { table, told } = await readWarned(
    book([
      ["x", "y", "z"],
      [1, 2, 3, null, "Mean"],
      [4, 5, 6, null, 2.5],
    ]),
  );
  expect(table).toEqual({ x: numbers(1, 4), y: numbers(2, 5), z: numbers(3, 6) });
  expect(told).toMatch(/skipped, first E2/);
});

test("a title page is passed over", async () => {
  const sheets = { About: [["Sales"], ["Exported today"]], Data: [["x"], [1], [2]] };
  const { table, told } = await readWarned(zipped(workbookParts(sheets)));
  expect(table).toEqual({ x: numbers(1, 2) });
  expect(told).toMatch(/"Data" was read.* "About"/);
});

const long = [["k", "g"], ...times(20_000, (k) => [k, `é${k % 7}`])];

test("a long sheet is read in pieces, and a far cell costs nothing", async () => {
  const { table, told } = await readWarned(book([...long, ['<c r="XFD1048576"><v>1</v></c>']]));
  expect(table).toEqual({
    k: Float64Array.from(times(20_000, (k) => k)),
    g: times(20_000, (k) => `é${k % 7}`),
  });
  expect(told).toMatch(/skipped, first XFD1048576/);
});

test("reading stops in the middle of a sheet", async () => {
  const controller = new AbortController();
  const onProgress = () => controller.abort("stop");
  await expect(readTable(book(long), { signal: controller.signal, onProgress })).rejects.toBe(
    "stop",
  );
});

test("a workbook with edited XML gives a table or a StatboostError", async () => {
  const parts = workbookParts({ A: [["x", "d"], ...times(3, (k) => [k, styled(1, 45000 + k)])] });
  const edits = fc.tuple(
    fc.constantFrom(...Object.keys(parts)),
    fc.nat(400),
    fc.nat(12),
    fc.constantFrom("", "<", '"', ' r="ZZZZZ9"', ' r="A0"', "1e300", "&#99999999;", "<row>"),
  );
  const property = fc.asyncProperty(edits, async ([name, start, length, text]) => {
    const edited = parts[name].slice(0, start) + text + parts[name].slice(start + length);
    const table = await readTable(zipped({ ...parts, [name]: edited })).catch((thrown) => thrown);
    if (table instanceof Error) expect(table).toBeInstanceOf(StatboostError);
    else expect(new Set(Object.values(table).map(({ length }) => length)).size).toBeLessThan(2);
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});
