// The limits that Linux's control groups put on this process. Node 20 misses a CPU quota, and any
// limit that is set on a group above the process's own, as systemd's slices and Kubernetes do.
import fs from "node:fs";
import path from "node:path";

function read(file: string): string {
  try {
    return fs.readFileSync(file, "utf8").trim();
  } catch {
    return "";
  }
}

/** The folders of the process's group and of those above it, in both versions of cgroups. */
function groupFolders(controller: string): string[] {
  const groups = read("/proc/self/cgroup")
    .split("\n")
    .map((line) => /^\d+:([^:]*):(.*)$/.exec(line) ?? []);
  // What a container sees as its own group, even where /proc tells nothing.
  const folders = ["/sys/fs/cgroup", `/sys/fs/cgroup/${controller}`];
  for (const mount of read("/proc/self/mountinfo").split("\n")) {
    const [, top, folder, type, options = ""] =
      /^\S+ \S+ \S+ (\S+) (\S+) .*- (cgroup2?) \S+ (\S+)$/.exec(mount) ?? [];
    if (!top || !folder) continue;
    // Version 2 has one tree, whose line names no controller.
    const name = type === "cgroup2" ? "" : controller;
    if (name && !options.split(",").includes(name)) continue;
    const own = groups.find(([, names]) => names?.split(",").includes(name))?.[2] ?? top;
    const steps = path.posix.relative(top, own).split("/");
    for (let depth = steps[0] === ".." ? 0 : steps.length; depth >= 0; depth--) {
      folders.push(path.posix.join(folder, ...steps.slice(0, depth)));
    }
  }
  return folders;
}

/** "No limit" is written as "max" or -1, or there is no file. */
const least = (limits: number[]): number => Math.min(...limits.filter((limit) => limit > 0));

/** The tightest CPU quota, in cores; infinite without one. */
export function cpuQuota(): number {
  const quotas = groupFolders("cpu").map((folder) => {
    const pair =
      read(`${folder}/cpu.max`) ||
      `${read(`${folder}/cpu.cfs_quota_us`)} ${read(`${folder}/cpu.cfs_period_us`)}`;
    const [quota, period] = pair.split(" ");
    return Number(quota) / Number(period);
  });
  return least(quotas);
}

/** The tightest limit on memory, in bytes; infinite without one. */
export function memoryQuota(): number {
  const limits = groupFolders("memory").map((folder) =>
    Number(read(`${folder}/memory.max`) || read(`${folder}/memory.limit_in_bytes`)),
  );
  return least(limits);
}
