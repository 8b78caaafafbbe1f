// Every reference case in a plain Node process, for platforms where vitest's own binaries do not run.
import { once } from "node:events";
import path from "node:path";
import { Worker } from "node:worker_threads";
import { casesFolder, findCases, runCase } from "./runner";
import { systems } from "./systems";

let [passed, failed] = [0, 0];

async function attempt(label, check) {
  try {
    await check();
    passed++;
  } catch (error) {
    failed++;
    console.log(`${label}: ${error.message}`);
  }
}

for (const [name, system] of systems) {
  for (const file of findCases(name)) {
    await attempt(`${name}/${file}`, () => runCase(system, path.join(casesFolder, name, file)));
  }
}

await attempt("ending a worker in the middle of a fit on two threads", async () => {
  const script = `
    import("statboost").then(async ({ gamboost }) => {
      const { parentPort } = await import("node:worker_threads");
      const x = Float64Array.from({ length: 50000 }, (_, row) => Math.sin(row));
      const onProgress = () => parentPort.postMessage(0);
      gamboost("y ~ x", { x, y: x.map(Math.exp) }, { family: "laplace", mstop: 1e7, threads: 2, onProgress });
    });`;
  const worker = new Worker(script, { eval: true });
  await once(worker, "message");
  await worker.terminate();
});

console.log(`${process.platform}-${process.arch}, Node ${process.version}`);
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = failed > 0 || passed < 2 ? 1 : 0;
