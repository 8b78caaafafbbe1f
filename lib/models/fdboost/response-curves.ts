import type { ResponseCurves } from "../../contract/description";
import { cellAt } from "../../data/column";
import { Table } from "../../data/table";
import { neededFor } from "../../errors";
import { stretched } from "./arrays";
import { type Coder, readNewCurves } from "./coding";
import { type Curves, curveOfPoints, timesOfPoints } from "./curves";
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
        const [{ kept }, { labels }] = [known.selection.curves, known.curves];
        return {
          ...points,
          gaps: withGapsOf(known, new Float64Array(points.curve.length)),
          nameOf: (curve) =>
            id && labels ? `${id.name} ${labels[curve]}` : `Curve ${kept?.[curve] ?? curve}`,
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
