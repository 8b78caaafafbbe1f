import { at, isArrayLike, isRecord, positions } from "../../arrays";
import { cellsOf } from "../../boost/contribution";
import { type Explanation, explainSums } from "../../boost/explain";
import { rowChecks } from "../../boost/prediction";
import { Table } from "../../data/table";
import { expressionOf } from "../../data/variable";
import type { Objects } from "../../formula/constants";
import { namesIn } from "../../formula/syntax";
import { finishNow } from "../../native/steps";
import { readOptions, record, refuse, withDefault } from "../../options";
import { warningsTo } from "../../warnings";
import { codeCurves, readNewCurves, variablesOf } from "./coding";
import type { CurveFit, CurvePredictor } from "./fitting";
import type { Layout } from "./frame";
import { offsetOfPoints } from "./offset";
import { coderOf } from "./predict";

/** The prediction at one time of a curve, taken apart. */
export interface PointExplanation extends Explanation {
  /** The time of the point. */
  time: number;
}

/** The data of one curve. What runs along a grid stays as it is, and all else becomes a column of one. */
export function dataOf(
  given: unknown,
  { time, id, features }: Layout,
  objects: Objects,
): Record<string, unknown> {
  const row = Array.isArray(given) && given.length === 1 ? given[0] : given;
  if (!isRecord(row)) return refuse("row", "an object with the covariates of one curve", given);
  const along = new Set([
    time?.name,
    ...features.flatMap(({ kind, x, s }) => (id && kind === "concurrent" ? [x, s] : [s])),
  ]);
  const entries = Object.entries(row).map(([name, value]) =>
    along.has(name) && isArrayLike(value) ? [name, value] : [name, [value]],
  );
  const data = Object.fromEntries(entries);
  if (!id || !time) return data;
  const times = data[time.name] ?? objects[time.name];
  return { ...data, [id.name]: new Float64Array(isArrayLike(times) ? times.length : 0) };
}

type Sum = Pick<Explanation, "offset" | "contributions" | "link">;

/** One predictor of one curve. `finish` puts each point's sum on the scale of the response. */
export function explainCurve(
  state: CurvePredictor,
  row: unknown,
  given: unknown,
  finish: (sum: Sum) => Explanation,
): Explanation | PointExplanation[] {
  const { unseenLevels, onWarning, objects } = readOptions("explain", given, {
    ...rowChecks,
    objects: withDefault(record, {}),
  });
  const { fit, curve, layout } = state;
  const { predictor } = fit;
  const { learners, variables } = predictor.structure;
  const coder = coderOf(state);
  const data = dataOf(row, layout, objects);
  const curves = readNewCurves(coder, predictor.used, data, objects);
  const warn = warningsTo(onWarning);
  const coded = finishNow(codeCurves(coder, predictor.used, curves, { unseenLevels, warn }));
  const table = new Table(data, { ragged: true });
  const parts = predictor.used.map((learner) => ({
    term: at(learners, learner).name,
    names: variablesOf(coder, [learner]).scalars.flatMap((column) =>
      namesIn(expressionOf(at(variables, column))),
    ),
    entries: predictor.evaluate(coded, undefined, learner),
  }));
  const offsets = curve && offsetOfPoints(curve, curves);
  const f = predictor.evaluate(coded, offsets ?? fit.constant);
  const explainPoint = (point: number): Explanation => {
    const contributions = parts.map(({ term, names, entries }) => ({
      term,
      values: cellsOf(table, names),
      contribution: at(entries, point),
    }));
    const offset = (offsets?.[point] ?? 0) + (fit.constant ?? 0);
    return finish({ offset, contributions, link: at(f, point) });
  };
  const { times } = curves;
  if (!times) return explainPoint(0);
  return positions(times.length).map((point) =>
    Object.assign(explainPoint(point), { time: at(times, point) }),
  );
}

export function explain(state: CurveFit, row: unknown, given: unknown) {
  return explainCurve(state, row, given, (sum) => explainSums(state.fit, [sum]));
}
