import { InputError } from "./errors";

/** Past these, input is refused before any work. docs/limits.md lists them for users. */
export const limits = {
  formulaLength: 1_000_000,
  formulaNesting: 50,
  terms: 1_000_000,
  /** Of one call of poly, bs, ns or FP. */
  functionColumns: 200,
  /** Base-learners that one product of sums stands for. */
  multipliedTerms: 10_000,
  knots: 10_000,
  basisColumns: 10_000_000,
  /** For matrices that must be decomposed in full. */
  denseColumns: 2000,
  iterations: 10_000_000,
  folds: 100_000,
  threads: 256,
  /** Points at which an effect is drawn, or a cyclic fit is judged. */
  gridPoints: 1_000_000,
  probabilities: 10_000,
  /** Of a law, such as one for each share. */
  parameters: 64,
  /** The r-concave bound takes time in the square of B. */
  concaveSubsamples: 1000,
  /** Entries of a lasso's matrix with its factors expanded. */
  matrixEntries: 2 ** 30,
  /** Candidates times steps of a stability path. */
  pathEntries: 100_000_000,
  penalties: 10_000,
} as const;

export function checkLimit(count: number, limit: number, what: string): void {
  if (count > limit)
    throw new InputError("TOO_LARGE", `${what} is ${count}; the limit is ${limit}.`);
}
