import fs from "node:fs";
import os from "node:os";

function readNumbers(file: string): number[] {
  try {
    return fs.readFileSync(file, "utf8").trim().split(" ").map(Number);
  } catch {
    return [];
  }
}

/** The container's CPU quota in cores, which Node 20 does not count; infinite without one. */
function cpuQuota(): number {
  const [quota = Number.NaN, period = Number.NaN] = [
    ...readNumbers("/sys/fs/cgroup/cpu.max"),
    ...readNumbers("/sys/fs/cgroup/cpu/cpu.cfs_quota_us"),
    ...readNumbers("/sys/fs/cgroup/cpu/cpu.cfs_period_us"),
  ];
  return quota > 0 && period > 0 ? Math.max(1, Math.floor(quota / period)) : Infinity;
}

let budget: number | undefined;

/** The threads that all jobs of the process share. STATBOOST_THREADS overrides it. */
export function threadBudget(): number {
  const chosen = Number(process.env.STATBOOST_THREADS);
  budget ??=
    Number.isInteger(chosen) && chosen > 0
      ? chosen
      : Math.min(os.availableParallelism(), cpuQuota());
  return budget;
}

/** The bytes that one allocation may ask for. */
export function memoryLimit(): number {
  return 0.75 * Math.min(os.totalmem(), process.constrainedMemory() || Infinity);
}
