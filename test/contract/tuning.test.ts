import { blackboost, bt, cv, gamboost, gamboostLSS, glmboost, loadModel } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../support/close";
import { generator, times } from "../support/random";
import { codesOf, expectRefusal, sample } from "../support/sample";

const data = sample(200);
const auto = { mstop: "auto" };

test("the model is the scaled fit at the least held-out loss, and the same every time", async () => {
  const folds = cv(200, { type: "kfold", B: 5, seed: 3 });
  const tuned = await gamboost("y ~ x + z + hour", data, { ...auto, folds });
  const long = await gamboost("y ~ x + z + hour", data, { mstop: 200, stepRule: "scaled" });
  const risk = await long.cvrisk({ folds });
  expect(tuned.mstop).toBe(risk.mstop);
  expectClose(tuned.predict(), long.at(risk.mstop).predict(), 1e-12);
  expectClose(tuned.heldOutError.error, Math.sqrt(Math.min(...risk.mean)), 1e-10);
  const again = () => gamboost("y ~ x", data, auto).then(JSON.stringify);
  expect(await again()).toBe(await again());
});

test("the search goes on until the least is bracketed", async () => {
  const tuned = await gamboost("y ~ x + z", data, { ...auto, nu: 0.005 });
  expect(tuned.mstop).toBeGreaterThan(200);
  expect(codesOf(tuned)).toEqual([]);
  expect(codesOf(await gamboost("y ~ x + z", data, { ...auto, nu: 1e-5 }))).toContain(
    "SEARCH_TOO_SHORT",
  );
});

test("noise is told from signal", async () => {
  let fooled = 0;
  for (let seed = 1; seed <= 20; seed++) {
    const { normal } = generator(seed);
    const noise = { ...data, y: times(200, normal) };
    const tuned = await gamboost("y ~ x + z + hour + g", noise, auto);
    expect(codesOf(loadModel(JSON.stringify(tuned))).includes("NO_SIGNAL")).toBe(
      !tuned.heldOutError.beatsBaseline,
    );
    fooled += Number(tuned.heldOutError.beatsBaseline);
  }
  expect(fooled).toBeLessThanOrEqual(2);
});

test("groups keep a model from being judged on rows that it has in effect seen", async () => {
  const { normal } = generator(5);
  const patients = times(40, (id) => ({ id, x: normal(), z: normal(), level: normal() }));
  const visits = patients.flatMap(({ level, ...own }) =>
    times(10, () => ({ ...own, y: level + normal() / 10 })),
  );
  const [naive, honest] = [
    await blackboost("y ~ x + z", visits, { ...auto, folds: 5 }),
    await blackboost("y ~ x + z", visits, { ...auto, folds: 5, groups: "id" }),
  ];
  expect(naive.heldOutError.error).toBeLessThan(0.3);
  expect(honest.heldOutError).toMatchObject({ type: "group", beatsBaseline: false });
  expect(honest.heldOutError.error).toBeGreaterThan(0.7);
});

test.each([
  [
    "gamboost",
    (options) => gamboost("y ~ x", { ...data, x: data.x.with(4, null) }, { ...auto, ...options }),
  ],
  ["gamboostLSS", (options) => gamboostLSS("y ~ x", data, { ...auto, ...options })],
  [
    "bt",
    (options) =>
      bt("count ~ x", { ...data, x: data.x.with(4, null) }, { nIter: "auto", ...options }),
  ],
])("%s is judged forward in time", async (_, train) => {
  expect((await train({ time: "hour" })).heldOutError).toMatchObject({ type: "forward", folds: 5 });
});

test("settings that are given stay, and trees get sound ones for the rest", async () => {
  const { settings } = await bt("count ~ x + z", data, {
    nIter: "auto",
    interactionDepth: 2,
    folds: 3,
  });
  expect(settings).toMatchObject({
    interactionDepth: 2,
    shrinkage: 0.1,
    treeControl: { minbucket: 5 },
  });
  expect((await glmboost("y ~ x", data, { ...auto, stepRule: "fixed" })).stepRule).toBe("fixed");
  expect((await gamboostLSS("y ~ x", data, auto)).method).toBe("noncyclic");
  const cyclic = await gamboostLSS("y ~ x", data, { ...auto, method: "cyclic" });
  expect([cyclic.method, cyclic.heldOutError.measure]).toEqual(["cyclic", "crps"]);
});

test("options that do not go together are refused, and a search can be stopped", async () => {
  await expectRefusal(
    gamboost("y ~ x", data, { groups: "g" }),
    "BAD_OPTION",
    /only with mstop: "auto"/,
  );
  await expectRefusal(
    gamboost("y ~ x", data, { ...auto, earlyStop: true }),
    "BAD_OPTION",
    /earlyStop/,
  );
  await expectRefusal(gamboost("y ~ x", data, { ...auto, groups: "town" }), "BAD_DATA", /"town"/);
  await expectRefusal(gamboost("y ~ x", data, { ...auto, folds: 1 }), "BAD_OPTION", /folds/);
  await expectRefusal(
    bt("count ~ x", data, { nIter: "auto", cvFolds: 3 }),
    "BAD_OPTION",
    /give folds/,
  );
  const stop = new AbortController();
  const stopped = gamboost("y ~ x", data, {
    ...auto,
    signal: stop.signal,
    onProgress: () => stop.abort(),
  });
  await expect(stopped).rejects.toMatchObject({ name: "AbortError" });
});

test("every fold gets rows that count, and a rare class reaches several", async () => {
  const validated = await gamboost("y ~ x", data, { ...auto, oobFraction: 0.3 });
  const y = data.x.map((_, row) => row % 60 === 7);
  const rare = await gamboost("y ~ x", { x: data.x, y }, { ...auto, family: "binomial" });
  expect([validated.heldOutError.folds, rare.heldOutError.folds]).toEqual([10, 10]);
  expect(rare.heldOutError.baseline).toBeGreaterThan(0.09);
});
