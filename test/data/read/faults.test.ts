import { readTable } from "statboost";
import { expect, test } from "vitest";
import { workspace } from "../../support/command";
import { times } from "../../support/random";
import { readWarned } from "../../support/reading";
import { expectRefusal } from "../../support/sample";

const { write, run } = workspace();
const gap = Number.NaN;
const numbers = (...values) => Float64Array.from(values);
async function column(cells, options?) {
  const text = ["id\tx", ...cells.map((cell, row) => `${row}\t${cell}`)].join("\n");
  const { table, ...warnings } = await readWarned(text, options);
  return { x: table.x, ...warnings };
}

test.each([
  "p,x,s\ne,x,y\ne,b,s\np,x,y\n",
  "1,Ann,30\n2,Bob,41\n3,Cy,28\n",
  "2024-01-01,100\n2024-01-02,107\n",
  "8:58,a\n9:10,b\n",
  "Ann,$5\nBob,$7\n",
  "1,2,3\n4,5,6\n",
  "Ann,NA,true\nBob,3,false\n",
])("the first row of %j is not taken for names in silence", async (text) => {
  expect((await readWarned(text)).told).toMatch(/Line 1 .* look like data.* header to false/);
  for (const header of [true, false])
    expect((await readWarned(text, { header })).codes).toEqual([]);
});

test.each([
  "job,2019,2021\nbaker,1,2\nsmith,3,4\n",
  "0,1,2\n0.5,1.5,2.5\n0.1,1.1,2.1\n",
  "shop,2024-01,2024-02\na,1,2\nb,3,4\n",
  "city,size\nRome,big\ncity,size\nBonn,small\n",
  "smoker,age\nsmoker,40\nnever,50\n",
])("that of %j is a plain header", async (text) => {
  expect((await readWarned(text)).codes).toEqual([]);
});

test("nor is that of JSON's arrays", async () => {
  const text = '[["Ann", "30"], ["Bob", "41"]]';
  expect((await readWarned(text)).codes).toEqual(["HEADER_ASSUMED"]);
  expect((await readWarned(text, { header: false })).table.V2).toEqual(numbers(30, 41));
  await expectRefusal(readWarned('[{"x": 1}]', { header: false }), "BAD_OPTION", /does not apply/);
});

test("a .tsv is split on tabs, if it has any", async () => {
  const text = "freq,unit,geo\t2019 \t2020 \nA,PC,AT\t1.5 \t2.5 p\nA,PC,BE\t: \t3.5 \n";
  expect(await readTable(write("office.tsv", text))).toEqual({
    "freq,unit,geo": ["A,PC,AT", "A,PC,BE"],
    2019: numbers(1.5, gap),
    2020: numbers(2.5, 3.5),
  });
  expect(Object.keys(await readTable(write("commas.tsv", "a,b\n1,2\n")))).toEqual(["a", "b"]);
});

test("flags are dropped and offices' gaps are missing, with warnings", async () => {
  const cells = ["1.5", "2.5 p", "3 bep", "4 (e)", "5[r]", "6*", ":", ": c", "[x]", "..."];
  const { x, codes, told } = await column(cells);
  expect(x).toEqual(numbers(1.5, 2.5, 3, 4, 5, 6, gap, gap, gap, gap));
  expect(codes).toEqual(["FLAGS_DROPPED", "READ_AS_MISSING"]);
  expect(told).toMatch(/"x" has "2.5 p" in row 1.*\n.*":" in row 6/);
  expect((await column(["1,5 e", "2,5 p"])).x).toEqual(numbers(1.5, 2.5));
  const many = times(3000, (k) => k + 0.5);
  expect((await column(many.map((x, k) => (k % 3 ? `${x} p` : x)))).x).toEqual(numbers(...many));
});

