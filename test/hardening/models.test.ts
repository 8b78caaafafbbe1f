import fc from "fast-check";
import { loadModel, StatboostError } from "statboost";
import { test } from "vitest";
import { everyModel, predictionOf, tableFor } from "../support/every-model";
import { takeRows } from "../support/sample";

const runs = Number(process.env.STATBOOST_MUTATIONS ?? 150);
const data = tableFor();
const fewRows = takeRows(data, [0, 1, 2]);

/** Every place in a JSON value, as the keys that lead to it; of a long array, only a few entries. */
function places(value, keys: string[] = []) {
  if (typeof value !== "object" || value === null) return [keys];
  const all = Object.keys(value);
  const chosen = Array.isArray(value) && all.length > 4 ? [all[0], all[1], all.at(-1)] : all;
  return [keys, ...chosen.flatMap((key) => places(value[key], [...keys, key]))];
}

const extremes = [
  -1,
  0,
  1,
  2,
  0.5,
  1e6,
  1e7,
  2 ** 31,
  2 ** 53,
  1e308,
  -1e308,
  1e-320,
  "NaN",
  "Infinity",
  "",
  "__proto__",
  "log(",
  null,
  true,
  [],
  {},
];
const changes = [
  ...extremes.map((extreme) => () => structuredClone(extreme)),
  () => undefined,
  (old) => (typeof old === "number" ? old + 1 : Array.isArray(old) ? [...old, old.at(-1)] : old),
  (old) => (typeof old === "number" ? old - 1 : Array.isArray(old) ? old.slice(1) : old),
  (old) => (Array.isArray(old) ? old.toReversed() : typeof old === "boolean" ? !old : old),
  (old) => (Array.isArray(old) ? old.map(() => old[0]) : old),
];

function mutate(saved, keys, change) {
  const parent = keys.slice(0, -1).reduce((value, key) => value?.[key], saved);
  if (typeof parent === "object" && parent !== null)
    parent[keys.at(-1)] = change(parent[keys.at(-1)]);
}

/** It may work or it may refuse, but only with one of our own errors. */
function tolerating(attempt) {
  try {
    return attempt();
  } catch (error) {
    if (error instanceof StatboostError && error.code !== "INTERNAL") return undefined;
    throw error;
  }
}

const readers = [
  "toString",
  "toJSON",
  "summary",
  "coef",
  "getCoef",
  "fitted",
  "residuals",
  "risk",
  "varimp",
  "AIC",
  "ranef",
  "varCorr",
];

test.each(everyModel)(
  "a mutated $kind file loads or is refused, and is safe to read",
  async ({ train }) => {
    const model = await train(data, {}, 4);
    for (const withRows of [false, true]) {
      const text = JSON.stringify(model.serialize({ data: withRows }));
      const mutation = fc.tuple(
        fc.constantFrom(...places(JSON.parse(text)).slice(1)),
        fc.nat(changes.length - 1),
      );
      fc.assert(
        fc.property(fc.array(mutation, { minLength: 1, maxLength: 2 }), (mutations) => {
          const saved = JSON.parse(text);
          for (const [keys, change] of mutations) mutate(saved, keys, changes[change]);
          const loaded = tolerating(() => loadModel(JSON.stringify(saved)));
          if (!loaded) return;
          tolerating(() => predictionOf(loaded, fewRows));
          for (const reader of readers) tolerating(() => loaded[reader]?.());
        }),
        { seed: 1, numRuns: runs, unbiased: true },
      );
    }
  },
);
