import type { FoldResult } from "../../../binding";
import { at } from "../../arrays";
import { Fit } from "../../boost/fit";
import { multiplied, take, total } from "../../data/values";
import { InputError, quote } from "../../errors";
import { call } from "../../native/addon";
import { runSteps, type Steps } from "../../native/steps";
import { lastOfGrid } from "../../resample/risk";
import { type ResampleOptions, runFolds } from "../../resample/run";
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
}

interface Refitted {
  /** Along the grid. */
  risk: Float64Array;
  /** With `keepSteps`. */
  model(): CurveFit;
  riskBy(riskFun: RiskFunction): Float64Array;
}

/** Each fold holds a copy of the data, so only so many values of them are held at a time. */
const valuesInBatch = 2 ** 24;

/** They sum to 1. Under a rule of integration every curve has the same share, however long it is. */
function heldOutWeights(sample: Sample, integration: Float64Array): Float64Array {
  let weights = integration;
  if (sample.numInt !== "equal") {
    const id = curveOfPoints(sample.curves);
    const sums = call("data.countLevels", { codes: id, levels: sample.curves.count, weights });
    weights = multiplied(
      weights,
      take(
        sums.map((sum) => (sum > 0 ? 1 / sum : 0)),
        id,
      ),
    );
  }
  weights = multiplied(weights, sample.weights);
  const sum = total(weights);
  if (sum > 0) return multiplied(weights, [1 / sum]);
  throw new InputError("BAD_DATA", "It holds out no point of positive weight.");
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

/** Builds the model anew on one fold's curves. */
function* prepareFold(state: CurveFit, job: Refitting, counts: Float64Array): Steps<PreparedFold> {
  const { family, nu, stepRule, optimizer, givenOffset, levels } = state.fit.parts;
  if (total(counts) === 0) throw new InputError("BAD_DATA", "It has no curves.");
  const sample = repeatSample(job.sample, counts);
  const { structure, layout, columns } = yield* buildDesign(state.plan(), sample.curves, () => {});
  const training = yield* trainingOf(sample, columns);
  const { offsetControl } = state.origin;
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
    return { risk, model, riskBy: (riskFun) => userRisk(model(), fold, job.grid, riskFun) };
  };
  return { fold, read, values: valuesOf(fold, sample.curves) };
}

function userRisk(
  { fit, curve }: CurveFit,
  { heldOut }: CurveFold,
  grid: readonly number[],
  riskFun: RiskFunction,
): Float64Array {
  if (!heldOut) throw new RangeError("The fold has no held-out curves.");
  const { columns, response, weights, times, copies } = heldOut;
  const rows = { columns, rows: weights.length };
  const start = curve ? call("functional.offsetAt", { curve, times, copies }) : fit.parts.offset;
  // One pass along the path is quicker, unless the grid wants little of it or it would not fit.
  const whole = 8 * grid.length > fit.parts.mstop && fit.parts.mstop * rows.rows < valuesInBatch;
  const path = whole ? fit.predictor.evaluatePath(rows, "cumsum", start) : [];
  return Float64Array.from(grid, (iteration) => {
    const f = path[iteration - 1]?.slice() ?? fit.at(iteration).predictor.evaluate(rows, start);
    const risk: unknown = riskFun(at(response.columns, 0).slice(), f, weights.slice());
    if (typeof risk === "number" && Number.isFinite(risk)) return risk;
    throw new InputError("BAD_OPTION", `riskFun must return a finite number, got ${quote(risk)}.`);
  });
}

/** Refits from scratch on each fold, and gives what `use` makes of each refit. */
export async function refitCurves<Success extends object>(
  state: CurveFit,
  job: Refitting,
  options: ResampleOptions,
  use: (refit: Refitted) => Success | Promise<Success>,
): Promise<FoldResult<Success>[]> {
  const { counts, grid, keepSteps } = job;
  state.plan();
  const results: FoldResult<Success>[] = [];
  for (let next = 0; next < counts.length; ) {
    const batch: (PreparedFold & { position: number })[] = [];
    for (let values = 0; next < counts.length && values < valuesInBatch; next++) {
      await new Promise(setImmediate);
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
      results[position] = "failure" in refit ? refit : await use(read(refit));
    }
  }
  return results;
}
