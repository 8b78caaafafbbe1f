import { execFileSync, spawn } from "node:child_process";
import { on, once } from "node:events";
import { Worker } from "node:worker_threads";
import { bbs, loadModel } from "statboost";
import { expect, onTestFinished, test } from "vitest";
import { sample } from "../support/sample";

const { x, y } = sample();

test("npm start prints the chosen iteration and what matters", () => {
  const output = execFileSync(process.execPath, ["scripts/start.mjs"], { encoding: "utf8" });
  expect(output).toMatch(/Best iteration: \d+ of 300.*What matters.*hipcirc/s);
});

test("the HTTP service fits, predicts and refuses", async () => {
  const server = spawn(process.execPath, ["build/programs/examples/server.mjs"], {
    env: { ...process.env, PORT: "0" },
  });
  onTestFinished(() => void server.kill());
  const [address] = await once(server.stdout, "data");
  const url = `http://127.0.0.1:${JSON.parse(address).port}/models`;
  const post = (route, body) => fetch(url + route, { method: "POST", body: JSON.stringify(body) });

  const { id } = await (await post("", { formula: "y ~ x", data: { x, y } })).json();
  const { predictions } = await (await post(`/${id}/predict`, { data: [{ x: 1 }] })).json();
  const saved = await (await fetch(`${url}/${id}`)).text();
  expect(predictions).toEqual([...loadModel(saved).predict([{ x: 1 }])]);

  const refused = await post("", { formula: "y ~ z", data: { x, y } });
  expect([refused.status, await refused.json()]).toEqual([
    422,
    { error: expect.stringContaining('"z"') },
  ]);
  expect((await post("/none/predict", {})).status).toBe(404);
});

test("the utility process answers in plain messages", async () => {
  const worker = new Worker("./build/programs/examples/electron/utility.mjs");
  onTestFinished(() => void worker.terminate());
  const ask = async (formula) => {
    worker.postMessage({
      fit: { formula, data: { x, y }, options: { family: { name: "huber", d: 1 } } },
    });
    for await (const [message] of on(worker, "message")) if (!message.progress) return message;
  };
  const { model, fitted } = await ask({ response: "y", terms: [bbs("x", { df: 5 })] });
  expect(loadModel(model).predict({ x })).toEqual(fitted);
  expect((await ask("y ~")).error.code).toBe("BAD_FORMULA");
});
