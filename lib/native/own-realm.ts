import type { Addon } from "../../binding";
import { isRecord } from "../arrays";
import { adopted, inOtherRealm } from "../realm";

type Callback = (...values: unknown[]) => unknown;

/** The request, with its functions getting their arguments as objects of this realm. */
function withAdoptingFunctions<Request>(request: Request): Request {
  const wrapped = (value: unknown): unknown => {
    if (typeof value === "function") return (...given: unknown[]) => value(...given.map(adopted));
    if (Array.isArray(value)) return value.map(wrapped);
    if (!isRecord(value)) return value;
    return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, wrapped(field)]));
  };
  return wrapped(request) as Request;
}

/**
 * What a binary makes or a worker sends is of Node's realm. Where this code runs in another, as under
 * Jest, it is made anew, so that the caller's `instanceof` and equality know them.
 */
export function inOwnRealm(addon: Addon): Addon {
  if (!inOtherRealm()) return addon;
  return {
    configure: (limits) => addon.configure(limits),
    stopAll: () => addon.stopAll(),
    allocate: (count, length, what) => adopted(addon.allocate(count, length, what)),
    call: (name, request) => adopted(addon.call(name, withAdoptingFunctions(request))),
    start(name, request, threads, onProgress) {
      const report = withAdoptingFunctions(onProgress);
      const job = addon.start(name, withAdoptingFunctions(request), threads, report);
      return { result: job.result.then(adopted), cancel: job.cancel };
    },
    compile(name, request) {
      const ask = addon.compile(name, withAdoptingFunctions(request));
      const adopting: Callback = (question) => adopted((ask as Callback)(question));
      return adopting as typeof ask;
    },
  };
}
