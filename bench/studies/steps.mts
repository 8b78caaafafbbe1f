// What the step rules cost: the processor time of a whole fit on one thread, over that with fixed
// steps. The rules take turns, so that all meet the same load on a shared machine.
import * as statboost from "statboost";
import { column, Draws, smooth } from "../data.mjs";
import { median } from "../workload.mjs";

const [rows, rounds] = [20_000, 5];
const draws = new Draws();
const x = draws.covariates("uniform", rows, 10);
const from = (make: (f: number) => number): Float64Array =>
  column(rows, (row) => make(smooth(x, row) / 2));
const wait = (): number => -Math.log(draws.uniform());
const count = (mean: number): number => {
  let events = 0;
  for (let time = wait(); time < mean; time += wait()) events++;
  return events;
};
const data = {
  ...x,
  id: column(rows, (row) => row % 500),
  amount: from((f) => f + draws.normal()),
  cost: from((f) => Math.exp(f) * wait()),
  count: from((f) => count(Math.exp(f + draws.normal() / 2))),
  share: from((f) => 1 / (1 + Math.exp(f + draws.normal()))),
  event: from((f) => Number(draws.uniform() < 1 / (1 + Math.exp(-f)))),
};
const terms = Object.keys(x).join(" + ");

type Fit = (formula: string, table: statboost.Data, options: object) => Promise<unknown>;

const cases: [models: Fit[], response: string, family: string, mstop: number, random?: string][] = [
  ...[
    ["amount", "gaussian"],
    ["amount", "laplace"],
    ["amount", "huber"],
    ["event", "binomial"],
    ["count", "poisson"],
    ["count", "nBinomial"],
    ["cost", "gammaReg"],
    ["Surv(cost, event)", "coxPH"],
    ["Surv(cost, event)", "weibull"],
  ].map(([response = "", family = ""]): (typeof cases)[number] => [
    [statboost.glmboost, statboost.gamboost],
    response,
    family,
    ["nBinomial", "weibull"].includes(family) ? 100 : 300,
  ]),
  ...[
    ["amount", "GaussianLSS"],
    ["amount", "StudentTLSS"],
    ["cost", "GammaLSS"],
    ["count", "NBinomialLSS"],
    ["count", "ZIPoLSS"],
    ["share", "BetaLSS"],
  ].map(([response = "", family = ""]): (typeof cases)[number] => [
    [statboost.glmboostLSS, statboost.gamboostLSS],
    response,
    family,
    100,
  ]),
  [[statboost.glmermboost, statboost.mermboost], "amount", "gaussian", 100, " + (1 | id)"],
  [[statboost.glmermboost], "count", "poisson", 20, " + (1 | id)"],
];

for (const [models, response, family, mstop, random = ""] of cases) {
  if (!new RegExp(process.argv[2] ?? "").test(family)) continue;
  for (const train of models) {
    const seconds = async (stepRule: statboost.StepRule): Promise<number> => {
      const start = process.cpuUsage();
      await train(`${response} ~ ${terms}${random}`, data, { family, mstop, stepRule, threads: 1 });
      const { user, system } = process.cpuUsage(start);
      return (user + system) / 1e6;
    };
    const times: Record<statboost.StepRule, number>[] = [];
    for (let round = 0; round < rounds; round++) {
      times.push({
        fixed: await seconds("fixed"),
        guarded: await seconds("guarded"),
        scaled: await seconds("scaled"),
      });
    }
    const cost = (rule: statboost.StepRule): string =>
      `${rule} ${median(times.map((round) => round[rule] / round.fixed)).toFixed(2)}×`;
    const fixed = median(times.map((round) => round.fixed)).toFixed(3);
    console.log(
      `${`${train.name}, ${family}`.padEnd(28)}fixed ${fixed} s, ${cost("guarded")}, ${cost("scaled")}`,
    );
  }
}
