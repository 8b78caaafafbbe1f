import type { PathModel } from "../../boost/path-model";
import { describeHeights, predictorScale, presentPath } from "../../boost/presentation";
import type { Presentation, ResponseCurves, Setting, Words } from "../../contract/presentation";
import { cellAt } from "../../data/column";
import { Table } from "../../data/table";
import { neededFor } from "../../errors";
import { descriptionOf } from "../../persist/model";
import { stretched } from "./arrays";
import { type Coder, readNewCurves } from "./coding";
import { type Curves, curveOfPoints, timesOfPoints } from "./curves";
import { termsOf } from "./effects";
import type { CurveFit } from "./fitting";
import type { Layout } from "./frame";
import { coderOf } from "./predict";
import { type Sample, withGapsOf } from "./sample";

/** Where the points of a functional response lie. `sample` is absent in a model loaded without its data. */
export function responseCurves(
  coder: Coder,
  sample: Sample | undefined,
  response: readonly string[],
): ResponseCurves | undefined {
  const { time, id } = coder.layout;
  const placed = (curves: Curves) => {
    const { times, copies } = timesOfPoints(curves);
    return { count: curves.count, curve: curveOfPoints(curves), times: stretched(times, copies) };
  };
  return (
    time && {
      time: time.name,
      ofTraining() {
        const known = neededFor("Drawing curves without data", sample);
        const points = placed(known.curves);
        const { kept } = known.selection.curves;
        return {
          ...points,
          gaps: withGapsOf(known, new Float64Array(points.curve.length)),
          nameOf: (curve) => `Curve ${kept?.[curve] ?? curve}`,
        };
      },
      ofData(data, objects = {}) {
        const points = placed(readNewCurves(coder, [], data, objects, [...response]));
        const labels = id && new Table(data, { ragged: true, objects }).column(id.name);
        const nameOf = (curve: number): string =>
          labels ? `${id.name} ${cellAt(labels, points.curve.indexOf(curve))}` : `Curve ${curve}`;
        return { ...points, nameOf };
      },
    }
  );
}

/** What the report says of any model of curves. */
export function curveWords({ time, curves }: Layout): Omit<Words, "method" | "settings"> {
  return {
    rows: curves,
    unit: time ? "curve" : "row",
    caveats: time && [
      "The best constant is one number for all times, so much of the model's lead may be due to the average curve, and not to any column.",
    ],
    reading: [
      "Each chart shows what one term adds to the prediction. A coefficient tells how much each point of a curve counts.",
    ],
  };
}

export function present(model: PathModel, state: CurveFit): Presentation<PathModel> {
  const { fit, layout, origin } = state;
  const common = presentPath(
    model,
    "A functional regression: an additive model in which the outcome, some columns, or both are curves.",
  );
  const words = (target: string): Words => {
    const { method, settings } = common.words(target);
    const time: Setting[] = origin.timeformula ? [["In time", origin.timeformula]] : [];
    const { reading, ...ofCurves } = curveWords(layout);
    return {
      ...ofCurves,
      method,
      settings: settings.toSpliced(1, 0, ...time),
      reading: [...reading, describeHeights(fit.parts.family.unit, predictorScale(fit), target)],
    };
  };
  const scale = `Effect on the ${predictorScale(fit)}`;
  return {
    ...common,
    terms: (aggregate) => termsOf(state, { importance: model.varimp(), scale }, aggregate),
    effectChoices: { confint: "effects" },
    words,
    coefficients: "effects",
    curves: responseCurves(coderOf(state), state.sample, descriptionOf(model).target.columns),
  };
}
