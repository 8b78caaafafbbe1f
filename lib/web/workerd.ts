// `statboost/web` in workerd, which has no workers and compiles WebAssembly only from a module.

import { useHost } from "./core";
import module from "./statboost.wasm";

export * from "../index";

useHost(() => ({ module }));
