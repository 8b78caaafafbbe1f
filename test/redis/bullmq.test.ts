import { spawn } from "node:child_process";
import { once } from "node:events";
import net from "node:net";
import { createInterface } from "node:readline";
import { Redis } from "ioredis";
import { cv, gamboost } from "statboost";
import { bullmqExecutor, startWorker } from "statboost/bullmq";
import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { resamplings } from "../support/resamplings";
import { expectRefusal, sample } from "../support/sample";

/** A loopback port that was ours a moment ago, and that nothing listens on now. */
async function freePort() {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

function lineOf(stream, pattern) {
  return new Promise((resolve) =>
    createInterface(stream).on("line", (line) => pattern.test(line) && resolve(line)),
  );
}

async function startRedis() {
  const port = await freePort();
  const server = spawn("redis-server", [
    "--port",
    String(port),
    "--bind",
    "127.0.0.1",
    "--save",
    "",
  ]);
  await Promise.race([lineOf(server.stdout, /Ready to accept/), once(server, "exit")]);
  return { server, url: `redis://127.0.0.1:${port}` };
}

let own: Awaited<ReturnType<typeof startRedis>>;
let client: Redis;
let workers: ReturnType<typeof spawn>[] = [];

async function spawnWorker() {
  const flags = ["--redis", own.url, "--concurrency", "1", "--lock-seconds", "2"];
  const worker = spawn(process.execPath, ["dist/cli/main.js", "worker", ...flags]);
  workers.push(worker);
  await lineOf(worker.stderr, /Waiting/);
  return worker;
}

/** Keys that hold a run's data or one of its jobs. */
const leftovers = async () =>
  (await client.keys("*")).filter((key) => /[0-9a-f]{8}-[0-9a-f]{4}-/.test(key));

beforeAll(async () => {
  own = await startRedis();
  client = new Redis(own.url);
});

afterEach(async () => {
  for (const worker of workers) worker.kill("SIGKILL");
  workers = [];
  await client.flushall();
});

afterAll(() => {
  client.disconnect();
  own.server.kill();
});

const data = sample(20_000);
const slow = await gamboost("outcome ~ x + z + hour", data, { family: "binomial", mstop: 1 });

test("two workers give the local results, and leave nothing behind", async () => {
  await Promise.all([spawnWorker(), spawnWorker()]);
  const executor = bullmqExecutor({ redis: own.url });
  for (const [, resample] of resamplings)
    expect(await resample({ executor })).toEqual(await resample({}));
  await vi.waitFor(async () => expect(await leftovers()).toEqual([]), 10_000);
});

test("the data travel once a run, not once a fold", async () => {
  await spawnWorker();
  const wide = await gamboost(
    "y ~ bols(x, z, hour, size, share, time, count, visits, status, w)",
    data,
    { mstop: 1 },
  );
  const traffic = async () =>
    (await client.info("stats"))
      .match(/total_net_(?:in|out)put_bytes:\d+/g)
      .map((line) => Number(line.split(":")[1]));
  const before = await traffic();
  await wide.cvrisk({
    folds: cv(wide, { B: 10, seed: 1 }),
    executor: bullmqExecutor({ redis: own.url }),
  });
  const columns = (await traffic()).map((bytes, k) => (bytes - before[k]) / (8 * 20_000));
  // Twelve columns of data and ten of fold weights, each way.
  for (const count of columns) expect(count).toBeLessThan(25);
});

test("a worker killed in the middle of a fold loses none and doubles none", async () => {
  const [victim] = await Promise.all([spawnWorker(), spawnWorker()]);
  const options = { folds: cv(slow, { B: 6, seed: 1 }), grid: [0, 1500] };
  const onProgress = vi.fn();
  const pending = slow.cvrisk({
    ...options,
    onProgress,
    executor: bullmqExecutor({ redis: own.url }),
  });
  await lineOf(victim.stderr, /Fold/);
  victim.kill("SIGKILL");
  expect(await pending).toEqual(await slow.cvrisk(options));
  expect(onProgress).toHaveBeenLastCalledWith({ done: 6, total: 6 });
  expect((await client.xrange("bull:statboost:events", "-", "+")).flat(2)).toContain("stalled");
});

test("abort withdraws the waiting jobs and stops the running one", async () => {
  const controller = new AbortController();
  const onFold = vi.fn(() => controller.abort());
  const worker = await startWorker({ redis: own.url, concurrency: 1, onFold });
  const options = {
    grid: [5_000_000],
    signal: controller.signal,
    executor: bullmqExecutor({ redis: own.url }),
  };
  await expect(slow.cvrisk(options)).rejects.toMatchObject({ name: "AbortError" });
  expect(await client.llen("bull:statboost:wait")).toBe(0);
  await worker.close();
  expect(onFold).toHaveBeenCalledTimes(1);
  expect(await leftovers()).toEqual([]);
});

test("a queue without workers is an error, not a wait for ever", async () => {
  await expectRefusal(
    slow.cvrisk({ executor: bullmqExecutor({ redis: own.url, idleSeconds: 0.7 }) }),
    "EXECUTOR_FAILED",
    /statboost worker/,
  );
  expect(await leftovers()).toEqual([]);
});

test("a Redis that is not there, or goes away, is a clear error without the password", async () => {
  const { server, url } = await startRedis();
  const pending = slow.cvrisk({ executor: bullmqExecutor({ redis: url }) });
  const observer = new Redis(url);
  await vi.waitFor(async () => expect(await observer.llen("bull:statboost:wait")).toBe(25), 30_000);
  observer.disconnect();
  server.kill("SIGKILL");
  await expectRefusal(pending, "EXECUTOR_FAILED", /^Redis at 127.0.0.1:\d+ cannot be used/);
  const redis = url.replace("//", "//user:secret@");
  await expectRefusal(
    slow.cvrisk({ executor: bullmqExecutor({ redis }) }),
    "EXECUTOR_FAILED",
    /^(?!.*secret).*ECONNREFUSED/,
  );
  await expectRefusal(startWorker({ redis }), "EXECUTOR_FAILED", /ECONNREFUSED/);
  expect(() => bullmqExecutor({})).toThrow(/redis:\/\//);
});
