import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import os from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { Redis } from "ioredis";
import { startWorker } from "statboost/bullmq";

const handedOut = new Set<number>();

/** A loopback port that was ours a moment ago, and that nothing listens on now. */
export async function freePort(): Promise<number> {
  const server = net.createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  if (handedOut.has(port)) return freePort();
  handedOut.add(port);
  return port;
}

/** Rejects with all that was printed if the stream ends first. */
export function lineOf(stream, pattern) {
  const lines: string[] = [];
  return new Promise((resolve, reject) =>
    createInterface(stream)
      .on("line", (line) => (pattern.test(line) ? resolve(line) : lines.push(line)))
      .on("close", () => reject(new Error(lines.join("\n")))),
  );
}

/** Keys that hold a run's data or one of its jobs. */
export const keysOfRuns = async (admin) =>
  (await admin.keys("*")).filter((key) => /[0-9a-f]{8}-[0-9a-f]{4}-/.test(key));

/** Three folds of more data than go in one piece. */
const clientProgram = `
  const { cv, glmboost } = require("statboost");
  const { bullmqExecutor } = require("statboost/bullmq");
  const x = Float64Array.from({ length: 50000 }, (_, row) => Math.sin(row));
  const executor = bullmqExecutor(JSON.parse(process.argv[1]));
  glmboost("y ~ x", { x, y: x.map(Math.exp) }, { mstop: 5 })
    .then((model) => model.cvrisk({ executor, folds: cv(model, { B: 3 }) }));`;

/** Servers, workers and clients on loopback, which end together. */
export class Rig {
  #endings: (() => unknown)[] = [];

  async close() {
    for (const end of this.#endings.splice(0).reverse()) await end();
  }

  atEnd(end: () => unknown) {
    this.#endings.push(end);
  }

  folder() {
    const folder = fs.mkdtempSync(path.join(os.tmpdir(), "statboost-redis-"));
    this.atEnd(() => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
    return folder;
  }

  spawn(program, args, env = {}) {
    const child = spawn(program, args, { env: { ...process.env, ...env } });
    this.atEnd(() => child.kill("SIGKILL"));
    return child;
  }

  /** `config` is for what a sentinel takes only from a file. */
  async redis(flags: string[] = [], { config = "", password = undefined } = {}) {
    const folder = this.folder();
    const file = path.join(folder, "redis.conf");
    fs.writeFileSync(file, config);
    const storage = flags.includes("--sentinel") ? [] : ["--save", ""];
    let [port, server] = [0, undefined];
    const start = () => {
      const place = ["--port", String(port), "--bind", "127.0.0.1", "--dir", folder];
      server = this.spawn("redis-server", [file, ...place, ...storage, ...flags]);
      return lineOf(server.stdout, /Ready to accept|\+monitor/);
    };
    // Another connection may take the port before the server does.
    for (let tries = 3; ; tries--) {
      port = await freePort();
      const failure = await start().then(
        () => undefined,
        (error) => error,
      );
      if (!failure) break;
      if (tries === 0) throw failure;
    }
    const patient = { maxRetriesPerRequest: null, retryStrategy: () => 100, lazyConnect: true };
    const admin = new Redis({ host: "127.0.0.1", port, password, ...patient });
    admin.on("error", () => {});
    this.atEnd(() => admin.disconnect());
    const kill = () => {
      admin.disconnect();
      return server.kill("SIGKILL") && once(server, "exit");
    };
    const restart = async () => {
      server.kill("SIGKILL");
      await once(server, "exit");
      await start();
    };
    const signal = (name) => server.kill(name);
    return { port, url: `redis://127.0.0.1:${port}`, admin, signal, kill, restart };
  }

  async worker(options) {
    const worker = await startWorker({ concurrency: 1, threads: 1, ...options });
    this.atEnd(() => worker.close());
    return worker;
  }

  command(flags, env = {}) {
    return this.spawn(process.execPath, ["dist/cli/main.js", "worker", ...flags], env);
  }

  async spawnWorker(flags, env = {}) {
    // Threads of several processes that wait for each other crawl on a busy machine.
    const modest = ["--concurrency", "1", "--threads", "1", "--lock-seconds", "2"];
    const worker = this.command([...flags, ...modest], env);
    await lineOf(worker.stderr, /Waiting/);
    return worker;
  }

  spawnClient(options) {
    return this.spawn(process.execPath, ["-e", clientProgram, JSON.stringify(options)]);
  }

  /** A way to the server on `port` that holds back the first command with `sign` until `act` is done. */
  async tripwire(port: number, sign: RegExp, act: () => unknown) {
    const sockets = new Set<net.Socket>();
    let tripped = false;
    const server = net.createServer({ noDelay: true }, (near) => {
      const far = net.connect({ port, host: "127.0.0.1", noDelay: true });
      for (const [socket, other] of [
        [near, far],
        [far, near],
      ]) {
        sockets.add(socket);
        socket.on("error", () => {}).on("close", () => other.destroy());
      }
      far.pipe(near);
      near.on("data", async (chunk) => {
        if (!tripped && sign.test(chunk.toString("latin1"))) {
          tripped = true;
          near.pause();
          await act();
          near.resume();
        }
        far.write(chunk);
      });
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    this.atEnd(() => {
      for (const socket of sockets) socket.destroy();
      server.close();
    });
    return `redis://127.0.0.1:${server.address().port}`;
  }
}
