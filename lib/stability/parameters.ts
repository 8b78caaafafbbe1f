import { InputError, quote } from "../errors";
import { limits } from "../limits";
import {
  type Checked,
  integer,
  number,
  oneOf,
  optional,
  readOptions,
  withDefault,
} from "../options";
import { formatNumber, printable, warningLines } from "../text/format";
import { collectInto, type Warn, type Warning } from "../warnings";
import { type Assumption, type Bound, bounds } from "./bounds";

/** "SS" fits on each subsample and on its complement; "MB" on the subsamples alone. */
export type SamplingType = "SS" | "MB";

/** Exactly two of `cutoff`, `q` and `PFER`; the third is worked out. */
export interface ErrorControlOptions {
  /** The share of the fits that must select a candidate for it to be stable. */
  cutoff?: number;
  /** How many candidates each fit selects. */
  q?: number;
  /** The most false selections to expect. */
  PFER?: number;
  /** @default "unimodal" for "SS"; "MB" allows only "none" */
  assumption?: Assumption;
  /** @default "SS" */
  samplingType?: SamplingType;
  /** The number of subsamples, not counting complements. @default 50 for "SS", 100 for "MB" */
  B?: number;
}

/** The settings of stability selection, and the bound that they attain. Plain data. */
export interface StabselParameters {
  /** The number of candidates. */
  p: number;
  /** The share of the fits that makes a candidate stable. */
  cutoff: number;
  /** How many candidates each fit selects. */
  q: number;
  /** The bound attained on the expected number of false selections. */
  PFER: number;
  /** The bound that was asked for, if one was. */
  specifiedPFER?: number;
  /** What the bound assumes of the selection frequencies. */
  assumption: Assumption;
  /** "SS" fits each half and its complement; "MB" only the halves. */
  samplingType: SamplingType;
  /** The number of halves, without complements. */
  B: number;
  /** What was reduced, dropped or doubtful. */
  warnings: Warning[];
}

export const errorControlChecks = {
  cutoff: optional(number({ above: 0, atMost: 1 })),
  q: optional(integer({ atLeast: 1 })),
  PFER: optional(number({ above: 0 })),
  assumption: optional(oneOf("unimodal", "r-concave", "none")),
  samplingType: withDefault(oneOf("SS", "MB"), "SS"),
  B: optional(integer({ atLeast: 1, atMost: limits.folds / 2 })),
};

/** Rounding must not decide where a bound or a frequency equals its target. */
export const slack = 1e-9;

/** The first of `low` to `high` that passes a test which all later ones pass too; else high + 1. */
function firstPassing(low: number, high: number, passes: (value: number) => boolean): number {
  let [failing, passing] = [low - 1, high + 1];
  while (passing - failing > 1) {
    const middle = Math.floor((failing + passing) / 2);
    if (passes(middle)) passing = middle;
    else failing = middle;
  }
  return passing;
}

type Design = Pick<StabselParameters, "p" | "B" | "assumption">;

function admits(bound: Bound, q: number, cutoff: number): boolean {
  return cutoff > bound.lowestCutoff(q) * (1 + 1e-14);
}

function refuseImpossible(bound: Bound, design: Design, q: number, cutoff: number): never {
  const { p, B, assumption } = design;
  const most = firstPassing(1, p, (count) => !admits(bound, count, cutoff)) - 1;
  const lowest = bound.lowestCutoff(q);
  const remedies = [
    ...(lowest < 1 ? [`a cutoff above ${formatNumber(lowest)}`] : []),
    ...(most >= 1 ? [`a q from 1 to ${most}`] : []),
  ];
  throw new InputError(
    "BAD_OPTION",
    `The assumption ${quote(assumption)} gives no bound for q = ${q} of ${p} candidates at the cutoff ` +
      `${cutoff} with B = ${B}. Use ${remedies.join(", or ") || "a larger B or another assumption"}.`,
  );
}

/** Where the target is out of reach, these give the end that comes nearest. */
function solveQ(bound: Bound, { p }: Design, cutoff: number, target: number): number {
  const tooMany = (q: number): boolean =>
    !admits(bound, q, cutoff) || bound.value(q, cutoff) > target * (1 + slack);
  return Math.max(1, firstPassing(1, p, tooMany) - 1);
}

