import { parquetWriteBuffer } from "hyparquet-writer";
import { readTable, StatboostError } from "statboost";
import { expect, test } from "vitest";
import { workspace } from "../../support/command";

const { write } = workspace();
const read = (text, options?) => readTable(Buffer.from(text), options);

const rows = [
  { x: 1.5, g: "é", on: true, when: "2024-01-31" },
  { x: null, g: "b", on: false, when: "2024-02-01" },
];
const expected = {
  x: Float64Array.of(1.5, Number.NaN),
  g: ["é", "b"],
  on: [true, false],
  when: [new Date("2024-01-31"), new Date("2024-02-01")],
};
const names = Object.keys(expected);
const byColumn = (make) =>
  Object.fromEntries(names.map((name) => [name, make(rows.map((row) => row[name]))]));
const jsonLines = rows.map((row) => JSON.stringify(row)).join("\r\n\r\n");

test.each(
  Object.entries({
    rows: JSON.stringify(rows, null, 2),
    columns: JSON.stringify(byColumn((cells) => cells)),
    "rows in a wrapper": JSON.stringify({ count: 2, results: rows }),
    "arrays below a header": JSON.stringify([names, ...rows.map(Object.values)]),
    "pandas columns": JSON.stringify(byColumn((cells) => ({ ...cells }))),
    "pandas index": JSON.stringify({ ...rows }),
    "pandas split": JSON.stringify({
      columns: names,
      index: [0, 1],
      data: rows.map(Object.values),
    }),
    "Python's NaN": JSON.stringify(rows).replace("null", "NaN"),
    "numbers as text": JSON.stringify(rows).replace("1.5", '"1.5"'),
    lines: jsonLines,
    "lines that lack a key": `\uFEFF${jsonLines.replace('"x":null,', "")}`,
  }),
)("JSON as %s", async (_, text) => {
  expect(await read(text)).toEqual(expected);
});

test("one object is one row, and a late key is missing before", async () => {
  expect(await read('{"x": 1, "g": "a"}')).toEqual({ x: Float64Array.of(1), g: ["a"] });
  expect(await read('{}\n{"g": "a"}\n{}')).toEqual({ g: [null, "a", null] });
});

test.each([
  ['{"x":1}\n{"x":2}\n{"x":3', /not valid on line 3/],
  ['[\n{"x":1},\n{"x" 2}]', /not valid on line 3/],
  ['{"x":1}\n\n{"x":"two"}\n{"x":3}', /"two" in row 1 \(line 3\)/],
  ['[{"x":1,"tags":["a"]}]', /"tags" has a list .* option columns/],
  ['{"x":[1,2],"y":[1]}', /"y" has 1 values/],
  ['[{"x":1},5]', /row 1 is 5/],
  ["[]", /no rows/],
])("%j is refused", async (text, message) => {
  await expect(read(text)).rejects.toThrow(message);
});

test("an option of delimited text is not ignored elsewhere", async () => {
  await expect(read(jsonLines, { skip: 1 })).rejects.toThrow(/option skip does not apply/);
});

const parquet = Buffer.from(
  parquetWriteBuffer({
    rowGroupSize: 1,
    columnData: [
      { name: "x", data: [1.5, null], type: "DOUBLE" },
      { name: "g", data: expected.g, type: "STRING" },
      { name: "on", data: expected.on, type: "BOOLEAN" },
      { name: "when", data: expected.when, type: "TIMESTAMP" },
      { name: "count", data: [1n, 2n ** 40n], type: "INT64" },
      { name: "code", data: ["1", "NA"], type: "STRING" },
      { name: "__index_level_0__", data: [5n, 9n], type: "INT64" },
    ],
  }),
);

test("Parquet keeps the types that it declares", async () => {
  const all = { ...expected, count: Float64Array.of(1, 2 ** 40), code: ["1", "NA"] };
  expect(await readTable(write("table.bin", parquet))).toEqual(all);
  expect(await read(parquet, { columns: ["count"], types: { count: "text" } })).toEqual({
    count: ["1", "1099511627776"],
  });
});

test("damaged Parquet is a StatboostError", async () => {
  for (const content of [
    parquet.subarray(0, 100),
    Buffer.concat([parquet.subarray(0, 4), parquet.subarray(200)]),
    "x\n1\n",
  ])
    await expect(readTable(write("damaged.parquet", content))).rejects.toBeInstanceOf(
      StatboostError,
    );
});
