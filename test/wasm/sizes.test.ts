// Sizes whose products pass 32 bits, though none of them is large by itself.
import fs from "node:fs";
import { glmboost, lincdeBoost } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../support/close";
import { internal } from "../support/internal";
import { times } from "../support/random";
import { expectRefusal, sample } from "../support/sample";

const { addon } = internal("native/addon.ts");
const data = sample();

test("a prediction whose size wraps around to a small one is refused", async () => {
  const model = await lincdeBoost("y ~ x", data, { nTrees: 2 });
  const probabilities = times(10_000, (k) => (k + 0.5) / 10_000);
  const rows = { x: new Float64Array(429_497) };
  await expectRefusal(() => model.quantiles(rows, probabilities), "TOO_LARGE", /10308\d MB/);
  expect(model.quantiles({ x: [0] }, [0.5])).toHaveLength(1);
});

test("a matrix whose size wraps around to that of its values is refused", () => {
  const matrix = { kind: "given", rows: 65_536, columns: 65_536, values: [] };
  expect(() => addon().call("basis.matrix", { matrix })).toThrow(/65536 by 65536 would not fit/);
});

test("data past what an instance can address are refused before they are copied", async () => {
  // Views of one array, which cost nothing here.
  const column = new Float64Array(2 ** 20);
  const request = { columns: times(513, () => column.subarray()) };
  const refusal = { code: "TOO_LARGE", message: expect.stringMatching(/^The data would need/) };
  await expectRefusal(() => addon().call("data.summarise", request), refusal.code, /^The data/);
  await expect(addon().start("data.summarise", request, 1).result).rejects.toMatchObject(refusal);
  expect((await glmboost("y ~ x", data)).mstop).toBe(100);
});

test("an allocation that no check foresaw fails cleanly, and the instance goes on", () => {
  const { Instance } = internal("native/wasm/instance.ts");
  const { pack } = internal("native/wasm/message.ts");
  const bytes = fs.readFileSync(new URL("../../prebuilds/wasm32/statboost.wasm", import.meta.url));
  const unlimited = new Instance(new WebAssembly.Module(bytes), Infinity);
  const identity = (size: number) => {
    const matrix = { kind: "identity", size };
    return unlimited.run(pack({ name: "basis.matrix", data: { matrix } }), {});
  };
  // 2.3 GB, which a signed size takes for negative, and 7.2 GB.
  for (const size of [17_000, 30_000]) expect(() => identity(size)).toThrow(/ran out of memory/);
  expect([...identity(2).values]).toEqual([1, 0, 0, 1]);
});

test("momentum over more steps than a square of 32 bits allows still predicts its fit", async () => {
  const optimizer = { name: "agbm", momentum: 1e-9 };
  const model = await glmboost("y ~ x + z", data, { optimizer, mstop: 50_000, nu: 0.001 });
  const { "(Intercept)": _, ...slopes } = model.coef();
  expectClose(
    model.predict({ x: [1], z: [0] })[0] - model.predict({ x: [0], z: [0] })[0],
    slopes.x,
    1e-6,
  );
});
