// Stands in for lib/native/node.ts. The entry point says where the WebAssembly comes from.
import { messageOf, StatboostError } from "../errors";
import type * as node from "../native/node";
import { type WasmHost, wasmAddon } from "../native/wasm/addon";

let host: () => WasmHost;

/** `supply` is called when the core is first needed. */
export function useHost(supply: () => WasmHost): void {
  host = supply;
}

export const loadCore: typeof node.loadCore = () => {
  try {
    return { addon: wasmAddon(host()), name: "wasm" };
  } catch (cause) {
    throw new StatboostError(
      "NO_ADDON",
      `statboost's WebAssembly does not load (${messageOf(cause)}). It needs SIMD and exception ` +
        "handling, and 'wasm-unsafe-eval' in the script-src of a Content-Security-Policy.",
      { cause },
    );
  }
};
