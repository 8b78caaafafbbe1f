import assert = require("node:assert/strict");

import statboost = require("statboost");

const rows = [1, 2, 3, 4, 5, 6].map((x) => ({ x, size: x > 3 ? "large" : "small" }));
statboost.glmboost("size ~ x", rows, { family: "binomial" }).then((model) => {
  const classes: string[] = model.predict([{ x: 1 }, { x: 6 }], { type: "class" });
  assert.deepEqual(classes, ["small", "large"]);
});
