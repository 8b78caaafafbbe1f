import { execFile } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";

const entry = createRequire(import.meta.url).resolve("statboost");

const fitting = `
  const { gamboost, engine } = require(${JSON.stringify(entry)});
  const x = Float64Array.from({ length: 60000 }, (_, row) => Math.sin(row));
  const data = { x, y: x.map(Math.exp) };
  const risk = async (threads) =>
    (await gamboost("y ~ x", data, { family: "laplace", mstop: 5, threads })).risk().at(-1);`;

/** What `body` returns in a process of its own, after a line of the shell such as a `ulimit`. */
async function under(setting: string, body: string, before = ""): Promise<unknown> {
  const program = `${before}; ${fitting} (async () => { ${body} })().then((value) => console.log(JSON.stringify(value)))`;
  const args = ["-c", `${setting} && exec "$0" -e "$1"`, process.execPath, program];
  const env = { ...process.env, STATBOOST_THREADS: "" };
  return JSON.parse((await promisify(execFile)("sh", args, { env })).stdout);
}

// AddressSanitizer reserves terabytes of address space, and slows the rest too much.
const sanitized = /libasan/.test(process.env.LD_PRELOAD ?? "");

describe.skipIf(process.platform !== "linux" || sanitized)("threads that cannot be made", () => {
  const compare = `
    const one = await risk(1);
    return [await risk(256), ...(await Promise.all([risk(200), risk(256), risk(3)]))].map((each) => each === one);`;

  test.each([
    ["little address space", "ulimit -v 2500000"],
    ["large stacks", "ulimit -v 4000000 && export OMP_STACKSIZE=1G"],
  ])("are done without, for the same bits: %s", async (_, setting) => {
    expect(await under(setting, compare)).toEqual([true, true, true, true]);
  });

  // The limit counts all threads of a user, and does not hold for root.
  describe.skipIf(process.getuid?.() !== 0)("under a limit on their number", () => {
    const limited = (most: number) => `prlimit --pid $$ --nproc=${most}`;
    const stranger = `await risk(1); process.setuid(${60000 + (process.pid % 5000)});`;

    test.skipIf(!fs.existsSync("/usr/bin/prlimit"))("are done without", async () => {
      expect(await under(limited(40), stranger + compare)).toEqual([true, true, true, true]);
    });

    test.skipIf(!fs.existsSync("/usr/bin/prlimit"))("fail a fit that gets none", async () => {
      const body = `${stranger} return risk(2).catch((error) => [error.code, error.message]);`;
      expect(await under(limited(1), body)).toEqual([
        "TOO_LARGE",
        expect.stringContaining("no thread left"),
      ]);
    });
  });

  test("a fit's stack does not depend on the system's default", async () => {
    const body = `
      const few = { x: x.slice(0, 2000), y: x.slice(0, 2000).map((value) => Math.sin(5 * value)) };
      return (await gamboost("y ~ bmono(x, knots = 160)", few, { mstop: 3 })).risk().length;`;
    expect(await under("ulimit -s 128", body)).toBe(4);
  });
});

describe.skipIf(process.platform === "win32")("the limits of control groups", () => {
  /** Has the process see these files in place of the kernel's, on a machine with 16 cores. */
  const seeing = (files: Record<string, string>) => `{
    const fs = require("node:fs"), read = fs.readFileSync, files = ${JSON.stringify(files)};
    fs.readFileSync = (file, ...rest) =>
      /^\\/(sys\\/fs\\/cgroup|proc\\/self\\/(cgroup|mountinfo))/.test(file) ? (files[file] ?? read("")) : read(file, ...rest);
    require("node:os").availableParallelism = () => 16;
  }`;
  const limits = `
    const refusal = await gamboost("y ~ x", data, { mstop: 1 }).then(() => "", (error) => error.message);
    return [engine().threads, Number(/more than the (\\d+) MB/.exec(refusal)?.[1] ?? 0)];`;
  const unified = "30 24 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate";

  test.each<[string, Record<string, string>, number[]]>([
    ["none", {}, [16, 0]],
    [
      "a container's own",
      { "/sys/fs/cgroup/cpu.max": "50000 100000\n", "/sys/fs/cgroup/memory.max": "4000000\n" },
      [1, 3],
    ],
    [
      "the tightest of a service and its slices",
      {
        "/proc/self/cgroup": "0::/a.slice/b.slice/fit.service\n",
        "/proc/self/mountinfo": `${unified}\n`,
        "/sys/fs/cgroup/a.slice/cpu.max": "800000 100000\n",
        "/sys/fs/cgroup/a.slice/memory.max": "4000000\n",
        "/sys/fs/cgroup/a.slice/b.slice/cpu.max": "250000 100000\n",
        "/sys/fs/cgroup/a.slice/b.slice/fit.service/cpu.max": "max 100000\n",
        "/sys/fs/cgroup/a.slice/b.slice/fit.service/memory.max": "max\n",
        "/sys/fs/cgroup/other.slice/cpu.max": "100000 100000\n",
      },
      [2, 3],
    ],
    [
      "version 1, within a container's part of the tree",
      {
        "/proc/self/cgroup": "5:cpuset:/\n4:cpu,cpuacct:/docker/c1/job\n3:memory:/docker/c1/job\n",
        "/proc/self/mountinfo": [
          "31 30 0:27 /docker/c1 /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct",
          "32 30 0:28 /docker/c1 /sys/fs/cgroup/memory ro master:9 - cgroup cgroup rw,memory",
        ].join("\n"),
        "/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us": "-1\n",
        "/sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us": "100000\n",
        "/sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_quota_us": "300000\n",
        "/sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_period_us": "100000\n",
        "/sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
        "/sys/fs/cgroup/memory/job/memory.limit_in_bytes": "4000000\n",
      },
      [3, 3],
    ],
  ])("%s", async (_, files, expected) => {
    expect(await under("true", limits, seeing(files))).toEqual(expected);
  });
});
