import fs from "node:fs";
import fc from "fast-check";
import {
  blackboost,
  bt,
  exportModel,
  fdboost,
  gamboost,
  gamboostLSS,
  glmboost,
  lincdeBoost,
  loadModel,
  mermboost,
  plotEffects,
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
  ..."& ! && :: %in% %% %/% NA Inf T 0.5 1e-300 'east' poly ns bs FP scale cut relevel interaction ifelse is.na".split(
    " ",
  ),
  ..."as.numeric round mean quantile range seq rep diag matrix splinecurve orthopoly breaks labels levels".split(
    " ",
  ),
  ..."df knots lambda degree by center cyclic constructor __proto__ process.exit(1) globalThis.pwned=1".split(
    " ",
  ),
];

/** Gives `attempt` the text with a few tokens changed. It may refuse, but only with our own errors. */
function mutating(text: string, numRuns: number, attempt): Promise<void> {
  const parts = text.match(/%\w*%|%.%|::|"[^"]*"|[\w.]+|[<>=]=|\S/g);
  const edit = fc.tuple(
    fc.nat(parts.length - 1),
    fc.nat(1),
    fc.array(fc.constantFrom(...tokens), { maxLength: 1 }),
  );
  return fc.assert(
    fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 2 }), async (edits) => {
      const mutated = edits.reduce(
        (kept, [position, removed, added]) => kept.toSpliced(position, removed, ...added),
        parts,
      );
      await attempt(mutated.join(" ")).catch((error) => {
        if (!(error instanceof StatboostError) || ["INTERNAL", "BAD_MODEL"].includes(error.code)) {
          throw new Error(`${mutated.join(" ")}: ${error.stack}`);
        }
      });
    }),
    { seed: 1, numRuns, unbiased: true },
  );
}

/** What was learnt must also load, predict, draw and export. */
function use(model, rows = data): void {
  const loaded = loadModel(JSON.stringify(model));
  expect(loaded.predict(rows)).toEqual(model.predict(rows));
  plotEffects(loaded, { npoints: 10 });
  exportModel(loaded, { format: "sql" });
}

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
    "glmboost with bases",
    "scale(y) ~ poly(x, z, degree = 2) + splines::ns(z, 2, Boundary.knots = range(z) * 2):g + bs(x, knots = quantile(x, 1:2/3), degree = 2) + FP(time, p = seq(1, 2, by = 1))",
    (formula) => glmboost(formula, data, { mstop: 2 }).then(use),
  ],
  [
    "glmboost with recoding",
    "y ~ cut(x, 2, labels = c(1, 2)) %in% relevel(g, 2) + interaction(o, z > mean(z)) + ifelse(is.na(x) | !count %in% rep(1, 2), as.numeric(o), round(z, 1) %% 2)",
    (formula) => glmboost(formula, data, { mstop: 2 }).then(use),
  ],
  [
    "gamboost with functions",
    "y ~ ns(x, 2) + bols(g, by = o, contrasts.arg = matrix(1:4, 4), df = 2) + buser(poly(z, 2), diag(2), df = 1) + bbs(scale(z), knots = c(2))",
    (formula) => gamboost(formula, data, { mstop: 2 }).then(use),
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
  await mutating(formula, 2 * runs, train);
  expect(globalThis).not.toHaveProperty("pwned");
});

const saved = JSON.parse(fs.readFileSync("test/fixtures/models/formula-functions.json", "utf8"));
const { variables } = saved.model.fit.structure;

test.each([...variables.keys()].filter((j) => variables[j].learnt))(
  "what variable %d has learnt is used or refused once it is edited",
  (position) =>
    mutating(variables[position].learnt, runs / 5, async (learnt) => {
      const file = structuredClone(saved.model);
      file.fit.structure.variables[position].learnt = learnt;
      use(loadModel(file), saved.rows);
    }),
);