function solveCutoff(bound: Bound, design: Design, q: number, target: number): number {
  const { p, B, assumption } = design;
  if (assumption === "none")
    return Math.min(1, Math.max(0.5 + slack, (q ** 2 / (p * target) + 1) / 2));
  const enough = (count: number): boolean =>
    admits(bound, q, count / (2 * B)) && bound.value(q, count / (2 * B)) <= target * (1 + slack);
  return Math.min(1, firstPassing(bound.firstOnGrid, 2 * B, enough) / (2 * B));
}

export function solveParameters(
  p: number,
  options: Checked<typeof errorControlChecks>,
  warn: Warn,
): Omit<StabselParameters, "warnings"> {
  const { samplingType, PFER: target, B = samplingType === "SS" ? 50 : 100 } = options;
  if ([options.cutoff, options.q, target].filter((value) => value !== undefined).length !== 2)
    throw new InputError("BAD_OPTION", "Give exactly two of cutoff, q and PFER.");
  if (options.q !== undefined) integer({ atLeast: 1, atMost: p })(options.q, "q");
  const assumption = samplingType === "MB" ? "none" : (options.assumption ?? "unimodal");
  if (assumption !== (options.assumption ?? assumption))
    warn(
      "ASSUMPTION_DROPPED",
      'The sampling type "MB" has only the bound of the assumption "none".',
    );

  const design = { p, B, assumption };
  const bound = bounds[assumption](p, B);
  const q = options.q ?? solveQ(bound, design, options.cutoff ?? 1, target ?? 0);
  const cutoff = options.cutoff ?? solveCutoff(bound, design, q, target ?? 0);
  if (!admits(bound, q, cutoff)) refuseImpossible(bound, design, q, cutoff);
  const PFER = bound.value(q, cutoff);

  if (target !== undefined && PFER > target * (1 + 1000 * slack)) {
    const end = options.q === undefined ? "q = 1" : "the cutoff 1";
    const attainable = `even ${end} bounds the false selections only by ${formatNumber(PFER)}`;
    warn("PFER_MISSED", `PFER = ${target} is out of reach: ${attainable}.`);
  }
  if (Math.max(PFER, target ?? 0) >= p)
    warn("PFER_VACUOUS", `A PFER of ${p} or more says nothing of ${p} candidates.`);
  if (assumption === "unimodal" && 3 * q ** 2 > p ** 2) {
    const most = Math.floor(p / Math.sqrt(3));
    warn("BOUND_UNPROVEN", `The unimodal bound is proven only for q up to ${most} of ${p}.`);
  }
  return { ...design, cutoff, q, PFER, specifiedPFER: target, samplingType };
}

export function parameterLines(parameters: Omit<StabselParameters, "warnings">): string[] {
  const { p, cutoff, q, PFER, specifiedPFER, assumption, samplingType, B } = parameters;
  const asked = specifiedPFER === undefined ? "" : ` (${formatNumber(specifiedPFER)} asked for)`;
  return [
    `  Each fit selects:  q = ${q} of ${p}`,
    `  Cutoff:            ${formatNumber(cutoff)}`,
    `  False selections:  at most ${formatNumber(PFER, 3)} expected${asked}`,
    `  Assumption:        ${assumption}`,
    `  Sampling:          ${B} ${samplingType === "SS" ? "complementary pairs" : "subsamples"}`,
  ];
}

/** Works out the third of `cutoff`, `q` and `PFER` for `p` candidates, without fitting anything. */
export function stabselParameters(
  given: ErrorControlOptions & {
    /** The number of candidates. */
    p: number;
  },
): StabselParameters {
  const { p, ...options } = readOptions("stabselParameters", given, {
    p: integer({ atLeast: 1 }),
    ...errorControlChecks,
  });
  const warnings: Warning[] = [];
  const parameters = solveParameters(p, options, collectInto(warnings));
  return printable({ ...parameters, warnings }, () =>
    ["Stability selection", ...parameterLines(parameters), ...warningLines(warnings)].join("\n"),
  );
}