test.each([[["12", "12 a", "12 b", "14 c", "3 d"]], [["3*", "4*", "5*"]], [["1 b", "1 d", "2 e"]]])(
  "%j are labels, and have no flags",
  async (cells) => {
    expect((await column(cells)).x).toEqual(cells);
  },
);

test("millions and billions are no flags", async () => {
  for (const size of ["5 m", "5 bn", "5 k"])
    await expectRefusal(column(["1", "2", size]), "BAD_FILE", /option alsoMissing/);
});

test("a spreadsheet's errors are missing, with a warning", async () => {
  expect(await column(["1", "#DIV/0!", "NA", "#WERT!"])).toMatchObject({
    x: numbers(1, gap, gap, gap),
    codes: ["READ_AS_MISSING"],
  });
  expect((await column(["a", "#REF!", "#1"])).x).toEqual(["a", null, "#1"]);
});

test("alsoMissing adds to the codes, and among numbers so does missing", async () => {
  const alsoMissing = ["lost", "-999"];
  expect((await column(["a", "lost", "NA"], { alsoMissing })).x).toEqual(["a", null, null]);
  expect((await column(["1", "-999", "NA"], { alsoMissing })).x).toEqual(numbers(1, gap, gap));
  expect((await column(["a", "lost", "NA"], { missing: ["lost"] })).x).toEqual(["a", null, "NA"]);
  expect(await column(["1", "2", "lost", "NA"], { missing: ["lost"] })).toMatchObject({
    x: numbers(1, 2, gap, gap),
    codes: ["READ_AS_MISSING"],
  });
});

test("an ignored column is not read", async () => {
  const rows = times(12, (k) => ({ x: k % 5, tags: ["a"], odd: k ? k : "lost", y: k }));
  const path = write("nested.json", JSON.stringify(rows));
  expect(Object.keys(await readTable(path, { ignore: ["tags", "odd"] }))).toEqual(["x", "y"]);
  await expectRefusal(readTable(path, { ignore: ["tag"] }), "BAD_FILE", /option ignore/);
  const fit = ["fit", path, "-m", "glmboost", "-f", "y ~ .", "--ignore", "tags"];
  expect((await run(fit)).stderr).toMatch(/"lost".* --also-missing/);
  expect(await run([...fit, "--also-missing", "lost"])).toMatchObject({ code: 0 });
});

test("dates that are firsts of months in one order are read so, with a warning", async () => {
  const months = times(14, (k) => new Date(Date.UTC(2019, k)));
  for (const locale of ["en-GB", "en-US"]) {
    const cells = months.map((date) => date.toLocaleDateString(locale, { timeZone: "UTC" }));
    expect(await column(cells)).toMatchObject({ x: months, codes: ["DATE_ORDER_ASSUMED"] });
    await expectRefusal(column(cells.slice(0, 12)), "BAD_FILE", /option dateOrder/);
  }
});

test("a stray byte refuses no file, and spoils no other letter", async () => {
  const withBytes = (text, ...bytes) =>
    readWarned(Buffer.concat([Buffer.from(text), Buffer.of(...bytes)]));
  expect(await withBytes("x\nowner", 0x89, 0xdb, 0xaa)).toMatchObject({
    table: { x: ["owner‰Ûª"] },
    codes: ["ENCODING_ASSUMED"],
  });
  const { table, told } = await withBytes(`x\n${"Köln\n".repeat(20_000)}東京`, 0xe9);
  expect(new Set(table.x)).toEqual(new Set(["Köln", "東京é"]));
  expect(told).toMatch(/^Line 20002 is not UTF-8/);
});

test("notes below a table are skipped, and a sparse row within it is not", async () => {
  const table = "g,x\na,1\n\nThe far north,\n";
  expect((await readWarned(`${table}b,2\n`)).table.g).toEqual(["a", "The far north", "b"]);
  expect(await readWarned(`${table}Source: us\n`)).toMatchObject({
    table: { g: ["a"] },
    codes: ["NOTES_SKIPPED"],
  });
});
