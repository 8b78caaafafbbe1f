// Each fault at each stage of a run, on a server of its own.
import { setTimeout as sleep } from "node:timers/promises";
import { cv, glmboost } from "statboost";
import { bullmqExecutor } from "statboost/bullmq";
import { test, vi } from "vitest";
import { sample } from "../support/sample";
import { keysOfRuns, Rig } from "./rig";

const model = await glmboost("y ~ x + z", sample(50_000), { mstop: 5 });
const folds = cv(model, { B: 3, seed: 1 });
const local = await model.cvrisk({ folds });

/** The command that each stage is about to send when the fault strikes. */
const stages = {
  "sending the data": /\r\nlater\r\n/,
  "queueing the folds": /\{"run":/,
  "running a fold": /local left = /,
  "fetching the answers": /hmget\r\n\$\d+\r\n\S+:answers/,
};

const [lockSeconds, keySeconds, withdrawalSeconds] = [2, 10, 2];
/** Only the deadline that a fault is about is short, so that a busy machine trips no other. */
const [short, long] = [3, 30];
/** What a busy machine may add to a stated time. It is less than a long deadline. */
const slackSeconds = 20;

const noWorker = /^No worker took a job/;
const abandoned = {
  spawned: true,
  options: { idleSeconds: short },
  seconds: 2 * lockSeconds + short,
  endings: [noWorker, noWorker, noWorker, "result"],
};
const relieved = { spawned: true, seconds: 2 * lockSeconds, endings: "result" };
const unreachable = { options: { timeoutSeconds: short }, seconds: short + withdrawalSeconds };

const faults = {
  "a worker is killed": {
    ...relieved,
    strike: ({ worker, relief }) => worker.kill("SIGKILL") && relief(),
  },
  "a worker is paused": {
    ...relieved,
    strike: ({ worker, relief }) => worker.kill("SIGSTOP") && relief(),
  },
  "all workers are killed": { ...abandoned, strike: ({ worker }) => worker.kill("SIGKILL") },
  "all workers are paused": { ...abandoned, strike: ({ worker }) => worker.kill("SIGSTOP") },
  "Redis is paused": {
    ...unreachable,
    strike: ({ redis }) => redis.signal("SIGSTOP"),
    endings: /cannot be used: it did not answer within 3 seconds/,
  },
  "Redis is paused briefly": {
    strike({ redis }) {
      redis.signal("SIGSTOP");
      sleep(2500).then(() => redis.signal("SIGCONT"));
    },
    seconds: 2.5 + 2 * lockSeconds,
    endings: "result",
  },
  "Redis is killed": {
    ...unreachable,
    strike: ({ redis }) => redis.kill(),
    gone: true,
    endings: /^Redis at 127.0.0.1:\d+ cannot be used/,
  },
  "Redis is restarted": {
    strike: ({ redis }) => redis.restart(),
    endings: /has lost the (data|answers) of this run/,
  },
  "Redis drops its connections": {
    strike: ({ redis }) => redis.admin.client("KILL", "TYPE", "normal"),
    seconds: 2 * lockSeconds,
    endings: "result",
  },
  "Redis is full": {
    options: { idleSeconds: short },
    strike: ({ redis }) => redis.admin.config("SET", "maxmemory", "1"),
    mend: ({ redis }) => redis.admin.config("SET", "maxmemory", "0"),
    seconds: 2 * lockSeconds + short,
    endings: [/OOM .* It is full/, /OOM/, /OOM/, "result"],
  },
  "Redis denies a command": {
    strike: ({ redis }) => redis.admin.acl("SETUSER", "default", "-hset", "-hmget"),
    mend: ({ redis }) => redis.admin.acl("SETUSER", "default", "+@all"),
    options: { idleSeconds: short },
    seconds: 2 * lockSeconds + short,
    endings: /lacks a command/,
  },
  "the client aborts": { strike: ({ abort }) => abort(), endings: "abort" },
  "Redis is paused and the client aborts": {
    strike: ({ redis, abort }) => redis.signal("SIGSTOP") && abort(),
    seconds: withdrawalSeconds,
    endings: "abort",
  },
  "the client is killed": { strike: ({ client }) => client.kill("SIGKILL"), endings: "none" },
};

const cells = Object.entries(faults).flatMap(([name, fault]) =>
  Object.entries(stages).map(([stage, sign], k) => {
    const ending = Array.isArray(fault.endings) ? fault.endings[k] : fault.endings;
    return [`${name} while ${stage}`, { ...fault, sign, ending }];
  }),
);

test.concurrent.for(cells)("%s", async ([, cell], { expect, onTestFinished }) => {
  const rig = new Rig();
  onTestFinished(() => rig.close());
  let [lastTick, longestGap] = [performance.now(), 0];
  const ticking = setInterval(() => {
    longestGap = Math.max(longestGap, performance.now() - lastTick);
    lastTick = performance.now();
  }, 50);
  rig.atEnd(() => clearInterval(ticking));

  const controller = new AbortController();
  const scene = { redis: await rig.redis(), abort: () => controller.abort() };
  let struck: number | undefined;
  const url = await rig.tripwire(scene.redis.port, cell.sign, async () => {
    await cell.strike(scene);
    struck = performance.now();
  });
  const told: string[] = [];
  const onError = ({ message }) => told.push(message);
  scene.relief = () => rig.worker({ redis: url, lockSeconds, timeoutSeconds: 10, onError });
  scene.worker = await (cell.spawned ? rig.spawnWorker(["--redis", url]) : scene.relief());

  const options = {
    redis: url,
    keySeconds,
    timeoutSeconds: long,
    idleSeconds: long,
    ...cell.options,
  };
  if (cell.ending === "none") {
    scene.client = rig.spawnClient(options);
    await vi.waitUntil(() => struck, 60_000);
  } else {
    const run = { folds, executor: bullmqExecutor(options), signal: controller.signal };
    const outcome = await model.cvrisk(run).catch((error) => error);
    expect(struck, `the stage was reached, before ${outcome}`).toBeDefined();
    expect((performance.now() - struck) / 1000).toBeLessThan((cell.seconds ?? 0) + slackSeconds);
    if (cell.ending === "result") expect(outcome).toEqual(local);
    else if (cell.ending === "abort") expect(outcome).toBe(controller.signal.reason);
    else
      expect([outcome.code, outcome.message]).toEqual([
        "EXECUTOR_FAILED",
        expect.stringMatching(cell.ending),
      ]);
  }

  scene.redis.signal("SIGCONT");
  await cell.mend?.(scene);
  if (!cell.gone) {
    const lapsed = async () => expect(await keysOfRuns(scene.redis.admin)).toEqual([]);
    await vi.waitFor(lapsed, { timeout: 1000 * (keySeconds + slackSeconds), interval: 200 });
  }
  expect(told).toEqual([...new Set(told)]);
  expect(longestGap).toBeLessThan(10_000);
});
