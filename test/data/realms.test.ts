import { runInNewContext } from "node:vm";
import { gzipSync } from "node:zlib";
import { autoboost, loadModel, readTable } from "statboost";
import { expect, test } from "vitest";

// The package check runs the library itself in another realm, under Jest.

test("arrays, dates and bytes of another realm are taken for what they are", async () => {
  const source = `({
    x: Float64Array.from({ length: 60 }, (_, row) => row % 13),
    day: Array.from({ length: 60 }, (_, row) => new Date(Date.UTC(2024, 0, row))),
    y: Array.from({ length: 60 }, (_, row) => (row % 13) + (row % 7)),
  })`;
  const foreign = runInNewContext(source);
  expect(foreign.x).not.toBeInstanceOf(Float64Array);
  const saved = JSON.stringify(await autoboost(foreign, "y"));
  expect(saved).toBe(JSON.stringify(await autoboost(structuredClone(foreign), "y")));

  const bytesOf = (text) => runInNewContext("Uint8Array.from(bytes)", { bytes: Buffer.from(text) });
  expect(loadModel(bytesOf(saved)).toJSON()).toEqual(JSON.parse(saved));
  expect(await readTable(bytesOf("x\n1\n2\n"))).toEqual({ x: Float64Array.of(1, 2) });
});

test("a Blob, a File and a web stream are read as their bytes are", async () => {
  const lines = Array.from({ length: 50_000 }, (_, row) => `${row}\t${"é".repeat(45)},${row % 3}`);
  const text = ["n\tlabel, in words", ...lines].join("\n");
  const expected = JSON.stringify(await readTable(Buffer.from(text), { format: "tsv" }));
  const packed = new File([gzipSync(text)], "long.tsv.gz");
  expect(JSON.stringify(await readTable(packed)) === expected).toBe(true);
  for (const source of [new Blob([text]), new Blob([text]).stream()])
    expect(JSON.stringify(await readTable(source, { format: "tsv" })) === expected).toBe(true);
});
