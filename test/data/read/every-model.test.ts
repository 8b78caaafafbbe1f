import { readTable } from "statboost";
import { expect, test } from "vitest";
import { toCsv } from "../../support/command";
import { everyModel, predictionOf, tableFor } from "../../support/every-model";
import { asRows } from "../../support/sample";

const data = tableFor();
const { curve: _curve, signal: _signal, ...flat } = data;

// Curves have no form in a CSV file.
test.each(everyModel.filter(({ kind }) => !kind.startsWith("fdboost")))(
  "a file read for a $kind model predicts as its rows do",
  async ({ train }) => {
    const model = await train(data, {}, 20);
    const read = await readTable(Buffer.from(toCsv(asRows(flat))), { model });
    expect(predictionOf(model, read)).toEqual(predictionOf(model, data));
  },
);
