import { autoboost, plotEffects, report } from "statboost";
import { expect, test } from "vitest";
import { generator, times } from "../support/random";

test("a column's chart holds its part of the joint linear term", async () => {
  const { normal } = generator(3);
  const rows = times(200, () => {
    const common = normal();
    const [a, b, c, d] = times(4, () => common + normal() / 10);
    return { a, b, c, d, y: 10 * (a - b) + 5 * (c - d) + normal() / 10 };
  });
  const model = await autoboost(rows, "y", { interactions: 0 });
  expect(model.selected().map((learner) => model.baselearners[learner])).toContain("(linear)");

  const ends = [Math.min, Math.max].map((end) => end(...rows.map(({ a }) => a)));
  const [low, high] = model.predictRows(ends.map((a) => ({ a, b: 0, c: 0, d: 0 })));
  const page = await report(model);
  const [, rise] = /Rises by ([\d.]+) as a goes/.exec(page);
  expect(Number(rise) / (high.prediction - low.prediction)).toBeCloseTo(1, 2);
  expect(page).not.toContain("a in a");
  expect(JSON.stringify(plotEffects(model, { aggregate: true }))).not.toContain("a in a");
});
