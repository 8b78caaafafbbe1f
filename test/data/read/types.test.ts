import fc from "fast-check";
import { gamboost, glmboost, readTable } from "statboost";
import { expect, test } from "vitest";
import { times } from "../../support/random";

const read = (text, options?) => readTable(Buffer.from(text), options);
const inColumn = (cells, delimiter = "\t") =>
  ["id,x", ...cells.map((cell, row) => `${row},"${cell}"`)]
    .map((line) => line.replace(",", delimiter))
    .join("\n");
const column = async (cells, options?) => (await read(inColumn(cells), options)).x;
const day = (text) => new Date(`${text}Z`);

test("numbers have the bits that Number() gives", async () => {
  const spelled = fc.oneof(
    fc.double({ noNaN: true }).map(String),
    fc
      .tuple(fc.double({ min: -1e9, max: 1e9, noNaN: true }), fc.nat(12))
      .map(([x, digits]) => x.toFixed(digits)),
  );
  const property = fc.asyncProperty(
    fc.array(spelled, { minLength: 20, maxLength: 50 }),
    async (cells) => {
      const all = ["0.5", ...cells];
      expect(await column(all)).toEqual(Float64Array.from(all, Number));
      expect(await column(all.map((cell) => cell.replace(".", ",")))).toEqual(
        Float64Array.from(all, Number),
      );
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test.each([
  [
    ["1", "NA", "", "N/A", "NaN", "null", "#N/A", ".", "?", "None"],
    [1, ...times(9, () => Number.NaN)],
  ],
  [
    ["+1", ".5", "5.", "1E3", "-Inf"],
    [1, 0.5, 5, 1000, -Infinity],
  ],
  [
    ["7.1%", "100%"],
    [0.071, 1],
  ],
  [
    ["1'234.5", "12,34,567", "１２", "3-"],
    [1234.5, 1234567, 12, -3],
  ],
  [
    ["1.000", "12,5 €"],
    [1000, 12.5],
  ],
  [
    ["1,000", "1,234,567"],
    [1000, 1234567],
  ],
  [
    ["1.5 kg", "20kg"],
    [1.5, 20],
  ],
  [
    ["1.234", "5.678"],
    [1.234, 5.678],
  ],
  [
    ["007.5", "010"],
    [7.5, 10],
  ],
])("%j are numbers", async (cells, numbers) => {
  expect(await column(cells)).toEqual(Float64Array.from(numbers));
});

test.each([
  [["007", "12", "120"]],
  [["9007199254740993", "9007199254740995"]],
  [["1.0", "A", "B", "1.50", "C"]],
  [["3G", "4G"]],
  [["None", "Some", "-"]],
  [["0x10", "0x1F"]],
  [["1.2.3", "1.10.12"]],
  [["T", "F"]],
])("%j are labels, as they are spelled", async (cells) => {
  expect(await column(cells)).toEqual(cells);
});

test("true and false are booleans in any case", async () => {
  expect(await column(["TRUE", "false", "", "True"])).toEqual([true, false, null, true]);
});

test.each([
  "2024-01-31",
  "2024/1/31",
  "31.01.2024",
  "31.01.24",
  "31/01/2024",
  "1/31/2024",
  "1/31/24",
  "31-Jan-24",
  "31 January 2024",
  "Jan 31, 2024",
  "Wednesday, January 31st, 2024",
  "31JAN2024",
  "2024-01-31 00:00",
  "2024-01-31T05:30:00.000+05:30",
  "2024-01-30 19:00:00-0500",
  "1/31/2024 12:00 AM",
  "Wed, 31 Jan 2024 00:00:00 GMT",
])("%s is a date", async (cell) => {
  expect(await column([cell, "NA"])).toEqual([day("2024-01-31T00:00"), null]);
});

test("an ambiguous date follows its column, then its file, and otherwise needs dateOrder", async () => {
  const [february, january] = [day("2024-02-01T00:00"), day("2024-01-02T00:00")];
  expect((await column(["01/02/2024", "13/02/2024"]))[0]).toEqual(february);
  expect((await read("a,b\n01/02/2024,02/13/2024\n", { columns: ["a"] })).a).toEqual([january]);
  await expect(column(["01/01/2024", "01/02/2024"])).rejects.toThrow(
    /row 1 \(line 3\).* option dateOrder/,
  );
  expect(await column(["01/02/2024"], { dateOrder: "dmy" })).toEqual([february]);
  await expect(column(["13/02/2024", "14/02/2024", "02/13/2024"])).rejects.toThrow(
    /"02\/13\/2024" in row 2/,
  );
  await expect(column(["2023-02-28", "2023-02-29"])).rejects.toThrow(/"2023-02-29" in row 1/);
});

test("an ambiguous number follows its file, and otherwise needs decimal", async () => {
  expect((await read("a;b\n1.234;0,5\n", { columns: ["a"] })).a).toEqual(Float64Array.of(1234));
  expect((await read("a;b\n1.234;0.5\n")).a).toEqual(Float64Array.of(1.234));
  expect((await read('a,b\n"1,234",5\n')).a).toEqual(Float64Array.of(1234));
  for (const text of ["a;b\n1.234;5\n", "a\tb\n1,234\t5\n", 'a,b\n1.234,"0,5"\n'])
    await expect(read(text)).rejects.toThrow(/"1[.,]234" in row 0 \(line 2\).* option decimal/);
  expect((await read("a;b\n1.234;5\n", { decimal: "," })).a).toEqual(Float64Array.of(1234));
  await expect(column(["1.5", "2.5", "3,5"])).rejects.toThrow(/"3,5" in row 2/);
  await expect(column(["1.5"], { decimal: "," })).rejects.toThrow(/"1.5" in row 0/);
});

test.each(["twelve", "ca. 12", "<0.5", "12 kg", "12%", "1O", "2024-01-31"])(
  "%s among numbers is reported with its row, wherever it stands",
  async (stray) => {
    for (const row of [0, 3, 299]) {
      const cells = times(300, (k) => (k === row ? stray : String(k)));
      await expect(column(cells)).rejects.toThrow(
        `"x" has "${stray}" in row ${row} (line ${row + 2})`,
      );
    }
  },
);

test("a stray word is settled by missing, types or columns", async () => {
  const cells = ["1.0", "-999", "lost", "4"];
  expect(await column(cells, { missing: ["lost", "-999"] })).toEqual(
    Float64Array.of(1, Number.NaN, Number.NaN, 4),
  );
  expect(await column(cells, { types: { x: "text" } })).toEqual(cells);
  expect(await read(inColumn(cells), { columns: ["id"] })).toEqual({
    id: Float64Array.of(0, 1, 2, 3),
  });
  await expect(column(times(60, (k) => (k % 3 ? String(k) : "below limit")))).rejects.toThrow(
    /19 more cells/,
  );
  await expect(column(cells, { types: { xx: "text" } })).rejects.toThrow(/Did you mean "x"/);
});

test("options overrule what is found", async () => {
  expect(await column(["NA", "DE"], { missing: [] })).toEqual(["NA", "DE"]);
  expect(await column(["007"], { types: { x: "number" } })).toEqual(Float64Array.of(7));
  expect(await column(["yes", "0"], { types: { x: "boolean" } })).toEqual([true, false]);
  await expect(column(["45322"], { types: { x: "date" } })).rejects.toThrow(
    /"45322" in row 0.* dates/,
  );
  expect(await read("AGE\n3\n", { columns: ["age"] })).toEqual({ age: Float64Array.of(3) });
});

const rows = times(60, (k) => ({
  code: ["007", "1.0", "A"][k % 3],
  size: k % 4,
  hour: k % 7,
  on: k % 5 === 0,
  when: new Date(Date.UTC(2024, 0, k)),
  y: (k % 3) + (k % 4) ** 2 + (k % 7) + 3 * Number(k % 5 === 0) + k / 10,
}));

test("new data are read as the model knew them", async () => {
  const model = await glmboost("y ~ code + factor(size) + hour + on + when", rows, { mstop: 500 });
  const header = "code,size,hour,on,when,note\n";
  for (const [line, row] of [
    ["007,0.0,00,TRUE,2023-12-31,x", 0],
    ["1.0,1,01,false,1 Jan 2024,2", 1],
  ]) {
    const table = await read(header + line, { model });
    expect(Object.keys(table)).not.toContain("note");
    expect(model.predict(table)).toEqual(model.predict([rows[row]]));
  }
  expect(model.predict(await read(`${header},,,,,x`, { model }))).toEqual(
    Float64Array.of(Number.NaN),
  );
  await expect(read(`${header}A,1,noon,true,2024-01-01,x`, { model })).rejects.toThrow(
    /"noon" in row 0/,
  );
  const respelled = await read(`${header}7,1,1,true,2024-01-01,x`, { model });
  expect(() => model.predict(respelled)).toThrow(/"7" in row 0/);
});

test("a model's offset and the columns inside its expressions are read too", async () => {
  const model = await gamboost(
    'y ~ bols(log(hour + 1)) + bols(I(code == "007")) + offset(size)',
    rows,
  );
  const table = await read("code,size,hour\n007,0,00\n", { model });
  expect(model.predict(table)).toEqual(model.predict([rows[0]]));
});

test("columns of many distinct values are read like short ones", async () => {
  const stamps = times(3000, (k) => new Date(Date.UTC(2024, 0, 1) + k * 3_600_000));
  const monthFirst = stamps.map(
    (date) => `${date.getUTCMonth() + 1}/${date.getUTCDate()}/2024 ${date.getUTCHours()}:00`,
  );
  expect(await column(monthFirst)).toEqual(stamps);
  const amounts = times(3000, (k) => 1000 + k + (k % 2) / 4);
  const german = amounts.map((amount) => `${amount.toLocaleString("de")} €`);
  expect(await column(german)).toEqual(Float64Array.from(amounts));
  await expect(column(german.with(2900, "1,234.5 €"))).rejects.toThrow(/in row 2900/);
  const codes = times(3000, (k) => String(k).padStart(6, "0"));
  expect(await column(codes)).toEqual(codes);
});

test("one number typed with a zero in front does not make labels", async () => {
  const cells = times(40, (k) => (k === 5 ? "05" : String(k)));
  expect(await column(cells)).toEqual(Float64Array.from(cells.keys()));
});

test("a spreadsheet's counts of days are pointed out", async () => {
  const model = await glmboost("y ~ when", rows);
  for (const options of [{}, { model }]) {
    const codes = [];
    await read("when,income\n45322,45322\n", {
      ...options,
      onWarning: ({ code }) => codes.push(code),
    });
    expect(codes).toEqual(["SERIAL_DATES"]);
  }
});
