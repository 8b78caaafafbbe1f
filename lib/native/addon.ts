import type { Addon, Evaluators, Operations, Request, Result } from "../../binding";
import { errorWithCode } from "../errors";
import { isError } from "../realm";
import { loadCore } from "./node";
import { inOwnRealm } from "./own-realm";
import { memoryLimit, threadBudget } from "./resources";

/** The build of the core that does the work. */
export interface Engine {
  /** A native binary, or WebAssembly. Both have the same API, and the same results up to rounding. */
  name: "native" | "wasm";
  /** The vector instructions in use, such as "avx2" or "simd128". */
  simd: string;
  /** The threads, or for WebAssembly the workers, that running fits share. */
  threads: number;
  /** Present if WebAssembly stands in for a binary: why none loaded, and how to get one. */
  fallback?: { reason: string; advice: string };
}

let loaded: { addon: Addon; engine: Engine } | undefined;

/** Loads the core on first use, so that importing the package stays quick. */
function core(): { addon: Addon; engine: Engine } {
  if (loaded) return loaded;
  const { addon, ...origin } = loadCore();
  const threads = threadBudget();
  const simd = addon.configure({ threads, memory: memoryLimit() });
  loaded = { addon: inOwnRealm(addon), engine: { ...origin, simd, threads } };
  return loaded;
}

export function addon(): Addon {
  return core().addon;
}

/** Tells whether a native binary or WebAssembly is in use, and loads it if nothing has yet. */
export function engine(): Engine {
  const { fallback, ...rest } = core().engine;
  return fallback ? { ...rest, fallback: { ...fallback } } : rest;
}

/** The addon's errors as ours. Anything else was thrown by a user's function, and stays as it is. */
export function translated(error: unknown): unknown {
  const native = isError(error) && "native" in error && "code" in error;
  return native ? errorWithCode(String(error.code), error.message) : error;
}

export function translating<Value>(work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    throw translated(error);
  }
}

/** Runs an operation now. For reading models and preparing data; fits go through runJob. */
export function call<Name extends keyof Operations>(
  name: Name,
  request: Request<Name>,
): Result<Name> {
  return translating(() => addon().call(name, request));
}

/** Questions to the result must be asked inside translating(). */
export function compile<Name extends keyof Evaluators>(
  name: Name,
  request: Parameters<Evaluators[Name]>[0],
): ReturnType<Evaluators[Name]> {
  return translating(() => addon().compile(name, request));
}

export function allocateColumns(count: number, length: number, what: string): Float64Array[] {
  return translating(() => addon().allocate(count, length, what));
}
