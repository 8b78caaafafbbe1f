// Compiled, and never run. Each line is well typed unless it says otherwise.
import {
  autoboost,
  bt,
  type Data,
  type GamboostOptions,
  gamboost,
  gamboostLSS,
  glmboost,
  glmermboost,
  type PerRow,
  readTable,
} from "statboost";

interface Policy {
  claims: number;
  years: number;
  age: number;
  lag1: number;
}
declare const rows: Policy[];
declare const name: string;
declare const options: GamboostOptions;

await autoboost(rows, "claims", { weights: "years" });
await autoboost(rows, name, { weights: name });
await autoboost(rows, `claims${name}`);
await autoboost(rows, "Surv(years, claims)");
await gamboost("claims ~ age", rows, options);
await gamboost("claims ~ age", rows, { weights: [1, 2] });
await gamboostLSS<"GammaLSS">("claims ~ age", rows, { family: "GammaLSS", weights: "years" });

// Rows may hold more than their type says.
await autoboost(rows, "premium", { weights: "w" });
await autoboost(rows, "lag12");
await autoboost(JSON.parse(name), "claims");

// @ts-expect-error two letters have changed places
await autoboost(rows, "cliams");
// @ts-expect-error a letter is left out
await autoboost({ claims: [1], age: [2] }, "claim");
// @ts-expect-error the case differs
await autoboost(rows, "Claims");
// @ts-expect-error a letter is added
await autoboost(rows, "claims", { weights: "yearss" });
// @ts-expect-error there is no such option
await autoboost(rows, "claims", { weigths: "years" });

const table = await readTable("policies.csv");
const model = await gamboost("claims ~ age", table, { weights: table.years, offset: table.lag1 });
model.evaluate(table, { weights: table.years });
await autoboost(table, "claims", { weights: table.years });
await bt("claims ~ age", table, { weights: table.years });

export const numbersOf = (given: PerRow): number[] =>
  typeof given === "string" ? [] : Array.from(given);
export const plain: (data: Data, target: string) => Promise<unknown> = autoboost;
export const relayed = (...given: Parameters<typeof gamboost>) => gamboost(...given);

declare function using<Model>(
  fit: (formula: string, data: Data) => Promise<Model>,
  read: (model: Model) => unknown,
): void;
using(glmermboost, (mixed: { ranef(): unknown }) => mixed.ranef());
declare function tuned<Model>(
  fit: (data: Data, target: string) => Promise<Model>,
  read: (model: Model) => unknown,
): void;
tuned(autoboost, (chosen: { choices: unknown }) => chosen.choices);
await (name ? glmboost : gamboost)("claims ~ age", rows, { mstop: 5 });
await (name ? autoboost : plain)(rows, "claims");

export async function generic<Row, Key extends string, Options extends GamboostOptions>(
  anyRows: Row[],
  keyed: Record<Key, number>[],
  [key, own]: [Key, keyof Row & string],
  more: Options,
) {
  await autoboost(anyRows, own, { weights: "years" });
  await autoboost(anyRows, "claims", { weights: own });
  await autoboost(keyed, key, { weights: "years" });
  await autoboost(rows, key, { weights: key });
  await gamboost("claims ~ age", anyRows, more);
  await gamboost("claims ~ age", rows, { ...more, weights: key });
}

export async function bounded<Row extends Policy, Table extends Data>(some: Row[], data: Table) {
  await autoboost(some, "claims", { weights: "years" });
  await autoboost(data, "claims", { weights: "years" });
}
