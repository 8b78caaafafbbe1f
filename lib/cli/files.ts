import fs from "node:fs";
import path from "node:path";
import writeFileAtomic from "write-file-atomic";
import type { Progress } from "../../binding";
import type { ReadTableOptions } from "../data/read";
import { badFile, drain, fromSystem } from "../data/read/source";
import { type Columns, type Extras, readCountedTable } from "../data/read/table";
import { errorWithCode, InputError, StatboostError } from "../errors";
import { type AnyModel, loadModel } from "../models/load";
import type { LoadOptions } from "../persist/loader";
import { type ReadFlags, readFlagsOf, usageError } from "./flags";
import { warn } from "./messages";
import { clearProgress, progressBar } from "./progress";

/** Runs `work`, and puts the file's name in front of what goes wrong. */
async function withFile<Result>(file: string, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (thrown) {
    const error = fromSystem(thrown);
    if (!(error instanceof StatboostError)) throw error;
    throw errorWithCode(error.code, `${file === "-" ? "stdin" : file}: ${error.message}`);
  }
}

/** The same for every name and link of one file, and for a file that stdin comes from. */
function identity(file: string): string {
  try {
    const status =
      file === "-" ? fs.fstatSync(0, { bigint: true }) : fs.statSync(file, { bigint: true });
    return status.isFile() ? `${status.dev}:${status.ino}` : file;
  } catch {
    const folder = path.dirname(file);
    return path.join(fs.existsSync(folder) ? fs.realpathSync(folder) : folder, path.basename(file));
  }
}

/** Before any work: no output may replace an input or another output, and each must be writable. */
export async function checkFiles(
  inputs: readonly (string | undefined)[],
  outputs: readonly (string | undefined)[],
): Promise<void> {
  for (const files of [inputs, outputs]) {
    if (files.includes("")) throw usageError("A file's name is empty.");
    if (files.filter((file) => file === "-").length > 1)
      throw usageError(
        `Only one file can be -, which is ${files === inputs ? "stdin" : "stdout"}.`,
      );
  }
  const read = new Set(inputs.flatMap((file) => (file ? [identity(file)] : [])));
  const written = new Set<string>();
  for (const file of outputs) {
    if (file === undefined || file === "-") continue;
    const key = identity(file);
    if (read.has(key))
      throw usageError(`${file} is an input, and would be overwritten. Choose another name.`);
    if (written.has(key)) throw usageError(`${file} is named for two outputs.`);
    written.add(key);
    await withFile(file, async () => {
      const status = fs.statSync(file, { throwIfNoEntry: false });
      if (status?.isDirectory() || /[/\\]$/.test(file))
        throw badFile("This is a folder, not a file.");
      if (status) fs.accessSync(file, fs.constants.W_OK);
      if (!status || status.isFile()) fs.accessSync(path.dirname(file), fs.constants.W_OK);
    });
  }
}

/** For a file that is read only after long work. */
export function checkReadable(file: string): Promise<void> {
  return withFile(file, async () => {
    if (file !== "-") fs.accessSync(file, fs.constants.R_OK);
  });
}

/** Writes to stdout, or replaces the file in one step so that it is never seen half written. */
export async function writeOutput(
  file: string | undefined,
  parts: Iterable<string>,
): Promise<void> {
  clearProgress();
  if (file === undefined || file === "-") {
    for (const part of parts) await new Promise((resolve) => process.stdout.write(part, resolve));
    return;
  }
  const content = Buffer.concat(Array.from(parts, (part) => Buffer.from(part)));
  await withFile(file, async () => {
    // A device or a pipe is written to, never replaced.
    const replaceable = fs.statSync(file, { throwIfNoEntry: false })?.isFile() ?? true;
    await (replaceable ? writeFileAtomic(file, content) : fs.promises.writeFile(file, content));
  });
}

export async function readData(
  file: string,
  flags: ReadFlags & { quiet?: boolean },
  further?: ReadTableOptions,
  extras?: Extras,
): Promise<{ columns: Columns; rows: number }> {
  const bar = flags.quiet ? undefined : progressBar("Reading, in MB");
  const megabytes = (bytes: number): number => Math.floor(bytes / 1e6);
  const onProgress = ({ done, total }: Progress): void => {
    if (total > 5e6) bar?.({ done: megabytes(done), total: megabytes(total) });
  };
  const options = { ...readFlagsOf(flags), ...further, onWarning: warn, onProgress };
  const table = await (file === "-"
    ? withFile(file, () => readCountedTable(process.stdin, options, extras))
    : readCountedTable(file, options, extras));
  if (table.rows > 0) return table;
  throw new InputError("BAD_DATA", `${file === "-" ? "stdin" : file}: The table has no rows.`);
}

export function readModel(file: string, options?: LoadOptions): Promise<AnyModel> {
  return withFile(file, async () =>
    loadModel(await drain(file === "-" ? process.stdin : fs.createReadStream(file)), options),
  );
}
