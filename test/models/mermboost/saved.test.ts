import fs from "node:fs";
import path from "node:path";
import { glmermboost, loadModel, mermboost, StatboostError } from "statboost";
import { expect, test } from "vitest";
import { expectClose } from "../../support/close";
import { clustered, families } from "./clustered";

const rows = clustered();
const dealt = { noOfFolds: 2, seed: 1 };

test.each(families)(
  "a loaded model predicts, and with its rows does all else: %s %j",
  async (y, family) => {
    const formula = `${y} ~ x * k + arm + (time | id)`;
    const model = await glmermboost(formula, rows, {
      family,
      mstop: 3,
      weights: "w",
      offset: "off",
    });
    const bare = loadModel(JSON.stringify(model));
    expect(bare.predict(rows, { type: "response" })).toEqual(model.fitted());
    expect([bare.ranef(), bare.varCorr(), String(bare)]).toEqual([
      model.ranef(),
      model.varCorr(),
      String(model),
    ]);
    expect(() => bare.residuals()).toThrow(/needs the training rows/);
    const loaded = [
      loadModel(JSON.stringify(model), { data: rows }),
      loadModel(model.serialize({ data: true })),
    ];
    await model.setMstop(5);
    const { risk } = await model.cvrisk(dealt);
    for (const again of loaded) {
      expect((await again.setMstop(5)).residuals()).toEqual(model.residuals());
      expect((await again.cvrisk(dealt)).risk).toEqual(risk);
    }
  },
);

test("cross-validation asks for the formula's objects again, and other rows are refused", async () => {
  const objects = { places: [-1, 0, 1] };
  const data = rows.map(({ id, x, z, arm, y }) => ({ id: Number(id.slice(1)), x, z, arm, y }));
  const model = await mermboost("y ~ . - z + bbs(z, knots = places) + (1 | id)", data, {
    objects,
    mstop: 9,
  });
  const json = JSON.stringify(model);
  await expect(loadModel(json, { data }).cvrisk(dealt)).rejects.toThrow(/objects/);
  expect((await loadModel(json, { data, objects }).cvrisk(dealt)).risk).toEqual(
    (await model.cvrisk(dealt)).risk,
  );
  const moved = data.map((row) => ({ ...row, id: (row.id + 1) % 20 }));
  expect(() => loadModel(json, { data: moved })).toThrow(/not the rows/);
});

test.each([
  ["mermboost", [-0.10505449332186384, -0.04068978699054854]],
  ["glmermboost", [0.7153800754351283, 0.8683763336891098]],
])("a %s file of this format still loads", (kind, expected) => {
  const file = path.join(import.meta.dirname, "../../fixtures/models", `${kind}.json`);
  const model = loadModel(fs.readFileSync(file, "utf8"), { kind });
  const data = { id: ["c001", "new"], x: [0.5, -1], k: [1, 0], time: [1, 0.5] };
  expectClose(model.predict(data, { type: "response" }), expected);
});

test("an edited file only ever gives our errors", async () => {
  const model = await glmermboost("yb ~ x + arm + (time | id)", clustered(2, 6), {
    family: "binomial",
    mstop: 2,
  });
  const saved = model.serialize({ data: true });
  const places = (value, place) =>
    typeof value === "object" && value !== null
      ? [
          place,
          ...Object.keys(value)
            .slice(0, Array.isArray(value) ? 4 : 99)
            .flatMap((key) => places(value[key], [...place, key])),
        ]
      : [place];
  let refused = 0;
  for (const place of places(saved, []).slice(1)) {
    for (const replacement of [undefined, 1, 1e9, []]) {
      const edited = structuredClone(saved);
      place.slice(0, -1).reduce((part, key) => part[key], edited)[place.at(-1)] = replacement;
      try {
        const loaded = loadModel(edited);
        for (const use of [loaded.predict(rows), loaded.residuals(), loaded.ranef(), loaded])
          String(use);
        if (place[0] === "design" || place.includes("training")) await loaded.setMstop(3);
        if (place[0] !== "fit") await loaded.cvrisk({ ...dealt, grid: [0] });
      } catch (error) {
        expect(error, `${place.join(".")} = ${replacement}`).toBeInstanceOf(StatboostError);
        refused++;
      }
    }
  }
  expect(refused).toBeGreaterThan(300);
});
