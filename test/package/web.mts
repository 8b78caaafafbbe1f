// Node cannot tell that the entry for browsers is not meant for it. It has no Worker, so fits run in place.
import assert from "node:assert/strict";
import * as node from "statboost";
import * as web from "statboost/web";

assert.deepEqual(Object.keys(web), Object.keys(node));
const data = await web.readTable(new Blob(["x,y\n1,3\n2,5\n3,8\n"]));
const model = await web.glmboost("y ~ x", data);
assert.equal(web.engine().name, "wasm");
assert.equal(node.loadModel(JSON.stringify(model), { kind: "glmboost" }).mstop, model.mstop);
await assert.rejects(web.readTable("bodyfat.csv"), { code: "UNSUPPORTED", message: /Blob/ });
