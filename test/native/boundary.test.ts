import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { unreadKeys } from "../support/unread-keys";

/** In a process with a log of its own, since these requests are wrong on purpose. */
function withAddon(program: string): { printed: string; unread: string[] } {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "statboost-"));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  const log = path.join(folder, "log");
  const opening = 'const addon = require("node-gyp-build")("."), values = Float64Array.of(1, 2);';
  const printed = execFileSync(process.execPath, ["-e", opening + program], {
    cwd: path.resolve(import.meta.dirname, "../.."),
    env: { ...process.env, STATBOOST_KEY_LOG: log },
    encoding: "utf8",
  });
  return { printed, unread: unreadKeys(log) };
}

test("a key that nothing reads is found in calls, jobs, evaluators and their questions", () => {
  const { unread } = withAddon(`
    addon.call("data.totals", { values, wieghts: values, absent: undefined, extra: { inner: 1 } });
    addon.start("data.firstOutside", { values, lowest: 0, highst: 1 }, 1);
    const variables = [{ levels: 0, orderd: true }];
    const request = { variables, trees: [], ends: [], initFit: 1, shrinkage: 1 };
    addon.compile("bt.ensemble", request)({ explain: [0], count: 0, direct: 1 });
    const question = { explain: [0], count: 0, inJob: 1 };
    addon.start("evaluator.ask", { evaluator: "bt.ensemble", request, question }, 1);
  `);
  expect(unread).toEqual([
    "bt.ensemble: direct",
    "bt.ensemble: inJob",
    "bt.ensemble: orderd",
    "data.firstOutside: highst",
    "data.totals: extra",
    "data.totals: wieghts",
  ]);
});

test("an error names the key that is missing or of the wrong kind", () => {
  const { printed } = withAddon(`
    for (const request of [{ codes: values }, { codes: "text", levels: 2 }]) {
      try { addon.call("data.countLevels", request); } catch (error) { console.log(error.message); }
    }
  `);
  expect(printed).toMatch(/a number for "levels".*\n.*an array of numbers for "codes"/);
});
