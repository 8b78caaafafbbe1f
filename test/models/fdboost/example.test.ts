import { cv, cvMa, fdboost, plotCvrisk } from "statboost";
import { expect, test } from "vitest";
import { generator, times } from "../../support/random";

/** A year of weekly weather at 30 stations in three zones. */
function weather() {
  const { normal } = generator(1);
  const week = times(52, (k) => k + 1);
  const season = week.map((k) => Math.cos((2 * Math.PI * k) / 52));
  const swings = times(30, normal);
  const centre = swings.reduce((sum, swing) => sum + swing) / 30;
  const warmth = swings.map((swing) =>
    season.map((wave) => (swing - centre) * wave + normal() / 9),
  );
  const rain = swings.map((swing, i) =>
    season.map((wave) => 3 + wave * (1 + swing / 2) + (i % 3) / 2 + normal() / 4),
  );
  return { rain, warmth, zone: times(30, (i) => "abc"[i % 3]), week, past: week };
}

test("a yearly cycle is stopped by folds of curves, and by the same folds given for each point", async () => {
  const year = "cyclic = TRUE, boundary.knots = c(0.5, 52.5)";
  const whole = await fdboost(
    `rain ~ 1 + bolsc(zone, df = 2) + bsignal(warmth, s = past, ${year})`,
    weather(),
    { timeformula: `~ bbs(week, ${year})` },
  );
  const model = whole.at(75);
  const byCurve = cv(model.curves, { B: 3, seed: 1 });
  const weights = byCurve.weights.map((counts) => times(30 * 52, (point) => counts[point % 30]));
  expect(cvMa([30, 52], { B: 3, seed: 1 }).weights.map((fold) => [...fold])).toEqual(weights);

  const anew = await model.applyFolds({ folds: byCurve });
  const reweighted = await model.cvrisk({ folds: { type: "by point", weights } });
  expect(reweighted.type).toBe("by point");
  expect(reweighted.risk).toEqual((await model.cvrisk({ folds: byCurve })).risk);
  for (const result of [anew, reweighted]) {
    expect(result.risk.map(({ length }) => length)).toEqual([75, 75, 75]);
    expect(result.mean[result.mstop - 1]).toBeLessThan(result.mean[0] / 2);
    expect(plotCvrisk(result)).toHaveProperty("$schema");
  }
});
