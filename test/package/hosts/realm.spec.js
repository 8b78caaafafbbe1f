// Run by Jest with no configuration, so in a realm other than that of Node and the addon.
const fs = require("node:fs");
const statboost = require("statboost");

const rows = Array.from({ length: 60 }, (_, row) => ({
  x: row % 13,
  day: new Date(Date.UTC(2024, 0, row)),
  y: 1 + 2 * (row % 13) + Math.sin(row),
}));

const fits = {
  autoboost: () => statboost.autoboost(rows, "y"),
  gamboost: () => statboost.gamboost("y ~ x", rows),
  blackboost: () => statboost.blackboost("y ~ x", rows),
  gamboostLSS: () => statboost.gamboostLSS("y ~ x", rows),
  lincdeBoost: () => statboost.lincdeBoost("y ~ x", rows, { nTrees: 3 }),
};

test.each(Object.keys(fits))(
  "%s is saved whole, and reported",
  async (kind) => {
    const model = await fits[kind]();
    const loaded = statboost.loadModel(Buffer.from(JSON.stringify(model)));
    expect(loaded.predictRows(rows)).toStrictEqual(model.predictRows(rows));
    expect(loaded.toJSON()).toStrictEqual(model.toJSON());
    expect(model.warnings).toBeInstanceOf(Array);
    expect(await statboost.report(loaded)).toContain("<svg");
  },
  120_000,
);

test("results, and what callbacks are given, are of the caller's realm", async () => {
  const given = [];
  const family = {
    ngradient: (y, f) => {
      given.push(f);
      return y.map((value, row) => value - f[row]);
    },
    loss: (y, f) => y.map((value, row) => (value - f[row]) ** 2),
  };
  const onProgress = jest.fn();
  const model = await statboost.glmboost("y ~ x", rows, { family, mstop: 5, onProgress });
  for (const values of [given[0], model.predict(rows), model.fitted()])
    expect(values).toBeInstanceOf(Float64Array);
  expect(onProgress.mock.lastCall[0]).toBeInstanceOf(Object);
});

test("errors of the core and of the file system have their class and code", async () => {
  const failures = [
    [statboost.gamboost("y ~ bbs(x, df = 1)", rows), "BAD_OPTION"],
    [statboost.readTable("absent.csv"), "BAD_FILE"],
  ];
  const errors = await Promise.all(failures.map(([work]) => work.catch((error) => error)));
  for (const error of errors) expect(error).toBeInstanceOf(statboost.InputError);
  expect(errors.map(({ code }) => code)).toEqual(failures.map(([, code]) => code));
});

test.each(["csv", "gz", "parquet", "xlsx"])("a %s file is read", async (format) => {
  const table = await statboost.readTable(`table.${format}`);
  expect(table.x).toStrictEqual(Float64Array.from({ length: 60 }, (_, row) => row % 13));
  expect(await statboost.readTable(fs.readFileSync(`table.${format}`))).toStrictEqual(table);
});

test("a fit ends while the clock is fake", async () => {
  jest.useFakeTimers();
  const model = await fits.autoboost().finally(() => jest.useRealTimers());
  expect(model.predict(rows)).toHaveLength(rows.length);
}, 120_000);
