import type { Progress } from "../../binding";
import type { RunOptions } from "../native/jobs";
import { formatNumber } from "./format";

/** The same options, with progress also written to stderr if `trace` is on. */
export function traced(options: RunOptions & { trace?: boolean }): RunOptions {
  const { signal, threads, onProgress, trace } = options;
  if (!trace) return { signal, threads, onProgress };
  const print = (progress: Progress): void => {
    const risk = progress.risk === undefined ? "" : `  risk ${formatNumber(progress.risk, 7)}`;
    process.stderr.write(`[${progress.done}/${progress.total}]${risk}\n`);
    onProgress?.(progress);
  };
  return { signal, threads, onProgress: print };
}
