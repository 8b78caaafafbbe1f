import { fdboost, fdboostLSS, loadModel } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { flat, pick, simulate } from "./support";

const data = simulate();

test.each([fdboost, fdboostLSS])(
  "a response that learns from the training curves reads new ones alike, case %#",
  async (train) => {
    const all = flat(data.Y);
    const mean = all.reduce((sum, y) => sum + y) / all.length;
    const spread = Math.sqrt(all.reduce((sum, y) => sum + (y - mean) ** 2, 0) / (all.length - 1));
    const scaled = { ...data, Y: data.Y.map((curve) => curve.map((y) => (y - mean) / spread)) };
    const options = { timeformula: "~ bbs(t, knots = 3)", mstop: 10 };
    const learning = await train("scale(Y) ~ 1 + bolsc(g, df = 1)", data, options);
    const plain = await train("Y ~ 1 + bolsc(g, df = 1)", scaled, options);
    const { rmse } = plain.evaluate(pick(scaled, [1, 4])).metrics;
    const saved = JSON.stringify(learning);
    for (const model of [learning, loadModel(saved), loadModel(saved, { data })])
      expectClose(model.evaluate(pick(data, [1, 4])).metrics.rmse, rmse, 1e-6);
    expect(String(learning)).toContain("scale(Y) ~");
  },
);
