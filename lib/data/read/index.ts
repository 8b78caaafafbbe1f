import fs from "node:fs/promises";
import { InputError } from "../../errors";

/** Reads a CSV file with a header row into columns. Empty cells and NA are missing. */
export async function readTable(
  file: string,
): Promise<Record<string, Float64Array | (string | null)[]>> {
  const papaparse: typeof import("papaparse") = require("papaparse");
  const { data, errors } = papaparse.parse<string[]>(await fs.readFile(file, "utf8"), {
    delimiter: ",",
    skipEmptyLines: true,
  });
  const [header = [], ...rows] = data;
  if (errors[0])
    throw new InputError("BAD_FILE", `${file}, row ${errors[0].row}: ${errors[0].message}.`);
  const columns = header.map((name, j) => {
    const cells = rows.map((row) => (row[j] && row[j] !== "NA" ? row[j] : null));
    const numeric = cells.every((cell) => cell === null || !Number.isNaN(Number(cell)));
    return [name, numeric ? Float64Array.from(cells, (cell) => Number(cell ?? Number.NaN)) : cells];
  });
  return Object.fromEntries(columns);
}
