import type { FoldResult } from "../../../binding";
import { at } from "../../arrays";
import { Fit } from "../../boost/fit";
import { multiplied, take, total } from "../../data/values";
import { InputError, quote } from "../../errors";
import { call } from "../../native/addon";
import { mapInTurns, runSteps, type Steps } from "../../native/steps";
import { lastOfGrid } from "../../resample/risk";
import { type ResampleOptions, runFolds } from "../../resample/run";
import { nextTurn } from "../../system";
import { codeCurves } from "./coding";
import { type Curves, curveOfPoints, pointsOf, timesOfPoints } from "./curves";
import { buildDesign } from "./design";
import { type CurveFit, trainingOf } from "./fitting";
import { offsetOfPoints, smoothOffsetRequest } from "./offset";
import type { CurveFold, CurveRefit } from "./operations";
import { type Integration, integrated, repeatSample, type Sample } from "./sample";

/** A held-out risk from the responses, predictions and weights of the held-out points. */
export type RiskFunction = (y: Float64Array, f: Float64Array, weights: Float64Array) => number;

interface Refitting {
  sample: Sample;
  /** For each fold, how often it holds each curve. */
  counts: Float64Array[];
  grid: number[];
  /** The weights of the held-out risk; absent if none is wanted. */
  numInt?: Integration;
  /** Whether the refitted models are wanted. */
  keepSteps: boolean;
  /** Keeps the model's bases and constraints, and takes the counts as weights. */
  byWeights?: { refitSmoothOffset: boolean };
}

/** The points of the curves that a fold holds out. */
type HeldOutPoints = NonNullable<CurveFold["heldOut"]> & {
  /** Their positions among the model's points. */
  points: Float64Array;
};

export interface Refitted {
  /** Along the grid. */
  risk: Float64Array;
  /** With `keepSteps`. */
  model(): CurveFit;
  /** With `numInt`. */
  heldOut(): HeldOutPoints;
  /** With both: what `measure` makes of the held-out predictor at each iteration of the grid. */
  along<Value>(measure: (f: Float64Array, iteration: number) => Value): Steps<Value[]>;
}

/** Each fold holds a copy of the data, so only so many values of them are held at a time. */
const valuesInBatch = 2 ** 24;

/** Scaled to sum to 1 within each curve that has any. */
export function sharesOfCurves(weights: Float64Array, curves: Curves): Float64Array {
  const id = curveOfPoints(curves);
  const sums = call("data.countLevels", { codes: id, levels: curves.count, weights });
  const inverses = sums.map((sum) => (sum > 0 ? 1 / sum : 0));
  return multiplied(weights, take(inverses, id));
}

/** The weights of held-out points, scaled to sum to 1. */
export function asShares(weights: Float64Array): Float64Array {
  const sum = total(weights);
  if (sum > 0) return multiplied(weights, [1 / sum]);
  throw new InputError("BAD_DATA", "It holds out no point of positive weight.");
}

/** Under a rule of integration every curve has the same share, however long it is. */
function heldOutWeights(sample: Sample, integration: Float64Array): Float64Array {
  const alike =
    sample.numInt === "equal" ? integration : sharesOfCurves(integration, sample.curves);
  return asShares(multiplied(alike, sample.weights));
}

function valuesOf({ problem, heldOut }: CurveFold, curves: Curves): number {
  const columns = [problem.columns, heldOut?.columns ?? []].flatMap((list) =>
    Array.isArray(list) ? list : [],
  );
  const signals = [...curves.signals.values()].map(({ values }) => values);
  return [...columns, ...signals].reduce(
    (sum, values) => sum + (values?.length ?? 0),
    8 * pointsOf(curves),
  );
}

interface PreparedFold {
  fold: CurveFold;
  read(answer: CurveRefit): Refitted;
  /** How many numbers it holds. */
  values: number;
}

/** The model's terms and rows for one fold: built anew on its curves, or else weighted by them. */
function* rowsOfFold(state: CurveFit, job: Refitting, counts: Float64Array) {
  if (job.byWeights) {
    const { sample } = job;
    const { columns, response, weights: own } = state.fit.training("Resampling");
    const product = multiplied(take(counts, curveOfPoints(sample.curves)), own);
    const weights = call("data.rescaleWeights", { weights: product });
    const { structure } = state.fit.parts;
    return { sample, structure, layout: state.layout, training: { columns, response, weights } };
  }
  const sample = repeatSample(job.sample, counts);
  const { structure, layout, columns } = yield* buildDesign(state.plan(), sample.curves, () => {});
  return { sample, structure, layout, training: yield* trainingOf(sample, columns) };
}

