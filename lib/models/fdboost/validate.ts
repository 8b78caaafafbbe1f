import { at } from "../../arrays";
import { type FoldValues, foldValues } from "../../boost/cross-validation";
import { combined, mapped, multiplied, take, total } from "../../data/values";
import { InputError } from "../../errors";
import { call } from "../../native/addon";
import { runSteps, type Steps } from "../../native/steps";
import { boolean, number, oneOf, optional, readOptions, withDefault } from "../../options";
import { type CrossValidation, lastOfGrid, summariseRisk } from "../../resample/risk";
import { mapFitted } from "../../resample/run";
import { formatTable, plural, printable, warningLines } from "../../text/format";
import { asShares, type Refitted, refitCurves, sharesOfCurves } from "./apply-folds";
import { curveOfPoints } from "./curves";
import { type CurveFit, sampleOf } from "./fitting";
import { expectedResponse, inverseSizes, numericResponse } from "./measures";
import { type ApplyFoldsOptions, sharedChecks, showingProgress, wholeCounts } from "./resampling";

/** The options of validateFDboost(). */
export interface ValidateFDboostOptions extends Omit<ApplyFoldsOptions, "riskFun" | "numInt"> {
  /** What of the folds' risks the best iteration makes least. @default "mean" */
  riskopt?: "mean" | "median";
  /** Responses up to this size are left out of the relative deviation, as are those below 0.05. @default 0 */
  mrdDelete?: number;
  /** Whether each fold finds its own smooth offset. @default true */
  refitSmoothOffset?: boolean;
}

/** The held-out errors of curves. Each has, for every fold that could be fitted, its values along the grid. */
export interface CurveValidation extends CrossValidation {
  /** The family's risk, with the same weight for every curve. It is `risk` too. */
  oobrisk: Float64Array[];
  /** The squared error on the response's scale, weighted likewise. */
  oobmse: Float64Array[];
  /** The same, over that of the mean of the fold's training curves. */
  oobrelMSE: Float64Array[];
  /** The deviation relative to the response, weighted likewise. */
  oobmrd: Float64Array[];
  /** `oobrisk` with the same weight for every observed point. */
  oobrisk0: Float64Array[];
  /** `oobmse` with the same weight for every observed point. */
  oobmse0: Float64Array[];
  /** `oobmrd` with the same weight for every observed point. */
  oobmrd0: Float64Array[];
}

type Field = Exclude<keyof CurveValidation, keyof CrossValidation>;

/** What is known of every point of the model. */
interface Points {
  y: Float64Array;
  observed: Float64Array;
  /** The model's weights, which sum to 1 within each curve. */
  shares: Float64Array;
  inverses: Float64Array;
}

const dot = (values: Float64Array, weights: Float64Array): number =>
  total(multiplied(values, weights));

function errorsOf(refit: Refitted, all: Points, mean: number): Steps<Record<Field, number>[]> {
  const { points, response } = refit.heldOut();
  const { fit } = refit.model();
  const [y, inverses] = [take(all.y, points), take(all.inverses, points)];
  const byCurve = asShares(take(all.shares, points));
  const byPoint = asShares(take(all.observed, points));
  const spread = combined(y, "-", [mean]);
  const ofMean = dot(multiplied(spread, spread), byCurve);
  return refit.along((f, iteration) => {
    const here = fit.at(iteration);
    const riskBy = (weights: Float64Array): number =>
      fit.parts.family.evaluate(response, f, weights, here.state).risk;
    const errors = combined(y, "-", expectedResponse(here, f));
    const squares = multiplied(errors, errors);
    const deviations = multiplied(mapped("abs", errors), inverses);
    const oobmse = dot(squares, byCurve);
    return {
      oobrisk: riskBy(byCurve),
      oobmse,
      oobrelMSE: oobmse / ofMean,
      oobmrd: dot(deviations, byCurve),
      oobrisk0: riskBy(byPoint),
      oobmse0: dot(squares, byPoint),
      oobmrd0: dot(deviations, byPoint),
    };
  });
}

