import { autoboost, loadModel, report } from "statboost";
import { expect, test } from "vitest";
import { generator, times } from "../support/random";

const { normal } = generator(5);
const patients = times(40, (id) => ({ id: `p${id}`, x: normal(), z: normal(), level: normal() }));
const visits = patients.flatMap(({ level, ...own }, k) =>
  times(10, (visit) => ({ ...own, day: 10 * k + visit, y: own.x + level + normal() / 10 })),
);
const textOf = async (model) => (await report(model)).replace(/<svg.*?<\/svg>|<[^>]*>/gs, " ");

test.each([
  ["group", { groups: "id", ignore: "day" }],
  ["forward", { time: "day", ignore: "id" }],
])("a report never judges by random folds a model that had %s folds", async (type, options) => {
  const model = await autoboost(visits, "y", options);
  const [, mae] = /\(MAE\)\s+([\d.]+)/.exec(await textOf(model));
  expect(Number(mae)).toBeGreaterThan(0.6 * model.heldOutError.error);
  const loaded = loadModel(JSON.stringify(model), { data: visits });
  expect(await textOf(loaded)).toContain(`The ${type} folds that judged the model are not at hand`);
});
