import { execFile } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { main, workspace } from "../support/command";

const root = path.resolve(import.meta.dirname, "../..");
const { file } = workspace();

// The ```sh blocks of the page are one script.
test.skipIf(process.platform === "win32")(
  "the examples of docs/command-line.md run",
  async () => {
    fs.cpSync(path.join(root, "examples"), file("examples"), { recursive: true });
    const page = fs.readFileSync(path.join(root, "docs/command-line.md"), "utf8");
    const blocks = [...page.matchAll(/^```sh\n(.*?)^```$/gms)].map((block) => block[1]);
    const script = ['statboost() { "$NODE" "$MAIN" "$@"; }', ...blocks].join("\n");
    const env = { ...process.env, NODE: process.execPath, MAIN: main };
    const { stdout } = await promisify(execFile)("sh", ["-ec", script], { cwd: file(""), env });
    expect(stdout).toContain("Held-out RMSE");
  },
  300_000,
);
