import { execFileSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { text } from "node:stream/consumers";
import { inspect } from "node:util";
import { Cluster, Redis } from "ioredis";
import { cv, glmboost } from "statboost";
import { bullmqExecutor, startWorker } from "statboost/bullmq";
import { afterAll, afterEach, expect, test, vi } from "vitest";
import { sample } from "../support/sample";
import { freePort, keysOfRuns, lineOf, Rig } from "./rig";

const rig = new Rig();
afterEach(() => rig.close());

const password = "hunter2";
const model = await glmboost("y ~ x + z", sample(200), { mstop: 5 });
const folds = cv(model, { B: 4, seed: 1 });
const local = await model.cvrisk({ folds });

const run = (options) => model.cvrisk({ folds, executor: bullmqExecutor(options) });
const expectLocal = async (options) => expect(await run(options)).toEqual(local);

/** Both an executor and a worker fail, and nothing within their errors holds the password. */
async function expectFailure(options, pattern, code = "EXECUTOR_FAILED") {
  for (const begin of [async () => run(options), () => startWorker(options)]) {
    const error = await begin().catch((thrown) => thrown);
    expect([error.code, error.message]).toEqual([code, expect.stringMatching(pattern)]);
    if (code === "EXECUTOR_FAILED") expect(error.cause).toBeInstanceOf(Error);
    expect(inspect(error, { depth: 10, showHidden: true })).not.toContain(password);
  }
}

async function exitOf(flags, env = {}) {
  const child = rig.command(flags, env);
  const [printed, [code]] = await Promise.all([text(child.stderr), once(child, "exit")]);
  expect(printed).not.toContain(password);
  return { code, printed };
}

/** What is refused must be refused before any connection. */
const onConnection = vi.fn((socket) => socket.destroy());
const unused = net.createServer(onConnection).listen(0, "127.0.0.1");
await once(unused, "listening");
const place = `127.0.0.1:${unused.address().port}`;
afterAll(() => {
  unused.close();
  expect(onConnection).not.toHaveBeenCalled();
});

test.each([
  [`redis://${place}/jobs`, /database by number/],
  [`redis://${place}?db=jobs`, /database by number/],
  [`redis://me:${password}%@${place}`, /bare %/],
  [`redis://${place}/${password}@${place}`, /%2F/],
  [`redis://me:${password}#@${place}`, /%23/],
  [`redis://me:${password}@${place}?keyPrefix=a`, /option prefix/],
  [`http://me:${password}@${place}`, /redis:\/\//],
])("a URL that cannot work is refused (%#)", (redis, pattern) =>
  expectFailure({ redis }, pattern, "BAD_OPTION"),
);

test.each([
  [{ cluster: true, sentinel: "main" }, /cannot be combined/],
  [{ cluster: true, redis: `redis://${place}/2` }, /only the database 0/],
  [{ cluster: `redis://:${password}@${place}` }, /true or false/],
  [{ nodes: [`${place}`] }, /only with cluster or sentinel/],
  [{ cluster: true, nodes: [`:${password}@${place}`] }, /host:port/],
  [{ sentinelPassword: password }, /only with sentinel/],
  [{ tls: {} }, /rediss/],
  [{ tls: { ca: "ca.pem" } }, /content of a PEM file/],
  [{ prefix: "{a}" }, /only letters/],
  [
    { redis: new Redis(`redis://${place}`, { lazyConnect: true, keyPrefix: "a" }) },
    /option prefix/,
  ],
  [
    { redis: new Redis(`redis://${place}`, { lazyConnect: true }), password },
    /your own connection/,
  ],
])("options that cannot work are refused (%#)", (options, pattern) =>
  expectFailure({ redis: `redis://${place}`, ...options }, pattern, "BAD_OPTION"),
);

test("a URL in the wrong place is not repeated", async () => {
  const url = `redis://:${password}@${place}`;
  await expectFailure(url, /must be an object/, "BAD_OPTION");
  expect((await exitOf(["--redis", url, `--reddis=${url}`])).code).toBe(2);
});

test("the database and the password are used, and wrong ones are told", async () => {
  const { url, port, admin } = await rig.redis(["--requirepass", "a%b/c"], { password: "a%b/c" });
  const right = `redis://:a%25b%2Fc@127.0.0.1:${port}`;
  await rig.spawnWorker([], { STATBOOST_REDIS_URL: `${url}/3`, STATBOOST_REDIS_PASSWORD: "a%b/c" });
  await expectLocal({ redis: `${right}/3` });
  await expectLocal({ redis: `${right}?db=3&family=4` });
  expect(await admin.dbsize()).toBe(0);
  await expectFailure({ redis: `${right}/99` }, /no database of the number/);
  await expectFailure({ redis: url, password }, /WRONGPASS/);
  await expectFailure({ redis: url }, /NOAUTH/);
  expect(await exitOf(["--redis", url.replace("//", `//:${password}@`)])).toEqual({
    code: 4,
    printed: expect.stringMatching(/^error: Redis at .*WRONGPASS.*\n$/),
  });
});

test("a connection of the user's own lends its settings, and stays open", async () => {
  const { port } = await rig.redis();
  const redis = new Redis({ host: "127.0.0.1", port, db: 2, stringNumbers: true });
  rig.atEnd(() => redis.disconnect());
  const worker = await rig.worker({ redis });
  await expectLocal({ redis });
  await worker.close();
  expect(await redis.keys("bull:*")).not.toEqual([]);
});

test("the user of the docs may do all that is needed, after a worker's death too", async () => {
  const { url, admin } = await rig.redis();
  const rules = fs.readFileSync("docs/clusters.md", "utf8").match(/ACL SETUSER ([^`]*)/)[1];
  await admin.acl("SETUSER", ...rules.replace(">password", `>${password}`).trim().split(/\s+/));
  const redis = `${url.replace("//", `//statboost:${password}@`)}/1`;
  const options = { redis, prefix: "myapp" };
  await expectFailure({ redis }, /NOPERM .* lacks a command or a key/);
  await admin.acl("LOG", "RESET");

  const victim = await rig.spawnWorker(["--redis", redis, "--prefix", "myapp"]);
  const controller = new AbortController();
  const endless = model.cvrisk({
    folds,
    grid: [5_000_000],
    executor: bullmqExecutor(options),
    signal: controller.signal,
  });
  endless.catch(() => {});
  await lineOf(victim.stderr, /Fold/);
  victim.kill("SIGKILL");
  const onFold = vi.fn();
  await rig.worker({ ...options, lockSeconds: 2, concurrency: 4, onFold });
  await vi.waitFor(() => expect(onFold).toHaveBeenCalledTimes(4), 60_000);
  controller.abort();
  await expect(endless).rejects.toBe(controller.signal.reason);
  await expectLocal(options);
  onFold.mockImplementation(() => JSON.parse("{"));
  const failing = model.cvrisk({ folds: cv(model, { B: 1 }), executor: bullmqExecutor(options) });
  await expect(failing).rejects.toThrow(/failed on several workers/);

  const denied = (await admin.acl("LOG")).map((entry) => entry[entry.indexOf("object") + 1]);
  expect(denied.filter((command) => !/^(info|client)/.test(command))).toEqual([]);
});

test("a user without INFO works in silence, and an eviction policy is told of once", async () => {
  const { url, admin } = await rig.redis(["--maxmemory-policy", "allkeys-lru"]);
  await admin.acl("SETUSER", "app", "on", `>${password}`, "~*", "+@all", "-@dangerous");
  const [warn, onError] = [vi.spyOn(console, "warn"), vi.fn()];
  const redis = url.replace("//", `//app:${password}@`);
  await rig.worker({ redis, onError });
  await expectLocal({ redis });
  expect(onError).not.toHaveBeenCalled();
  await rig.worker({ redis: url, onError });
  await expectLocal({ redis: url });
  expect(onError.mock.calls.map(([{ message }]) => message)).toEqual([
    expect.stringMatching(/evicts by allkeys-lru.*noeviction/),
  ]);
  expect(warn).not.toHaveBeenCalled();
});

test("TLS, with an authority of one's own and a client's certificate", async () => {
  const [cert, key] = ["cert.pem", "key.pem"].map((name) => path.join(rig.folder(), name));
  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=queue.test";
  const names = ["-addext", "subjectAltName=DNS:queue.test"];
  execFileSync("openssl", [...request.split(" "), ...names, "-keyout", key, "-out", cert], {
    stdio: "pipe",
  });
  const port = String(await freePort());
  await rig.redis([
    "--tls-port",
    port,
    "--tls-cert-file",
    cert,
    "--tls-key-file",
    key,
    "--tls-ca-cert-file",
    cert,
  ]);
  const redis = `rediss://127.0.0.1:${port}`;
  const files = ["--tls-ca", cert, "--tls-cert", cert, "--tls-key", key];
  await rig.spawnWorker(["--redis", redis, ...files, "--tls-servername", "queue.test"]);
  const ca = fs.readFileSync(cert, "utf8");
  const tls = { ca, cert: ca, key: fs.readFileSync(key), servername: "queue.test" };
  await expectLocal({ redis, tls });
  await expectFailure({ redis }, /self.signed.*tls\.ca/);
  await expectFailure({ redis, tls: { ...tls, servername: undefined } }, /does not match/);
  await expectFailure({ redis, tls: { ca, servername: "queue.test" } }, /cannot be used/);
  await expectFailure({ redis, tls: { ...tls, key: "-----BEGIN nothing" } }, /cannot be used/);
  expect((await exitOf(["--redis", redis])).printed).toMatch(/as --tls-ca/);
});

test("a cluster of three nodes", async () => {
  const nodes = [];
  for (const [k, slots] of [
    [0, 5000],
    [5001, 11_000],
    [11_001, 16_383],
  ].entries()) {
    const bus = await freePort();
    const flags = [
      "--cluster-enabled",
      "yes",
      "--cluster-port",
      String(bus),
      "--requirepass",
      password,
    ];
    nodes[k] = { ...(await rig.redis(flags, { password })), bus };
    await nodes[k].admin.cluster("ADDSLOTSRANGE", ...slots);
    if (k > 0) await nodes[k].admin.cluster("MEET", "127.0.0.1", nodes[0].port, nodes[0].bus);
  }
  for (const { admin } of nodes)
    await vi.waitFor(async () => expect(await admin.cluster("INFO")).toMatch(/state:ok/), 60_000);
  const [first, second, third] = nodes;
  const flags = ["--redis", first.url, "--cluster", "--nodes", `127.0.0.1:${third.port}`];
  const worker = await rig.spawnWorker(flags, { STATBOOST_REDIS_PASSWORD: password });
  const options = { redis: second.url, password, cluster: true };
  const redis = new Cluster([{ host: "127.0.0.1", port: third.port }], {
    lazyConnect: true,
    redisOptions: { password },
  });
  // The keys of each run fall on a node by chance.
  for (let k = 0; k < 4; k++) await Promise.all([expectLocal(options), expectLocal({ redis })]);
  for (const { admin } of nodes)
    await vi.waitFor(async () => expect(await keysOfRuns(admin)).toEqual([]), 30_000);
  await expectFailure({ ...options, password: `${password}!` }, /WRONGPASS/);
  await expect(run({ redis: first.url, password })).rejects.toThrow(/use the option cluster/);

  for (const { admin } of nodes) await admin.client("KILL", "TYPE", "normal");
  await expectLocal(options);
  worker.kill("SIGTERM");
  expect(await once(worker, "exit")).toEqual([0, null]);

  for (const fault of ["SIGSTOP", "SIGKILL"]) {
    const pending = run({ ...options, queue: fault, timeoutSeconds: 5 }).catch((error) => error);
    const queued = () => Promise.all(nodes.map(({ admin }) => admin.keys(`*${fault}:wait`)));
    await vi.waitUntil(async () => (await queued()).flat().length > 0, 30_000);
    const holder = nodes[(await queued()).findIndex((keys) => keys.length > 0)];
    holder.signal(fault);
    expect((await pending).message).toMatch(/^Redis Cluster at .* cannot be used/);
    holder.signal("SIGCONT");
  }
});

test("Sentinel, across the death of the master", async () => {
  const locked = [
    "--requirepass",
    password,
    "--masterauth",
    password,
    "--repl-diskless-sync-delay",
    "0",
  ];
  const master = await rig.redis(locked, { password });
  const replica = await rig.redis([...locked, "--replicaof", "127.0.0.1", String(master.port)], {
    password,
  });
  const linked = async () => expect(await replica.admin.info()).toMatch(/master_link_status:up/);
  await vi.waitFor(linked, 60_000);
  const config = `requirepass watchword
    sentinel monitor main 127.0.0.1 ${master.port} 1
    sentinel auth-pass main ${password}
    sentinel down-after-milliseconds main 3000
    sentinel failover-timeout main 5000\n`;
  const sentinel = await rig.redis(["--sentinel"], { config, password: "watchword" });
  const options = {
    redis: sentinel.url,
    password,
    sentinel: "main",
    sentinelPassword: "watchword",
  };
  await expectFailure({ ...options, sentinel: "other" }, /Sentinel at .* cannot be used/);
  await expectFailure({ ...options, password: `${password}!` }, /WRONGPASS/);
  await expectFailure({ ...options, sentinelPassword: password }, /WRONGPASS/);

  const pending = run(options);
  await vi.waitFor(async () => {
    expect(await replica.admin.llen("bull:statboost:wait")).toBe(4);
    expect(await sentinel.admin.call("SENTINEL", "REPLICAS", "main")).toHaveLength(1);
  }, 60_000);
  const stopped = await rig.redis();
  await stopped.kill();
  const flags = [
    "--redis",
    stopped.url,
    "--nodes",
    `127.0.0.1:${sentinel.port}`,
    "--sentinel",
    "main",
  ];
  const env = { STATBOOST_REDIS_PASSWORD: password, STATBOOST_SENTINEL_PASSWORD: "watchword" };
  await rig.spawnWorker([...flags, "--queue", "other"], env);
  await master.kill();
  await vi.waitFor(async () => {
    const [, port] = await sentinel.admin.call("SENTINEL", "GET-MASTER-ADDR-BY-NAME", "main");
    expect(Number(port)).toBe(replica.port);
  }, 60_000);
  await rig.worker(options);
  expect(await pending).toEqual(local);
  await expectLocal({ ...options, queue: "other" });
});
