import type { TermDescription } from "../../../binding";
import { at, firstSmallest } from "../../arrays";
import { interceptName } from "../../boost/coefficients";
import type { Fit } from "../../boost/fit";
import { total } from "../../data/values";
import { InputError } from "../../errors";
import { call } from "../../native/addon";
import { number, oneOf, optional, readOptions, withDefault } from "../../options";
import { columnLabels } from "../../terms/labels";
import { formatNumber, printable, warningLines } from "../../text/format";
import type { Warning } from "../../warnings";

/** The options of AIC(). */
export interface AicOptions {
  /** "corrected" and "gMDL" are for the family gaussian, "classical" for the others. @default "corrected" for gaussian, else "classical" */
  method?: "corrected" | "classical" | "gMDL";
  /** The trace of the hat matrix, or for a linear model the number of columns selected. @default "trace" */
  df?: "trace" | "actset";
  /** The cost of one df in the classical criterion. @default 2 */
  k?: number;
}

/** An information criterion along the iterations. Entry m - 1 of a path belongs to iteration m. */
export interface InformationCriterion {
  /** The criterion that was used. */
  method: "corrected" | "classical" | "gMDL";
  /** The least value. */
  value: number;
  /** The first iteration that has it. */
  mstop: number;
  /** Infinite where the df leave no residual degrees of freedom. */
  path: Float64Array;
  /** The degrees of freedom along the iterations. */
  df: Float64Array;
  /** What was reduced, dropped or doubtful. */
  warnings: Warning[];
}

/** What hatvalues() gives. The hat matrix maps the response to the fit. */
export interface HatValues {
  /** The diagonal of the hat matrix at the current iteration. */
  diagonal: Float64Array;
  /** Its trace at iterations 1 to mstop. */
  trace: Float64Array;
  /** What was reduced, dropped or doubtful. */
  warnings: Warning[];
}

export function hatValues(fit: Fit, diagonal: boolean): HatValues {
  const { family, path, mstop, offset } = fit.parts;
  const { mstop: _, stepRule, optimizer, ...problem } = fit.problem("The hat matrix");
  const request = {
    ...problem,
    offset: offset ?? problem.offset,
    optimizer: { kind: optimizer.kind },
    path: { ...path, momentum: undefined },
    iteration: mstop,
    diagonal,
    ownHat: family.hasHatMatrix,
  };
  // Without factors of its own a family counts as squared error, which never calls back into JavaScript.
  const result = call(
    "boost.hat",
    family.name === "custom" ? { ...request, family: { name: "gaussian" } } : request,
  );
  const message = `The hat matrix of the family ${family} is not known, so that of squared error is used.`;
  return { ...result, warnings: family.hasHatMatrix ? [] : [{ code: "APPROXIMATE_HAT", message }] };
}

function activeSetSizes(fit: Fit): Float64Array {
  const { path, mstop, structure } = fit.parts;
  if (path.momentum)
    throw new InputError("UNSUPPORTED", "A fit with momentum has no AIC; use cvrisk.");
  const isOneColumn = (term: TermDescription): boolean =>
    "basis" in term &&
    columnLabels(term.basis, structure.variables).filter((label) => label !== interceptName)
      .length <= 1;
  const wide = structure.terms.find((term) => term.kind !== "columns" && !isOneColumn(term));
  if (wide) {
    const problem = `df "actset" counts single columns, as in glmboost, but ${wide.name} is none.`;
    throw new InputError("BAD_OPTION", problem);
  }
  const seen = new Set<number | "constant">(fit.constant === 0 ? [] : ["constant"]);
  return path.learners.slice(0, mstop).map((learner) => {
    const term = structure.terms[learner];
    const labels = term?.kind === "ridge" ? columnLabels(term.basis, structure.variables) : [""];
    for (const label of labels) seen.add(label === interceptName ? "constant" : learner);
    return seen.size;
  });
}

function criterionOf(
  fit: Fit,
  method: InformationCriterion["method"],
  k: number,
): (risk: number, df: number) => number {
  if (method === "classical") return (risk, df) => 2 * risk + k * df;
  const { weights, response } = fit.training("AIC");
  const size = total(weights);
  if (method === "corrected") {
    return (risk, df) =>
      df + 2 < size ? Math.log(risk / size) + (1 + df / size) / (1 - (df + 2) / size) : Infinity;
  }
  const { squares } = call("data.totals", { values: at(response.columns, 0) });
  return (risk, df) => {
    const variance = risk / (size - df);
    if (df >= size || squares <= risk) return Infinity;
    return (
      Math.log(variance) + (df > 0 ? (df / size) * Math.log((squares - risk) / (df * variance)) : 0)
    );
  };
}

export function informationCriterion(
  fit: Fit,
  options: AicOptions | undefined,
): InformationCriterion {
  if (fit.parts.family.compares === "pairs") {
    const message = `The family ${fit.parts.family.name} has no likelihood, and so no AIC. Use cvrisk, or mstop: "auto".`;
    throw new InputError("UNSUPPORTED", message);
  }
  const { family, path: steps, mstop: iterations } = fit.parts;
  const gaussian = family.name === "gaussian";
  const {
    method,
    df: kindOfDf,
    k,
  } = readOptions("AIC", options, {
    method: withDefault(
      oneOf("corrected", "classical", "gMDL"),
      gaussian ? "corrected" : "classical",
    ),
    df: withDefault(oneOf("trace", "actset"), "trace"),
    k: optional(number({ atLeast: 0 })),
  });
  if (gaussian === (method === "classical")) {
    const fitting = gaussian ? '"corrected" or "gMDL"' : '"classical"';
    throw new InputError(
      "BAD_OPTION",
      `The family ${family.name} needs the method ${fitting}, not "${method}".`,
    );
  }
  if (k !== undefined && method !== "classical")
    throw new InputError("BAD_OPTION", 'k applies only to the method "classical".');
  if (steps.oobRisk)
    throw new InputError("UNSUPPORTED", "A model with an out-of-bag risk has no AIC; use risk().");

  const { trace: df, warnings }: Omit<HatValues, "diagonal"> =
    kindOfDf === "trace" ? hatValues(fit, false) : { trace: activeSetSizes(fit), warnings: [] };
  const criterion = criterionOf(fit, method, k ?? 2);
  const path = df.map((degrees, m) => criterion(at(steps.risk, m + 1), degrees));
  const mstop = iterations === 0 ? 0 : firstSmallest(path) + 1;
  const value = path[mstop - 1] ?? criterion(at(steps.risk, 0), 0);
  if (iterations > 1 && mstop === iterations) {
    warnings.push({
      code: "SEARCH_TOO_SHORT",
      message: `The criterion is least at the last iteration, ${mstop}. Try more iterations.`,
    });
  }
  return printable({ method, value, mstop, path, df, warnings }, () =>
    [
      `${method === "gMDL" ? method : `AIC (${method})`}: ${formatNumber(value, 7)}`,
      `Best iteration: ${mstop} of ${iterations}, with ${formatNumber(df[mstop - 1] ?? 0)} degrees of freedom`,
      ...warningLines(warnings),
    ].join("\n"),
  );
}
