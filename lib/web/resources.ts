// Stands in for lib/native/resources.ts.
import type * as node from "../native/resources";

const { navigator } = globalThis as {
  navigator?: { hardwareConcurrency?: number; deviceMemory?: number };
};

/** Each worker holds a copy of the data, and a page should leave the machine usable. */
const mostWorkers = 8;
/** For the browsers that do not tell. */
const usualGibibytes = 4;

export const threadBudget: typeof node.threadBudget = () =>
  Math.min(navigator?.hardwareConcurrency || 1, mostWorkers);

export const memoryLimit: typeof node.memoryLimit = () =>
  0.75 * 2 ** 30 * (navigator?.deviceMemory ?? usualGibibytes);
