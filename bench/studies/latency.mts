// The time to import the package, and to predict one row with the model of the workload "additive".
import { execFileSync } from "node:child_process";
import { gamboost } from "statboost";
import { gaussian, smooth, splinesOf } from "../data.mjs";
import { median } from "../workload.mjs";

for (const [label, load] of [
  ["import", 'await import("statboost")'],
  ["require", 'require("statboost")'],
] as const) {
  const script = `const start = performance.now(); ${load}; console.log(performance.now() - start)`;
  const flags = [`--input-type=${label === "import" ? "module" : "commonjs"}`, "-e", script];
  const times = Array.from({ length: 11 }, () => Number(execFileSync(process.execPath, flags)));
  console.log(`${label}: ${median(times).toFixed(1)} ms, the median of 11 fresh processes`);
}

const data = gaussian(smooth, 100_000, 20);
const model = await gamboost(`y ~ ${splinesOf(data)}`, data, { mstop: 1000 });
const rows = Array.from({ length: 10_000 }, (_, row) =>
  Object.fromEntries(Object.entries(data).map(([name, values]) => [name, values[row]])),
);
const rounds = Array.from({ length: 11 }, () => {
  const start = performance.now();
  for (const row of rows) model.predict([row]);
  return (1000 * (performance.now() - start)) / rows.length;
});
console.log(
  `one row, ${new Set(model.selected()).size} splines: ${median(rounds).toFixed(1)} µs, the median of 11 × 10,000`,
);