function* prepareFold(state: CurveFit, job: Refitting, counts: Float64Array): Steps<PreparedFold> {
  const { family, nu, stepRule, optimizer, givenOffset, levels } = state.fit.parts;
  if (total(counts) === 0) throw new InputError("BAD_DATA", "It has no curves.");
  const { sample, structure, layout, training } = yield* rowsOfFold(state, job, counts);
  const keepsOffset = job.byWeights?.refitSmoothOffset === false;
  const offsetControl = keepsOffset ? undefined : state.origin.offsetControl;
  const mstop = lastOfGrid(job.grid);
  const fold: CurveFold = {
    problem: {
      ...training,
      terms: structure.terms,
      family: family.forJob(),
      offset: givenOffset,
      nu,
      stepRule,
      optimizer,
      mstop,
    },
    ...timesOfPoints(sample.curves),
    smooth: offsetControl && smoothOffsetRequest(sample, training.weights, family, offsetControl),
    curve: offsetControl ? undefined : state.curve,
  };
  let points: Float64Array | undefined;
  if (job.numInt) {
    if (!counts.some((count) => Object.is(count, 0)))
      throw new InputError("BAD_DATA", "It holds out no curve.");
    const rest = repeatSample(
      { ...job.sample, numInt: job.numInt },
      counts.map((count) => Number(Object.is(count, 0))),
    );
    const { response, weights } = yield* integrated(rest);
    const coder = { structure, layout, objects: state.objects };
    const coded = yield* codeCurves(coder, [...structure.learners.keys()], rest.curves);
    points = rest.points;
    fold.heldOut = {
      columns: coded.columns,
      response,
      weights: heldOutWeights(rest, weights),
      ...timesOfPoints(rest.curves),
    };
  }

  const read = ({ terms, curve, risk = new Float64Array(), ...solution }: CurveRefit): Refitted => {
    const model = (): CurveFit => {
      const fit = new Fit({
        ...{ family, nu, stepRule, optimizer, givenOffset, levels, mstop, ...solution },
        structure: { ...structure, terms },
        selection: sample.selection.points,
        training: { ...training, offset: curve && offsetOfPoints(curve, sample.curves) },
      });
      return { ...state, fit, layout, curve, sample, origin: { ...state.origin, warnings: [] } };
    };
    const heldOut = (): HeldOutPoints => {
      if (fold.heldOut && points) return { ...fold.heldOut, points };
      throw new RangeError("The fold has no held-out curves.");
    };
    return {
      risk,
      model,
      heldOut,
      along: (measure) => along(model(), heldOut(), job.grid, measure),
    };
  };
  return { fold, read, values: valuesOf(fold, sample.curves) };
}

function along<Value>(
  { fit, curve }: CurveFit,
  { columns, weights, times, copies }: HeldOutPoints,
  grid: readonly number[],
  measure: (f: Float64Array, iteration: number) => Value,
): Steps<Value[]> {
  const rows = { columns, rows: weights.length };
  const start = curve ? call("functional.offsetAt", { curve, times, copies }) : fit.parts.offset;
  // One pass along the path is quicker, unless the grid wants little of it or it would not fit.
  const whole = 8 * grid.length > fit.parts.mstop && fit.parts.mstop * rows.rows < valuesInBatch;
  const path = whole ? fit.predictor.evaluatePath(rows, "cumsum", start) : [];
  return mapInTurns(grid, (iteration) => {
    const f = path[iteration - 1]?.slice() ?? fit.at(iteration).predictor.evaluate(rows, start);
    return measure(f, iteration);
  });
}

/** A user's risk of the held-out curves, along the grid. */
export function* userRisk(refit: Refitted, riskFun: RiskFunction): Steps<Float64Array> {
  const { response, weights } = refit.heldOut();
  const risks = yield* refit.along((f) => {
    const risk: unknown = riskFun(at(response.columns, 0).slice(), f, weights.slice());
    if (typeof risk === "number" && Number.isFinite(risk)) return risk;
    throw new InputError("BAD_OPTION", `riskFun must return a finite number, got ${quote(risk)}.`);
  });
  return Float64Array.from(risks);
}

/** Refits on each fold, and gives what `use` makes of each refit. */
export async function refitCurves<Success extends object>(
  state: CurveFit,
  job: Refitting,
  options: ResampleOptions,
  use: (refit: Refitted, fold: number) => FoldResult<Success> | Promise<FoldResult<Success>>,
): Promise<FoldResult<Success>[]> {
  const { counts, grid, keepSteps } = job;
  if (!job.byWeights) state.plan();
  const results: FoldResult<Success>[] = [];
  for (let next = 0; next < counts.length; ) {
    const batch: (PreparedFold & { position: number })[] = [];
    for (let values = 0; next < counts.length && values < valuesInBatch; next++) {
      await nextTurn();
      options.signal?.throwIfAborted();
      try {
        const prepared = await runSteps(prepareFold(state, job, at(counts, next)), options);
        batch.push({ ...prepared, position: next });
        values += prepared.values;
      } catch (error) {
        if (!(error instanceof InputError) || error.code === "NEEDS_DATA") throw error;
        results[next] = { failure: error.message };
      }
    }
    const before = next - batch.length;
    const refits = await runFolds(
      "functional.refit",
      { folds: batch.map(({ fold }) => fold), grid, keepSteps },
      {
        ...options,
        onProgress: ({ done }) =>
          options.onProgress?.({ done: before + done, total: counts.length }),
      },
    );
    for (const [k, refit] of refits.entries()) {
      options.signal?.throwIfAborted();
      const { position, read } = at(batch, k);
      results[position] = "failure" in refit ? refit : await use(read(refit), position);
    }
  }
  return results;
}
