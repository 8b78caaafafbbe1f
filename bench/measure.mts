// Times one variant of one workload in a process of its own, so that the peak memory is its alone.
import fs from "node:fs";
import path from "node:path";
import { loadWorkload, median } from "./workload.mjs";

const [name = "", label, folder = "", scale, threads] = process.argv.slice(2);
const workload = await loadWorkload(name);
const variant = workload.variants.find((candidate) => candidate.label === label);
if (!variant) throw new Error(`${name} has no variant ${label}.`);
const data = workload.data(Number(scale));

/** On Linux, maxRSS would count the memory of the process that started this one. */
function peakKilobytes(): number {
  const status = process.platform === "linux" ? fs.readFileSync("/proc/self/status", "utf8") : "";
  return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

const times: number[] = [];
const cpuTimes: number[] = [];
let megabytes = 0;
for (let round = 0; round < 5; round++) {
  const [start, used] = [performance.now(), process.cpuUsage()];
  const numbers = await variant.fit(data, Number(threads) || undefined);
  times.push((performance.now() - start) / 1000);
  const { user, system } = process.cpuUsage(used);
  cpuTimes.push((user + system) / 1e6);
  if (round > 0) continue;
  megabytes = peakKilobytes() / 1024;
  fs.writeFileSync(path.join(folder, "result.bin"), Float64Array.from(numbers()));
}
console.log(
  JSON.stringify({ first: times[0], seconds: median(times), cpu: median(cpuTimes), megabytes }),
);
