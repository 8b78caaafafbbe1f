import { exportModel, glmermboost, mermboost } from "statboost";
import { expect, test } from "vitest";
import { layered } from "../models/mermboost/clustered";
import { times } from "../support/random";
import { expectRefusal } from "../support/sample";
import { expectAgreement } from "./engines";

const data = layered().map((row) => ({ ...row, phase: row.time > 0.5 ? "late" : "early" }));
const changes = [{}, { rater: 99 }, { ward: 99 }, { site: "new" }, { site: "s0", ward: 3 }];
const rows = [...changes, { ward: null }, { id: "new" }, { phase: "never" }].map((change, k) => ({
  ...data[9 * k],
  ...change,
}));

test.each([
  [glmermboost, "ys ~ x + time + (time | site/ward) + (1 | rater)", "gaussian"],
  [glmermboost, "cbind(hits, misses) ~ x + (x || rater)", { name: "binomial", link: "probit" }],
  [glmermboost, "yb ~ x + arm + (1 | id)", "binomial"],
  [mermboost, "yp ~ bbs(z) + offset(off) + (phase | id)", "nBinomial"],
] as const)("a mixed model keeps its random effects: %#", async (boost, formula, family) => {
  const model = await boost(formula, data, { family, mstop: 10 });
  for (const unseenLevels of [undefined, "zero", "missing"]) {
    const { refused, blank } = await expectAgreement(model, rows, { unseenLevels });
    expect(refused + blank).toBeLessThan(2);
  }
});

test("a grouping of too many combinations is refused", async () => {
  const wide = times(2200, (k) => ({ a: k >> 1, b: k >> 1, x: Math.sin(k), y: Math.cos(k * k) }));
  const model = await glmermboost("y ~ x + (1 | a:b)", wide, { mstop: 1 });
  await expectRefusal(() => exportModel(model, { format: "js" }), "TOO_LARGE", /a:b/);
});
