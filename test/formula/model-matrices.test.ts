import { createHash } from "node:crypto";
import fs from "node:fs";
import { factor, glmboost, loadModel } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../support/close";
import { takeRows } from "../support/sample";

// model-matrices.R, beside this file, drew the formulas, and wrote what R 4.2 makes of them.
const file = JSON.parse(fs.readFileSync("test/fixtures/formulas/model-matrices.json", "utf8"));
const data = { ...file.data, o: factor(file.data.o, { ordered: true }) };

/** R appends TRUE to the name of a logical's one column. */
function digest(names: string[]): string {
  const text = names.map((name) => name.replace(/TRUE(:|$)/g, "$1")).join("\n");
  return createHash("md5").update(text).digest("hex").slice(0, 8);
}

test.each(file.cases)("%s has R's model matrix", async (formula, rows, names, sums) => {
  const model = await glmboost(formula, data, { center: false, mstop: 20, threads: 1 });
  expect(model.rows).toBe(rows);
  expect(digest(model.baselearners), model.baselearners.join("\n")).toBe(names);
  const design = Object.values(model.extract("design", { which: [...model.baselearners.keys()] }));
  for (const [j, column] of design.entries()) {
    const sum = column.reduce((total, [value], row) => total + Math.sin(row + 1) * value, 0);
    expect(Math.abs(sum - sums[j]), model.baselearners[j]).toBeLessThan(
      1e-6 * Math.abs(sum) + 1e-12,
    );
  }

  // Two rows alone have other means, ranges and levels than all of them.
  const saved = model.toJSON();
  const [first = 0, second = 1] = saved.fit.selection.kept ?? [];
  const predicted = loadModel(saved).predict(takeRows(data, [first, second]));
  expectClose(predicted, model.fitted().slice(0, 2));
  expectClose(loadModel(saved, { data }).fitted(), model.fitted());
});
