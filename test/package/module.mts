import assert from "node:assert/strict";
import { once } from "node:events";
import fs from "node:fs";
import { createRequire } from "node:module";
import { type AddressInfo, createServer } from "node:net";
import { gamboost, InputError, loadModel, readTable, report } from "statboost";
import { bullmqExecutor } from "statboost/bullmq";

const data = await readTable("bodyfat.csv");
const model = await gamboost("DEXfat ~ age + hipcirc", data, { threads: 2 });
const fromCommandLine = loadModel(fs.readFileSync("model.json"), { kind: "gamboost" });
const predictions: Float64Array = fromCommandLine.predict(data);
assert.deepEqual(predictions, model.fitted());
assert.equal(createRequire(import.meta.url)("statboost").InputError, InputError);
assert.match(await report(model), /<svg/);

// The queue's libraries are optional, and are not installed here.
const server = createServer().listen(0, "127.0.0.1").unref();
await once(server, "listening");
const executor = bullmqExecutor({
  redis: `redis://127.0.0.1:${(server.address() as AddressInfo).port}`,
});
await assert.rejects(model.cvrisk({ executor }), /npm install bullmq ioredis/);