function render(result: CurveValidation): string {
  const { mstop, grid, risk, type, loss, warnings } = result;
  const mean = (folds: Float64Array[]): number =>
    folds.reduce((sum, fold) => sum + at(fold, grid.indexOf(mstop)), 0) / folds.length;
  const table = formatTable(
    ["mean of the folds", "curves alike", "points alike"],
    [
      [`${loss} risk`, mean(result.oobrisk), mean(result.oobrisk0)],
      ["squared error", mean(result.oobmse), mean(result.oobmse0)],
      ["relative deviation", mean(result.oobmrd), mean(result.oobmrd0)],
      ["squared error over a constant's", mean(result.oobrelMSE), ""],
    ],
  );
  return [
    `Held-out errors of curves, ${plural(risk.length, `${type} fold`)}`,
    `Best iteration: ${mstop} of ${lastOfGrid(grid)}`,
    table,
    ...warningLines(warnings),
  ].join("\n");
}

/** The same result, with the iteration and the advice that the folds' median gives. */
function byMedian(summary: CrossValidation): CrossValidation {
  const { grid, type, loss } = summary;
  const medians = call("data.rowQuantiles", { columns: summary.risk, probabilities: [0.5] });
  const { mstop, warnings } = summariseRisk([{ risk: at(medians, 0) }], grid, { type, loss });
  const others = summary.warnings.filter(({ code }) => code !== "SEARCH_TOO_SHORT");
  return { ...summary, mstop, warnings: [...others, ...warnings] };
}

export async function validateFDboost<Refit>(
  state: CurveFit,
  given: unknown,
  asModel: (refit: CurveFit) => Refit,
): Promise<CurveValidation | FoldValues<unknown>> {
  const { fun, riskopt, mrdDelete, ...options } = readOptions("validateFDboost", given, {
    ...sharedChecks<Refit>(state),
    riskopt: optional(oneOf("mean", "median")),
    mrdDelete: optional(number({ atLeast: 0 })),
    refitSmoothOffset: optional(boolean),
    showProgress: withDefault(boolean, false),
  });
  if (fun && (riskopt ?? mrdDelete) !== undefined)
    throw new InputError(
      "BAD_OPTION",
      "With fun no errors are computed, so leave out riskopt and mrdDelete.",
    );
  if (options.refitSmoothOffset !== undefined && !state.origin.offsetControl)
    throw new InputError("BAD_OPTION", "refitSmoothOffset applies only to a smooth offset.");
  const sample = sampleOf(state, "Resampling");
  const { type, weights: counts } = await wholeCounts(sample, options);
  const { grid, refitSmoothOffset = true } = options;
  const job = { sample, counts, grid, keepSteps: true, byWeights: { refitSmoothOffset } };
  const run = showingProgress(options);
  if (fun)
    return foldValues(
      await refitCurves(state, job, run, async ({ model }) => ({
        value: await fun(asModel(model())),
      })),
    );

  const { y, observed } = numericResponse(state, "validateFDboost()");
  const shares = sharesOfCurves(state.fit.training("Resampling").weights, sample.curves);
  const all = { y, observed, shares, inverses: inverseSizes(y, mrdDelete) };
  const id = curveOfPoints(sample.curves);
  const judged = { ...job, numInt: sample.numInt };
  const results = await refitCurves(state, judged, run, async (refit, fold) => {
    const training = multiplied(take(at(counts, fold), id), shares);
    const mean = dot(y, training) / total(training);
    return { errors: await runSteps(errorsOf(refit, all, mean), options) };
  });
  const along = (field: Field) =>
    mapFitted(results, ({ errors }) => ({ risk: Float64Array.from(errors, (one) => one[field]) }));
  const folds = (field: Field): Float64Array[] =>
    along(field).flatMap((result) => ("risk" in result ? [result.risk] : []));
  const summary = summariseRisk(along("oobrisk"), grid, {
    type,
    loss: String(state.fit.parts.family),
  });
  const result = {
    ...(riskopt === "median" ? byMedian(summary) : summary),
    oobrisk: folds("oobrisk"),
    oobmse: folds("oobmse"),
    oobrelMSE: folds("oobrelMSE"),
    oobmrd: folds("oobmrd"),
    oobrisk0: folds("oobrisk0"),
    oobmse0: folds("oobmse0"),
    oobmrd0: folds("oobmrd0"),
  };
  return printable(result, () => render(result));
}
