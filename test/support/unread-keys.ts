// Fails a whole run of the tests if the core was sent a key that it never read: such a key is
// misspelt, or no longer needed. native/binding/key_log.h describes the log.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import type { TestProject } from "vitest/node";

/** As "operation: key". What lies inside a record that was never read is not listed again. */
export function unreadKeys(file: string): string[] {
  const lines = fs.readFileSync(file, "utf8").split("\n");
  const read = new Set(lines.filter((line) => line.startsWith("read\t")));
  const unread = lines.flatMap((line) => {
    const [event, operation, key, holder] = line.split("\t");
    const wasRead = (name: string): boolean => read.has(`read\t${operation}\t${name}`);
    const reached = holder === "" || wasRead(holder);
    return event === "sent" && reached && !wasRead(key) ? [`${operation}: ${key}`] : [];
  });
  return [...new Set(unread)].sort();
}

/** Some keys are read only on some paths, so nothing less than all the tests can judge them. */
async function ranInFull(project: TestProject): Promise<boolean> {
  const { testFiles } = await project.globTestFiles();
  const modules = project.vitest.state.getTestModules(testFiles);
  const leftOut = (module): boolean =>
    module.state() !== "passed" || [...module.children.allTests("skipped")].length > 0;
  return modules.length === testFiles.length && !modules.some(leftOut);
}

export default function setup(project: TestProject): () => Promise<void> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "statboost-keys-"));
  const file = process.env.STATBOOST_KEY_LOG ?? path.join(folder, "log");
  fs.writeFileSync(file, "");
  process.env.STATBOOST_KEY_LOG = file;
  return async () => {
    const unread = (await ranInFull(project)) ? unreadKeys(file) : [];
    fs.rmSync(folder, { recursive: true });
    if (unread.length === 0) return;
    console.error(`Keys that the core was sent and never read:\n  ${unread.join("\n  ")}`);
    process.exitCode = 1;
  };
}
