import { spawn } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll } from "vitest";

export const main = path.resolve(import.meta.dirname, "../../dist/cli/main.js");

/** A folder that is removed after the file's tests, and the command line running in it. */
export function workspace() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "statboost-"));
  afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));
  const file = (name) => path.join(folder, name);
  const start = (args, options = {}) =>
    spawn(process.execPath, [main, ...args], { cwd: folder, ...options });
  return {
    file,
    start,
    read: (name) => fs.readFileSync(file(name), "utf8"),
    write(name, content) {
      fs.writeFileSync(file(name), content);
      return file(name);
    },
    run(args, input = "") {
      const child = start(args);
      // A command that refuses its arguments never reads its input.
      child.stdin.on("error", () => {}).end(input);
      return outcome(child);
    },
  };
}

export function outcome(child) {
  const streams = { stdout: "", stderr: "" };
  for (const name of Object.keys(streams)) {
    child[name].setEncoding("utf8").on("data", (text) => {
      streams[name] += text;
    });
  }
  return new Promise((resolve) =>
    child.on("close", (code, signal) => resolve({ code, signal, ...streams })),
  );
}

export const toCsv = (rows) =>
  `${[Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => cells.join(",")).join("\n")}\n`;
