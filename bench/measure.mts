// Times one variant of one workload in a process of its own, so that the peak memory is its alone.
import fs from "node:fs";
import path from "node:path";
import { loadWorkload } from "./workload.mjs";

const [name = "", label, folder = "", scale, threads] = process.argv.slice(2);
const workload = await loadWorkload(name);
const variant = workload.variants.find((candidate) => candidate.label === label);
if (!variant) throw new Error(`${name} has no variant ${label}.`);
const data = workload.data(Number(scale));

const times: number[] = [];
let megabytes = 0;
for (let round = 0; round < 5; round++) {
  const start = performance.now();
  const numbers = await variant.fit(data, Number(threads) || undefined);
  times.push((performance.now() - start) / 1000);
  if (round > 0) continue;
  megabytes = process.resourceUsage().maxRSS / 1024;
  fs.writeFileSync(path.join(folder, "result.bin"), Float64Array.from(numbers()));
}
console.log(
  JSON.stringify({ first: times[0], seconds: times.sort((a, b) => a - b)[2], megabytes }),
);
