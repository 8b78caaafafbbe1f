import { at, isRecord, positions } from "../arrays";
import { InputError } from "../errors";
import { arrayOf, integer, number, readOptions, refuse, text } from "../options";
import type { FailedFold } from "../resample/run";
import { formatTable, printable, warningLines } from "../text/format";
import { collectInto } from "../warnings";
import {
  type ErrorControlOptions,
  errorControlChecks,
  parameterLines,
  type StabselParameters,
  slack,
  solveParameters,
} from "./parameters";

/** The result of stability selection. It prints as a table, and is plain data. */
export interface Stability extends StabselParameters {
  /** The names of the stable candidates, in their own order. */
  selected: string[];
  /** Their positions among `names`. */
  stable: number[];
  /** All candidates: the columns, or the base-learners. */
  names: string[];
  /** For each candidate, the share of the fits that selected it. */
  max: Float64Array;
  /** For each candidate, the share of the fits that held it at each step. Absent without paths. */
  phat?: Float64Array[];
  /** The number of the first step of `phat`: 0 for a fit function, and 1 for a boosted model. */
  firstStep: number;
  /** The number of fits that the shares are of. */
  fits: number;
  /** The fits left out. Complements are numbered from B on. */
  failures: FailedFold[];
}

const closestShown = 5;

function render(result: Stability): string {
  const { names, max, stable, warnings, fits } = result;
  const ranked = positions(names.length)
    .filter((candidate) => at(max, candidate) > 0)
    .sort((a, b) => at(max, b) - at(max, a));
  const table = (candidates: number[]): string =>
    formatTable(
      ["candidate", "share of fits"],
      candidates.map((candidate) => [at(names, candidate), at(max, candidate)]),
    );
  const closest = ranked.slice(stable.length, stable.length + closestShown);
  return [
    `Stability selection on ${fits} fits`,
    ...parameterLines(result),
    "",
    ...(stable.length > 0
      ? ["Stable:", table(ranked.slice(0, stable.length))]
      : ["No candidate is stable."]),
    ...(closest.length > 0 ? ["", "Closest to the cutoff:", table(closest)] : []),
    ...warningLines(warnings),
  ].join("\n");
}

export function withStableSet(parts: Omit<Stability, "selected" | "stable">): Stability {
  const stable = positions(parts.p).filter((k) => at(parts.max, k) >= parts.cutoff - slack);
  const result = { ...parts, selected: stable.map((k) => at(parts.names, k)), stable };
  return printable(result, () => render(result));
}

/** What solveParameters() warns of, which a new threshold makes obsolete. */
const boundWarnings = ["ASSUMPTION_DROPPED", "PFER_MISSED", "PFER_VACUOUS", "BOUND_UNPROVEN"];

/** The same fits under a new `cutoff` or `PFER`. `assumption` defaults to the result's. */
export function rethreshold(
  result: Stability,
  given: Pick<ErrorControlOptions, "cutoff" | "PFER" | "assumption">,
): Stability {
  if (!isRecord(result) || !Array.isArray(result.warnings))
    refuse("The first argument of rethreshold", "a result of stabsel()", result);
  const { cutoff, PFER, assumption } = errorControlChecks;
  const options = readOptions("rethreshold", given, { cutoff, PFER, assumption });
  if ((options.cutoff === undefined) === (options.PFER === undefined))
    throw new InputError("BAD_OPTION", "Give one of cutoff and PFER; q stays as it was.");
  const max = Float64Array.from(arrayOf(number())(result.max, "max"));
  const names = arrayOf(text)(result.names, "names");
  const p = integer({ atLeast: 1, atMost: names.length })(max.length, "The length of max");
  const kept = readOptions(
    "The result",
    {
      q: result.q,
      B: result.B,
      samplingType: result.samplingType,
      ...options,
      assumption: options.assumption ?? result.assumption,
    },
    errorControlChecks,
  );
  const warnings = result.warnings.filter(({ code }) => !boundWarnings.includes(code));
  const parameters = solveParameters(p, kept, collectInto(warnings));
  return withStableSet({ ...result, ...parameters, names, max, warnings });
}
