// The example page: examples/web beside a copy of dist/web, in a folder that any static host can serve.
import fs from "node:fs";
import path from "node:path";
import { root } from "./run.mjs";

/** Puts the page together in build/page, and serves it on this machine alone. */
export async function servePage() {
  const servedir = path.join(root, "build/page");
  fs.rmSync(servedir, { recursive: true, force: true });
  fs.cpSync(path.join(root, "examples/web"), servedir, { recursive: true });
  fs.cpSync(path.join(root, "dist/web"), path.join(servedir, "statboost"), { recursive: true });
  const { context } = await import("esbuild");
  const server = await context({});
  const { port } = await server.serve({ servedir, host: "127.0.0.1", port: 0 });
  return { url: `http://127.0.0.1:${port}/`, close: () => server.dispose() };
}
