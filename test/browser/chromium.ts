import fs from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";

function findOnPath(): string {
  const found = (process.env.PATH ?? "")
    .split(path.delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => path.join(folder, name)))
    .find((file) => fs.existsSync(file));
  if (found) return found;
  throw new Error("The browser tests need chromium on the PATH.");
}

/** A headless Chromium that makes no requests of its own. */
export function launch() {
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
  ];
  return chromium.launch({ executablePath: findOnPath(), args });
}
