import { once } from "node:events";
import { autoboost, cv, gamboost, glmboost } from "statboost";
import { bullmqExecutor, startWorker } from "statboost/bullmq";
import { afterAll, afterEach, beforeAll, expect, test, vi } from "vitest";
import { resamplings } from "../support/resamplings";
import { expectRefusal, sample } from "../support/sample";
import { keysOfRuns, lineOf, Rig } from "./rig";

const [lasting, rig] = [new Rig(), new Rig()];
let own: Awaited<ReturnType<Rig["redis"]>>;
let client: typeof own.admin;

const spawnWorker = () => rig.spawnWorker(["--redis", own.url]);
const leftovers = () => keysOfRuns(client);

beforeAll(async () => {
  own = await lasting.redis();
  client = own.admin;
});

afterEach(async () => {
  await rig.close();
  await client.flushall();
});

afterAll(() => lasting.close());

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
  // Twelve columns of data, and the weights that the ten folds are drawn from, each way.
  for (const count of columns) expect(count).toBeLessThan(15);
});

test("a worker killed in the middle of a fold loses none and doubles none", async () => {
  const [victim] = await Promise.all([spawnWorker(), spawnWorker()]);
  const options = { folds: cv(slow, { B: 6, seed: 1 }), grid: [0, 1500], threads: 1 };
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
  const { kill, url, admin: observer } = await rig.redis();
  const pending = slow.cvrisk({ executor: bullmqExecutor({ redis: url, timeoutSeconds: 4 }) });
  await vi.waitFor(async () => expect(await observer.llen("bull:statboost:wait")).toBe(25), 30_000);
  await kill();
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

test("autoboost and a search for mstop choose as they do here", async () => {
  await spawnWorker();
  const { y, x, g } = sample(300);
  for (const train of [
    (options) => autoboost({ y, x, g }, "y", { ...options, folds: 3, seed: 1 }),
    (options) => gamboost("y ~ x + g", { y, x, g }, { ...options, mstop: "auto" }),
  ]) {
    const model = await train({ executor: bullmqExecutor({ redis: own.url }) });
    expect(JSON.stringify(model)).toBe(JSON.stringify(await train({})));
  }
});

test("large data, large folds and many folds go in pieces that a strict server takes", async () => {
  const { url } = await rig.redis([
    "--proto-max-bulk-len",
    "1mb",
    "--client-query-buffer-limit",
    "3mb",
  ]);
  await rig.worker({ redis: url });
  const executor = bullmqExecutor({ redis: url });
  const large = await glmboost("y ~ x + z", sample(200_000), { mstop: 2 });
  const folds = cv(large, { B: 3, seed: 1 }).weights.map((weights) => weights.slice());
  expect(await large.cvrisk({ folds, executor })).toEqual(await large.cvrisk({ folds }));
  const small = await glmboost("y ~ x", sample(30), { mstop: 2 });
  const many = { folds: cv(small, { B: 520, seed: 1 }) };
  expect(await small.cvrisk({ ...many, executor })).toEqual(await small.cvrisk(many));
});

test("a dead worker's fold does not hold up the next run either", async () => {
  const victim = await spawnWorker();
  const executor = bullmqExecutor({ redis: own.url, idleSeconds: 3 });
  const pending = slow.cvrisk({ executor, grid: [5_000_000] });
  await lineOf(victim.stderr, /Fold/);
  victim.kill("SIGKILL");
  await expectRefusal(pending, "EXECUTOR_FAILED", /The last one died/);
  await expectRefusal(slow.cvrisk({ executor }), "EXECUTOR_FAILED", /No worker/);
});

test("a fold that fails on every worker ends the run with its reason", async () => {
  const onError = vi.fn();
  const onFold = () => {
    throw new Error("no room");
  };
  await rig.worker({ redis: own.url, onFold, onError });
  const options = { folds: cv(slow, { B: 1 }), executor: bullmqExecutor({ redis: own.url }) };
  await expectRefusal(slow.cvrisk(options), "EXECUTOR_FAILED", /Fold 0 failed .*: no room/);
  expect(onError).toHaveBeenCalledTimes(1);
  expect(await leftovers()).toEqual([]);
});

test("a job that Redis has lost is noticed", async () => {
  const executor = bullmqExecutor({ redis: own.url, keySeconds: 8 });
  const pending = slow.cvrisk({ executor, folds: cv(slow, { B: 2 }) });
  await vi.waitFor(async () => expect(await client.llen("bull:statboost:wait")).toBe(2), 30_000);
  await client.del(await client.keys("bull:statboost:*-1"));
  await expectRefusal(pending, "EXECUTOR_FAILED", /has lost fold 1 .*noeviction/);
});

test("with no worker and no client left, jobs lapse too, and a later worker is not misled", async () => {
  const caller = rig.spawnClient({ redis: own.url, keySeconds: 3 });
  const timed = async () =>
    expect(await client.pttl((await client.keys("bull:*-2"))[0])).toBeGreaterThan(0);
  await vi.waitFor(timed, 60_000);
  caller.kill("SIGKILL");
  await vi.waitFor(async () => expect(await leftovers()).toEqual([]), 20_000);
  const onError = vi.fn();
  await rig.worker({ redis: own.url, onError });
  await vi.waitFor(async () => {
    expect(await client.exists("bull:statboost:wait", "bull:statboost:active")).toBe(0);
    expect(await leftovers()).toEqual([]);
  }, 20_000);
  expect(onError).not.toHaveBeenCalled();
});

test.each(["evalsha", "bzpopmin", "rpoplpush"])(
  "a worker that is denied %s says so once, backs off, and recovers",
  async (command) => {
    const { url, admin } = await rig.redis();
    const onError = vi.fn();
    await rig.worker({ redis: url, onError });
    await admin.acl(
      "SETUSER",
      "default",
      `-${command}`,
      ...(command === "evalsha" ? ["-eval"] : []),
    );
    await vi.waitFor(() => expect(onError).toHaveBeenCalled(), 30_000);
    await new Promise((resolve) => setTimeout(resolve, 2000));
    const refusals = Number((await admin.info("stats")).match(/total_error_replies:(\d+)/)[1]);
    expect(refusals).toBeLessThan(100);
    const messages = onError.mock.calls.map(([{ message }]) => message);
    expect(messages).toEqual([...new Set(messages)]);
    expect(messages[0]).toMatch(/lacks a command/);
    await admin.acl("SETUSER", "default", "+@all");
    const options = { folds: cv(slow, { B: 2, seed: 1 }) };
    const executor = bullmqExecutor({ redis: url });
    expect(await slow.cvrisk({ ...options, executor })).toEqual(await slow.cvrisk(options));
  },
);

test("a worker tells of a silent Redis once, and works again when it returns", async () => {
  const { url, signal } = await rig.redis();
  const onError = vi.fn();
  await rig.worker({ redis: url, timeoutSeconds: 3, onError });
  signal("SIGSTOP");
  await vi.waitFor(() => expect(onError).toHaveBeenCalled(), 30_000);
  await new Promise((resolve) => setTimeout(resolve, 5000));
  signal("SIGCONT");
  expect(onError).toHaveBeenCalledTimes(1);
  const options = { folds: cv(slow, { B: 2, seed: 1 }) };
  const executor = bullmqExecutor({ redis: url });
  expect(await slow.cvrisk({ ...options, executor })).toEqual(await slow.cvrisk(options));
});

test.each(["sound", "silent", "gone"])("SIGTERM ends a worker whose Redis is %s", async (state) => {
  const redis = await rig.redis();
  const worker = await rig.spawnWorker(["--redis", redis.url]);
  if (state === "silent") redis.signal("SIGSTOP");
  if (state === "gone") await redis.kill();
  worker.kill("SIGTERM");
  expect(await once(worker, "exit", { signal: AbortSignal.timeout(30_000) })).toEqual([0, null]);
});
