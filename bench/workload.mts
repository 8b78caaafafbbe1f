/** A workload's data. Every program gets the same numbers. */
export type Columns = Record<string, Float64Array>;

/** One way for statboost to do the work. */
export interface Variant {
  label: string;
  /** Does the timed work, and returns a way to get the numbers that are compared with the peers'. */
  fit(data: Columns, threads: number | undefined): Promise<() => ArrayLike<number>>;
}

export interface Peer {
  /** Its entry in bench/peers/<workload>.R, unless it has a `command`. */
  label: string;
  /** A program that is given the data's folder, and answers as bench/peers/driver.R does. */
  command?: readonly string[];
  env?: Readonly<Record<string, string>>;
  /** The variant it is compared with. @default the first */
  against?: string;
  /** The least ratio of its time to ours that is aimed for. */
  target?: number;
  /** How far its numbers may be from ours, relative to the largest. Absent if it is lossy or random. */
  tolerance?: number;
}

export interface Workload {
  about: string;
  /** `scale` multiplies the number of rows. */
  data(scale: number): Columns;
  variants: readonly Variant[];
  peers: readonly Peer[];
  /** How well a program's numbers fit the data, shown where programs differ by design. */
  quality?(data: Columns, numbers: Float64Array): string;
}

export async function loadWorkload(name: string): Promise<Workload> {
  const module: { default: Workload } = await import(`./workloads/${name}.mjs`);
  return module.default;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
}
