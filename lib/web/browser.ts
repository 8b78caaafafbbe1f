// `statboost/web`. It holds the WebAssembly as text, so it fetches nothing and bundlers need no rule.
import { inflateSync } from "fflate";
import { workerProgram } from "../native/wasm/addon";
import type { CompiledModule } from "../native/wasm/instance";
import type { HostWorker, StartWorker } from "../native/wasm/pool";
import { useHost } from "./core";

export * from "../index";

declare const WebAssembly: { Module: new (bytes: Uint8Array) => CompiledModule };
declare const Worker: new (url: string, options: { type: "module" }) => HostWorker;

let program: string | undefined;

const startWorker: StartWorker = ({ message, error }) => {
  program ??= URL.createObjectURL(new Blob([workerProgram("self")], { type: "text/javascript" }));
  return Object.assign(new Worker(program, { type: "module" }), {
    onmessage: (event: { data: unknown }) => message(event.data),
    onerror: (event: { message?: string }) => error(event.message),
  });
};

useHost(() => {
  const deflated: string = require("../../prebuilds/wasm32/statboost.js");
  const module = new WebAssembly.Module(inflateSync(Buffer.from(deflated, "base64")));
  return "Worker" in globalThis ? { module, startWorker } : { module };
});
