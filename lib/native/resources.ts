import os from "node:os";
import { cpuQuota, memoryQuota } from "./cgroup";

let budget: number | undefined;
let memory: number | undefined;

/** The threads that all jobs of the process share. STATBOOST_THREADS overrides it. */
export function threadBudget(): number {
  const chosen = Number(process.env.STATBOOST_THREADS);
  budget ??=
    Number.isInteger(chosen) && chosen > 0
      ? chosen
      : Math.min(os.availableParallelism(), Math.max(1, Math.floor(cpuQuota())));
  return budget;
}

/** The bytes that one allocation may ask for. */
export function memoryLimit(): number {
  memory ??= memoryQuota();
  const share = 0.75 * Math.min(os.totalmem(), process.constrainedMemory() || Infinity, memory);
  // Electron's allocator ends the process when it is asked for about 2 GiB at once.
  return process.versions.electron ? Math.min(share, 2e9) : share;
}
