import { checkLimit, limits } from "../limits";
import { call } from "../native/addon";
import { formatNumber } from "../text/format";

/** What is assumed of the selection frequencies of noise; each gives a tighter bound than the next. */
export type Assumption = "r-concave" | "unimodal" | "none";

/** A bound on the expected number of false selections, for p candidates and B subsamples or pairs. */
export interface Bound {
  /** It rises with q and falls with the cutoff. */
  value(q: number, cutoff: number): number;
  /** The cutoff must be above this, which rises with q. At 1 or more, none will do. */
  lowestCutoff(q: number): number;
  /** The least multiple of 1 / (2B) that may be chosen as the cutoff. */
  firstOnGrid: number;
}

/** Meinshausen and Bühlmann (2010). */
function assumptionFree(p: number): Bound {
  return {
    value: (q, cutoff) => q ** 2 / (p * (2 * cutoff - 1)),
    lowestCutoff: () => 0.5,
    firstOnGrid: 0,
  };
}

/** This and the next are Shah and Samworth's (2013). */
function unimodal(p: number, B: number): Bound {
  const step = 1 / (2 * B);
  return {
    value: (q, cutoff) =>
      (q ** 2 / p) *
      (cutoff <= 0.75
        ? 1 / (2 * (2 * cutoff - 1 - step))
        : (4 * (1 - cutoff + step)) / (1 + 1 / B)),
    lowestCutoff(q) {
      const square = (q / p) ** 2;
      return Math.min(0.75, 0.5 + Math.max(step / 2, Math.min(square, step + 0.75 * square)));
    },
    firstOnGrid: B + 2,
  };
}

function concave(p: number, B: number): Bound {
  checkLimit(B, limits.concaveSubsamples, 'B under the assumption "r-concave"');
  return {
    value(q, cutoff) {
      const share = q / p;
      const count = Math.ceil(Number(formatNumber(2 * B * cutoff, 10)));
      const pairs = { mean: share ** 2 * B, threshold: count - B, top: B, r: -0.5 } as const;
      const halves = { mean: share * 2 * B, threshold: count, top: 2 * B, r: -0.25 } as const;
      const tails = [pairs, halves].map((law) => call("resample.concaveTail", law));
      return p * Math.min(1, ...tails);
    },
    lowestCutoff: (q) => (2 * B * q > p * (B - 1) ? 1 : q / p),
    firstOnGrid: 1,
  };
}

export const bounds: Record<Assumption, (p: number, B: number) => Bound> = {
  none: assumptionFree,
  unimodal,
  "r-concave": concave,
};
