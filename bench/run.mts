// npm run bench [-- workload... --no-peers --no-wasm --peer <label> --threads <count> --scale <factor>]
// A name from bench/studies runs that program instead, with the arguments that follow it.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { type Columns, loadWorkload, type Peer } from "./workload.mjs";

const here = path.dirname(fileURLToPath(import.meta.url));

interface Measurement {
  seconds: number;
  first?: number;
  /** Processor seconds. */
  cpu?: number;
  megabytes: number;
  numbers: Float64Array;
}

function programsIn(folder: string): string[] {
  const full = path.join(here, folder);
  return fs.existsSync(full) ? fs.readdirSync(full).map((file) => path.basename(file, ".mjs")) : [];
}

/** Undefined if the program, or a package that it needs, is not installed. */
function measure(
  [program = "", ...args]: readonly string[],
  folder: string,
  env: Peer["env"] = {},
): Measurement | undefined {
  const { stdout, stderr, status, error } = spawnSync(program, args, {
    env: { ...process.env, ...env },
    encoding: "utf8",
  });
  if (error) return undefined;
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} failed:\n${stderr}`);
  const answer = JSON.parse(stdout.trim().split("\n").at(-1) ?? "");
  if (answer.missing) return undefined;
  const bytes = new Uint8Array(fs.readFileSync(path.join(folder, "result.bin")));
  return { ...answer, numbers: new Float64Array(bytes.buffer) };
}

function writeData(data: Columns, folder: string): void {
  fs.writeFileSync(path.join(folder, "names.txt"), `${Object.keys(data).join("\n")}\n`);
  for (const values of Object.values(data))
    fs.appendFileSync(path.join(folder, "data.bin"), new Uint8Array(values.slice().buffer));
}

/** The largest difference, relative to the largest number. */
function difference(ours: Float64Array, theirs: Float64Array): number {
  if (ours.length !== theirs.length || ours.length === 0) return Infinity;
  const largest = theirs.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return (
    ours.reduce((most, value, k) => Math.max(most, Math.abs(value - (theirs[k] ?? 0))), 0) / largest
  );
}

function line(label: string, { seconds, megabytes }: Measurement, remark: string): void {
  const figures = `${seconds.toPrecision(3).padStart(8)} s ${megabytes.toFixed(0).padStart(6)} MB`;
  console.log(`  ${label.padEnd(24)}${figures}  ${remark}`);
}

function compare(peer: Peer, theirs: Measurement, ours: Measurement): void {
  const ratio = theirs.seconds / ours.seconds;
  const target = peer.target
    ? ` (target ${peer.target}×: ${ratio >= peer.target ? "met" : "MISSED"})`
    : "";
  const apart = difference(ours.numbers, theirs.numbers);
  const agrees = peer.tolerance === undefined || apart <= peer.tolerance;
  const verdict = peer.tolerance === undefined ? "differ by" : agrees ? "agree to" : "DISAGREE by";
  line(
    peer.label,
    theirs,
    `${ratio.toFixed(1)}×${target}, results ${verdict} ${apart.toExponential(0)}`,
  );
  if (!agrees) process.exitCode = 1;
}

/** Both engines on one thread, by processor time, which counts the worker and the copying. */
function compareEngines(args: readonly string[], folder: string): void {
  const label = "  WebAssembly";
  const on = (engine: string): Measurement | undefined => {
    const result = measure([...args, "1"], folder, { STATBOOST_ENGINE: engine });
    return result && { ...result, seconds: result.cpu ?? Number.NaN };
  };
  try {
    const [wasm, native] = [on("wasm"), on("native")];
    if (!wasm || !native) return;
    const ratio = wasm.seconds / native.seconds;
    const apart = difference(wasm.numbers, native.numbers);
    line(
      label,
      wasm,
      `${ratio.toFixed(1)}× the ${native.seconds.toPrecision(3)} s of one native thread ` +
        `(target 3×: ${ratio <= 3 ? "met" : "MISSED"}), results differ by ${apart.toExponential(0)}`,
    );
  } catch (error) {
    const code = /TOO_LARGE|NO_ADDON/.exec(String(error))?.[0];
    if (!code) throw error;
    const why = code === "TOO_LARGE" ? "too large" : "not built: npm run prebuilds -- wasm32";
    console.log(`  ${label.padEnd(24)}${why}`);
  }
}

async function runWorkload(
  name: string,
  options: ReturnType<typeof readArguments>["values"],
): Promise<void> {
  const workload = await loadWorkload(name);
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "statboost-bench-"));
  console.log(`${name}: ${workload.about}`);
  const judge = ({ numbers }: Measurement): void => {
    const quality = workload.quality?.(workload.data(Number(options.scale)), numbers);
    if (quality) console.log(`${" ".repeat(48)}${quality}`);
  };
  try {
    const ours = workload.variants.map(({ label }) => {
      const program = [process.execPath, path.join(here, "measure.mjs")];
      const args = [...program, name, label, folder, options.scale];
      const result = measure([...args, options.threads], folder);
      if (result)
        line(label, result, `median of 5; the first took ${result.first?.toPrecision(3)} s`);
      if (result) judge(result);
      if (!options["no-wasm"]) compareEngines(args, folder);
      return { label, result };
    });
    const peers = workload.peers.filter(
      ({ label }) => !options["no-peers"] && (options.peer?.includes(label) ?? true),
    );
    if (peers.length > 0) writeData(workload.data(Number(options.scale)), folder);
    for (const peer of peers) {
      const command = peer.command ?? ["Rscript", "bench/peers/driver.R", name, peer.label];
      const theirs = measure([...command, folder], folder, peer.env);
      const mine = ours.find(({ label }) => label === (peer.against ?? label))?.result;
      if (theirs && mine) compare(peer, theirs, mine);
      else console.log(`  ${peer.label.padEnd(24)}not installed`);
      if (theirs) judge(theirs);
    }
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

function readArguments() {
  return parseArgs({
    allowPositionals: true,
    options: {
      "no-peers": { type: "boolean" },
      "no-wasm": { type: "boolean" },
      peer: { type: "string", multiple: true },
      threads: { type: "string", default: "0" },
      scale: { type: "string", default: "1" },
    },
  });
}

const [study = "", ...studyArguments] = process.argv.slice(2);
if (programsIn("studies").includes(study)) {
  const program = path.join(here, "studies", `${study}.mjs`);
  process.exitCode =
    spawnSync(process.execPath, [program, ...studyArguments], { stdio: "inherit" }).status ?? 1;
} else {
  const { values, positionals } = readArguments();
  const known = programsIn("workloads");
  const unknown = positionals.find((name) => !known.includes(name));
  if (unknown) {
    console.error(
      `There is no workload ${unknown}. Choose from ${[...known, ...programsIn("studies")].join(", ")}.`,
    );
    process.exit(2);
  }
  console.log(
    `${os.cpus()[0]?.model}, ${os.availableParallelism()} cores, Node ${process.version}`,
  );
  for (const name of positionals.length > 0 ? positionals : known) await runWorkload(name, values);
}
