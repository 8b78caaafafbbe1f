import path from "node:path";
import type { Addon, Evaluators, Operations, Request, Result } from "../../binding";
import { errorWithCode, StatboostError } from "../errors";
import { memoryLimit, threadBudget } from "./resources";

let loaded: Addon | undefined;

/** Loads the binary on first use, so that importing the package stays quick. */
export function addon(): Addon {
  if (loaded) return loaded;
  const found = load();
  found.configure({ threads: threadBudget(), memory: memoryLimit() });
  // process.exit() runs no cleanup hooks, and a job must not outlive the memory it reads.
  process.once("exit", () => found.stopAll());
  loaded = found;
  return found;
}

function load(): Addon {
  try {
    return require("node-gyp-build")(path.join(__dirname, "..", ".."));
  } catch (cause) {
    throw new StatboostError(
      "NO_ADDON",
      `statboost has no binary that loads on ${process.platform}-${process.arch}. Build one from ` +
        "a checkout with `npm run build`, which needs a C++20 compiler with OpenMP, and CMake.",
      { cause },
    );
  }
}

/** The addon's errors as ours. Anything else was thrown by a user's function, and stays as it is. */
export function translated(error: unknown): unknown {
  const native = error instanceof Error && "native" in error && "code" in error;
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
