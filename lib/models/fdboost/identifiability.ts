import type { DenseMatrix } from "../../../binding";
import { at, evenlySpaced } from "../../arrays";
import { interceptName } from "../../boost/coefficients";
import type { Fit } from "../../boost/fit";
import { rangeOf } from "../../data/values";
import { listed, quote } from "../../errors";
import type { Objects } from "../../formula/constants";
import { checkLimit, limits } from "../../limits";
import { call } from "../../native/addon";
import { type Steps, step } from "../../native/steps";
import type { Piece } from "../../terms/piece";
import { formatNumber, plural } from "../../text/format";
import type { Warn } from "../../warnings";
import { counting } from "./arrays";
import type { Curves } from "./curves";
import type { Identifiability } from "./features";
import type { Layout } from "./frame";
import { admittedPairs, type Limits } from "./limits";

interface Inquiry {
  /** The covariate's name. */
  x: string;
  curves: DenseMatrix;
  grid: Float64Array;
  /** The coefficient function's, along s. */
  spline: Piece;
  /** The dimensions that its penalty leaves free. */
  nullity: number;
  penalty: "ps" | "pss";
  history?: { limits: Limits; objects: Objects; data: Curves };
}

/** Curves with their own points may have very many times, so as many quantiles as a curve has points stand in. */
function timesToCheck({ times = new Float64Array(), id, count }: Curves): Float64Array {
  if (!id) return times;
  const sorted = times.toSorted();
  const places = evenlySpaced(0, sorted.length - 1, Math.max(2, Math.round(id.length / count)));
  return call("functional.interpolate", {
    grid: counting(sorted.length),
    values: sorted,
    at: Float64Array.from(places),
  });
}

/** Warns if the curves cannot determine a coefficient function, and chooses the penalty that can. */
export function* checkIdentifiability(inquiry: Inquiry, warn: Warn): Steps<Identifiability> {
  const { curves, grid, spline, nullity, history } = inquiry;
  const smaller = Math.min(curves.rows, curves.columns);
  checkLimit(smaller, limits.denseColumns, "For check.ident, the lesser of its curves and points");
  const { rank, illConditioned, overlap } = yield* step("functional.identifiability", {
    curves,
    basis: call("basis.design", { basis: spline.basis, columns: [grid], rows: grid.length }),
    weights: call("functional.gridWeights", { grid, rule: history ? "left" : "riemann" }),
    penalty: spline.penalty,
    nullity,
    admitted:
      history &&
      (yield* admittedPairs(history.limits, history.objects, grid, timesToCheck(history.data))),
  });
  const x = quote(inquiry.x);
  if (rank <= 4 || rank < spline.size) {
    const consequence =
      rank <= 4
        ? "too few to tell the shape of a coefficient function. Consider bfpc"
        : `fewer than its ${spline.size} splines, so the penalty settles the rest. Use fewer knots`;
    warn(
      "LOW_RANK",
      `The curves of ${x} vary in only ${plural(rank, "direction")}, ${consequence}.`,
    );
  }
  if (illConditioned && !history)
    warn(
      "ILL_CONDITIONED",
      `The integrals of ${x} against its splines are nearly dependent, with a condition number over 1e6. Use fewer knots.`,
    );
  if (overlap < 1 - 1e-6 || inquiry.penalty === "pss")
    return { rank, overlap, penalty: inquiry.penalty };
  warn(
    "PENALTY_CHANGED",
    `Neither the curves of ${x} nor the penalty determine a part of its coefficient function (overlap ${formatNumber(overlap, 3)}), so penalty = "pss" is used.`,
  );
  return { rank, overlap, penalty: "pss" };
}

/** The option check0. An effect that does not average to 0 holds a part of the intercept. */
export function* warnOfUncentredEffects(fit: Fit, layout: Layout, warn: Warn): Steps<void> {
  const { learners } = fit.parts.structure;
  if (!layout.time?.grid) {
    warn("OPTION_OVERRIDDEN", "check0 needs curves on one grid, so nothing was checked.");
    return;
  }
  if (learners.length < 2) return;
  const names: string[] = [];
  for (const learner of fit.predictor.used) {
    const { name } = at(learners, learner);
    if (name === interceptName) continue;
    const values = fit.predictor.evaluate(fit.trainingRows("check0"), undefined, learner);
    const { mean } = yield* step("data.summarise", { columns: { rows: layout.curves, values } });
    const size = (part: Float64Array): number => Math.max(...rangeOf(part).map(Math.abs));
    // In large units, rounding alone passes any fixed limit.
    if (size(mean) > Math.max(2.2e-6, 1e-10 * size(values))) names.push(name);
  }
  if (names.length === 0) return;
  warn(
    "EFFECT_UNCENTRED",
    `Not every effect averages to 0 over the curves at each time, so a part of the intercept lies in ${listed(names)}. Use bolsc, bbsc or brandomc, and centre functional covariates.`,
  );
}
