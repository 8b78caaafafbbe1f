// The least time that each workload's method could take here: its bytes over the measured bandwidth,
// or its operations over the measured arithmetic, whichever is longer. It needs a C++ compiler.
import { execFileSync } from "node:child_process";

type Machine = Record<"operations" | "small" | "medium" | "large", number>;

/** A multiplication and an addition count as two operations. */
interface Cost {
  bytes: number;
  /** The working set that the bytes come from: about 1, 16 or 320 MB. */
  from: Exclude<keyof Machine, "operations">;
  operations: number;
}

/** Every pair of splines: a row is two pieces, two places and a weight, and gives 16 moments. */
function crossProducts(rows: number, splines: number): Omit<Cost, "from"> {
  const visits = (rows * splines * (splines + 1)) / 2;
  return { bytes: 28 * visits, operations: 32 * visits };
}

/** Without the rows, a step scores each spline and updates each of `summaries` by one product. */
const stepsOnSplines = (steps: number, splines: number, summaries = 1): number =>
  steps * splines * 2 * 24 * 24 * (1 + summaries);

const folds = crossProducts(26 * 5000, 20);
const selected = crossProducts(2000, 10);
// With sibling subtraction, a tree of four splits reads each cell about twice.
const cells = 100 * 2 * 200_000 * 10;

const costs: Record<string, Cost> = {
  // The copy, one projection, and the products of some 134 chosen columns, 24 to a pass.
  linear: { bytes: (2 + 1 + 6) * 160e6, from: "large", operations: 2 * 20e6 * 134 },
  additive: { ...crossProducts(100_000, 20), from: "medium" },
  // For each row and step, the winner's spline twice, the response, f and the gradient; exp and log.
  logistic: { bytes: 1e8 * (20 + 16 + 16 + 24), from: "medium", operations: 1e8 * (14 + 60) },
  cvrisk: {
    bytes: folds.bytes,
    from: "small",
    operations: folds.operations + stepsOnSplines(26 * 500, 20, 2),
  },
  // Each step of the trace updates the chosen spline's rows of a matrix among the coefficients.
  aic: {
    bytes: selected.bytes,
    from: "small",
    operations: selected.operations + stepsOnSplines(200, 10) + 200 * 2 * 24 * 240 ** 2,
  },
  // A cell is a row's position, or its bin, and that row's two sums.
  "trees, exact": { bytes: cells * (4 + 16), from: "medium", operations: cells * 8 },
  "trees, maxBins": { bytes: cells * (1 + 16 / 10), from: "medium", operations: cells * 2 },
  // For each row and tree: 40 probabilities, their 10 expected splines, and two histograms.
  density: { bytes: 1e6 * 40 * 16, from: "medium", operations: 1e6 * (2 * 40 * 10 + 2 * 20 * 10) },
  // For each step and term, two sweeps over a band of 312 columns, 52 wide.
  functional: { bytes: 3000 * 16 * 312 * 52, from: "small", operations: 3000 * 4 * 312 * 52 },
  // For each row and step, ten splines and the cluster's sums.
  mixed: { bytes: 5e5 * (10 * 10 + 40), from: "small", operations: 5e5 * (10 * 7 + 30) },
  // About seven passes over the 16-bit sketch for each subsample, in single precision.
  stability: { bytes: 700 * 2e6, from: "medium", operations: 700 * 1e6 },
};

const program = "build/programs/machine";
const flags = ["-std=c++20", "-O2", "-march=native", "-ffp-contract=fast", "-fopenmp"];
execFileSync("c++", [...flags, "bench/studies/machine.cpp", "-o", program], { stdio: "inherit" });
const machine: Machine = JSON.parse(execFileSync(program, { encoding: "utf8" }));
const billions = (rate: number): string => (rate / 1e9).toFixed(0);
console.log(`${billions(machine.operations)} billion operations a second`);
console.log(
  `reading ${billions(machine.small)} GB/s within 1 MB, ${billions(machine.medium)} within 16 MB, ${billions(machine.large)} beyond`,
);
for (const [name, { bytes, from, operations }] of Object.entries(costs)) {
  const [moving, computing] = [bytes / machine[from], operations / machine.operations];
  const bound = moving > computing ? "bytes" : "arithmetic";
  console.log(`${name.padEnd(16)}${Math.max(moving, computing).toPrecision(2)} s, by ${bound}`);
}
