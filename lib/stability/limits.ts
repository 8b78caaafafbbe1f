export const stabilityLimits = {
  /** The r-concave bound takes time in the square of B. */
  concaveSubsamples: 1000,
  /** Entries of a matrix with its factors expanded. */
  matrixEntries: 2 ** 30,
  /** Candidates times steps. */
  pathEntries: 100_000_000,
  penalties: 10_000,
} as const;
