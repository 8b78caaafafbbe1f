import { at } from "../../arrays";
import { rangeOf } from "../../data/values";
import { InputError } from "../../errors";
import type { Family } from "../../families/family";
import { call } from "../../native/addon";
import { type Curves, timesOfPoints } from "./curves";
import type { OffsetCurve, SmoothOffsetRequest } from "./operations";
import type { offsetControl } from "./options";
import type { Sample } from "./sample";

export type OffsetSettings = ReturnType<typeof offsetControl>;

/** The families whose predictor is on the scale of the response. */
const unlinked = ["gaussian", "laplace", "huber", "quantReg", "expectReg"];

/** A user's offset for each time, as a curve. In long form the times may be the distinct ones, sorted. */
export function givenCurve(values: Float64Array, { curves, selection }: Sample): OffsetCurve {
  if (!curves.times)
    throw new InputError("BAD_OPTION", "An offset for each time needs a functional response.");
  const times = Float64Array.from(new Set(curves.times)).sort();
  const { given, kept } = selection.points;
  const ofPoints = values.length === (curves.id ? given : times.length);
  if (!ofPoints && values.length === times.length) return { kind: "points", times, values };
  if (!ofPoints) {
    throw new InputError(
      "BAD_OPTION",
      `offset has ${values.length} values, but there are ${times.length} times.`,
    );
  }
  const byTime = new Map<number, number>();
  curves.times.forEach((time, point) => {
    const value = at(values, curves.id && kept ? at(kept, point) : point);
    if ((byTime.get(time) ?? value) !== value)
      throw new InputError(
        "BAD_OPTION",
        `offset must be a function of time, but has two values at ${time}.`,
      );
    byTime.set(time, value);
  });
  return { kind: "points", times, values: times.map((time) => byTime.get(time) ?? 0) };
}

export function smoothOffsetRequest(
  { curves, response, levels }: Sample,
  weights: Float64Array,
  family: Family,
  { kMin, cyclic, knots: period }: OffsetSettings,
): SmoothOffsetRequest {
  const { times } = timesOfPoints(curves);
  if (response.columns.length > 1)
    throw new InputError(
      "UNSUPPORTED",
      'Counts out of trials have no smooth offset; use offset: "scalar".',
    );
  if (period && !cyclic)
    throw new InputError("BAD_OPTION", "offsetControl.knots needs cyclic: true.");
  const [first, last] = rangeOf(times);
  if (period && (first < period[0] || last > period[1]))
    throw new InputError(
      "BAD_OPTION",
      `The times run from ${first} to ${last}, outside offsetControl.knots.`,
    );
  return {
    family: family.forJob(),
    levels: levels?.length,
    linked: !unlinked.includes(family.name),
    regular: !curves.id,
    times,
    response: at(response.columns, 0),
    weights,
    kMin,
    cyclic,
    period,
  };
}

export function offsetOfPoints(curve: OffsetCurve, curves: Curves): Float64Array {
  return call("functional.offsetAt", { curve, ...timesOfPoints(curves) });
}
