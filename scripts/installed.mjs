import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { run } from "./run.mjs";

/** A folder outside the checkout, removed when this process ends. */
export function scratchFolder() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "statboost-"));
  process.once("exit", () => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Packs the checkout and returns the tarball's path. */
export function pack() {
  const folder = scratchFolder();
  run("npm", ["pack", "--silent", "--pack-destination", folder]);
  return path.join(folder, String(fs.readdirSync(folder)[0]));
}

/**
 * Makes an empty project, runs `npm install` there with these arguments, and returns its folder.
 * @param {string[]} args
 */
export function projectWith(args) {
  const cwd = scratchFolder();
  fs.writeFileSync(path.join(cwd, "package.json"), '{ "private": true }');
  run("npm", ["install", "--prefer-offline", "--loglevel", "error", ...args], { cwd });
  return cwd;
}
