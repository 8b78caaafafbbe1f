import { blackboost, gamboost } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../support/close";
import { generator, times } from "../support/random";

const { normal, poisson } = generator(1);
const data = times(120, () => {
  const [x, z] = [normal(), normal()];
  return {
    x,
    z,
    y: Math.sign(x) + z / 2 + normal() / 3,
    count: poisson(Math.exp(1 + Math.sign(x))),
  };
});
const optimizer = "coordinateDescentLineSearch";

test("on squared error a tree's own step is the best, so a line search changes nothing", async () => {
  const searched = await blackboost("y ~ x + z", data, { optimizer, mstop: 15 });
  const plain = await blackboost("y ~ x + z", data, { mstop: 15 });
  expectClose(searched.predict(data), plain.predict(data), 1e-6);
});

test("on another loss a line search finds the least risk along the tree", async () => {
  const options = { family: "poisson", mstop: 1 };
  const searched = await blackboost("count ~ x + z", data, { ...options, optimizer, nu: 1 });
  const step = searched.predict(data).map((f) => f - searched.offset);
  const riskAt = (factor) =>
    data.reduce((sum, { count }, i) => {
      const f = searched.offset + factor * step[i];
      return sum + Math.exp(f) - count * f;
    }, 0);
  expect(riskAt(1)).toBeLessThan(Math.min(riskAt(0.99), riskAt(1.01)));
  expectClose(searched.risk()[1] - searched.risk()[0], riskAt(1) - riskAt(0));
});

test.each([{ optimizer: "agbm" }, { optimizer: "hcwb", oobFraction: 0.3, seed: 1 }])(
  "$optimizer, which blends coefficients, is refused for trees",
  async (options) => {
    const refusal = { code: "UNSUPPORTED", message: expect.stringMatching(/tree/) };
    await expect(blackboost("y ~ x + z", data, options)).rejects.toMatchObject(refusal);
    await expect(gamboost("y ~ bbs(x) + btree(z)", data, options)).rejects.toMatchObject(refusal);
  },
);
