import type { Progress } from "../../binding";
import { type RunOptions, runChecks } from "../native/jobs";
import { boolean, readOptions, withDefault } from "../options";
import { traceLine } from "../system";
import { formatNumber } from "./format";

/** How further iterations are run. */
export interface TracedOptions extends RunOptions {
  /** Prints progress to stderr. @default false */
  trace?: boolean;
}

/** The same options, with progress also written to stderr if `trace` is on. */
export function traced(options: TracedOptions): RunOptions {
  const { signal, threads, onProgress, trace } = options;
  if (!trace) return { signal, threads, onProgress };
  const print = (progress: Progress): void => {
    const risk = progress.risk === undefined ? "" : `  risk ${formatNumber(progress.risk, 7)}`;
    traceLine(`[${progress.done}/${progress.total}]${risk}`);
    onProgress?.(progress);
  };
  return { signal, threads, onProgress: print };
}

export function readTraced(subject: string, given: unknown): RunOptions {
  return traced(readOptions(subject, given, { ...runChecks, trace: withDefault(boolean, false) }));
}
