import fc from "fast-check";
import {
  blackboost,
  bt,
  fdboost,
  gamboost,
  gamboostLSS,
  glmboost,
  lincdeBoost,
  mermboost,
  StatboostError,
} from "statboost";
import { expect, test } from "vitest";
import { tableFor } from "../support/every-model";
import { times } from "../support/random";

const runs = Number(process.env.STATBOOST_MUTATIONS ?? 150);
const data = tableFor(60);
const objects = { grid: times(10, (k) => k / 9) };

const tokens = [
  ..."+ - * / : ^ ( ) , = ~ . | || ` ' %X% %O% %+% == 0 1 -1 2.5 1e9 1e999 TRUE NULL x z g o id y curve signal grid".split(
    " ",
  ),
  ..."bbs bols brandom bmono btree bspatial buser bmrf bhist bfpc I log c list cbind Surv offset factor column".split(
    " ",
  ),
  ..."df knots lambda degree by center cyclic constructor __proto__ process.exit(1) globalThis.pwned=1".split(
    " ",
  ),
];

test.each([
  [
    "glmboost",
    "log(time) ~ (x + g)^2 + I(z^2) - 1 + offset(z)",
    (formula) => glmboost(formula, data, { mstop: 2 }),
  ],
  [
    "gamboost",
    'y ~ bbs(x, by = z, knots = 3, degree = 2, df = 3) + bols(g, df = 2) %X% bbs(z, knots = c(-1, 0), center = TRUE) + bmono(o, constraint = "convex")',
    (formula) => gamboost(formula, data, { mstop: 2 }),
  ],
  [
    "blackboost",
    "Surv(time, status) ~ x + g",
    (formula) => blackboost(formula, data, { mstop: 2, family: "coxPH" }),
  ],
  ["bt", "count ~ x + g + log(time)", (formula) => bt(formula, data, { nIter: 2 })],
  ["lincdeBoost", "y ~ x + g + abs(z)", (formula) => lincdeBoost(formula, data, { nTrees: 2 })],
  [
    "mermboost",
    "y ~ bols(x) + g + (1 + z | id)",
    (formula) => mermboost(formula, data, { mstop: 2 }),
  ],
  [
    "gamboostLSS",
    "y ~ bbs(x, knots = 2) + bols(g)",
    (formula) => gamboostLSS(formula, data, { mstop: 2 }),
  ],
  [
    "fdboost",
    "curve ~ 1 + c(bolsc(g, df = 2)) + bsignal(signal, grid, knots = 2) + bhist(signal, grid, grid, knots = 1)",
    (formula) =>
      fdboost(formula, data, {
        mstop: 2,
        objects,
        offset: "scalar",
        timeformula: "~ bbs(grid, knots = 1)",
      }),
  ],
])("a mutated formula of %s is fitted or refused, and never run", async (_, formula, train) => {
  await train(formula);
  const parts = formula.match(/%.%|[\w.]+|\S/g);
  const edit = fc.tuple(
    fc.nat(parts.length - 1),
    fc.nat(1),
    fc.array(fc.constantFrom(...tokens), { maxLength: 1 }),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 2 }), async (edits) => {
      const mutated = edits.reduce(
        (kept, [position, removed, added]) => kept.toSpliced(position, removed, ...added),
        parts,
      );
      await train(mutated.join(" ")).catch((error) => {
        if (!(error instanceof StatboostError) || ["INTERNAL", "BAD_MODEL"].includes(error.code)) {
          throw new Error(`${mutated.join(" ")}: ${error.stack}`);
        }
      });
    }),
    { seed: 1, numRuns: 2 * runs, unbiased: true },
  );
  expect(globalThis).not.toHaveProperty("pwned");
});
