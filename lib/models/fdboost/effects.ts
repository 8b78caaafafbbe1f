// The terms of one predictor of curves, as importance and the plots take them.

import { at, concatenate, own } from "../../arrays";
import { interceptName } from "../../boost/coefficients";
import type { Additive } from "../../boost/grid-effects";
import { axesOf, axisOf, drawable, type Effect } from "../../contract/effect";
import { creditsOf, type Term } from "../../contract/term";
import { combined, rangeOf } from "../../data/values";
import type { Variable } from "../../data/variable";
import { InputError } from "../../errors";
import { isFloat64Array } from "../../realm";
import { splitRows } from "./arrays";
import { type BootstrapCI, type CoefficientBand, flatValues, quantilesOf } from "./bands";
import { variablesOf } from "./coding";
import { type CoefficientFunction, coefficients } from "./coefficients";
import type { CurvePredictor } from "./fitting";
import { coderOf } from "./predict";

/** Whether the term is a coefficient function, and what it reads. */
interface Labels {
  name: string;
  coefficient: boolean;
  covariates: Variable[];
  scale: string;
  /** Ends the titles of the other axes, so that parameters never share one. */
  ending: string;
}

/** `values` are in the order of flatValues(). */
function functionalEffect(
  { name, coefficient, covariates, scale, ending }: Labels,
  part: CoefficientFunction,
  values: Float64Array,
): Effect {
  const axes = axesOf(Object.entries(part.at)).map((axis) => ({
    ...axis,
    date: covariates.find((covariate) => covariate.name === axis.name)?.date,
  }));
  const common = { name, coefficient, scale: coefficient ? `Coefficient${ending}` : scale };
  if (part.kind === "curve")
    return part.offset
      ? { name, axes, values, scale: `Intercept plus offset${ending}`, absolute: true }
      : { ...common, axes, values };
  const twice = axes.some((axis) => axis.name === part.time.name);
  const time = axisOf(`${part.time.name}${twice ? " of the response" : ""}`, part.time.values);
  const byTime = concatenate(splitRows(values, part.time.values.length));
  return { ...common, axes: [...axes, time], values: byTime };
}

/** An intercept is drawn together with the offset. */
function heightsOf(part: CoefficientFunction): Float64Array {
  const values = flatValues(part.values);
  return part.kind === "curve" && part.offset ? combined(values, "+", part.offset) : values;
}

/** Curves get a ribbon. A surface is followed by its two limits, in the same colours. */
function bandedEffects(labels: Labels, band: CoefficientBand, bands: BootstrapCI): Effect[] {
  const ends = [Math.min(...bands.levels), Math.max(...bands.levels)];
  const refits = band.refits.map((values, k) =>
    "offset" in band
      ? combined(flatValues(values), "+", at(bands.offset.refits, k))
      : flatValues(values),
  );
  const limits = quantilesOf(refits, ends).map((values) => functionalEffect(labels, band, values));
  const effect = functionalEffect(labels, band, heightsOf(band));
  const [lower, upper] = limits.map(({ values }) => values);
  const extent = rangeOf(
    concatenate([effect, ...limits].map(({ values }) => Float64Array.from(values))),
  );
  return drawable({ ...effect, lower, upper }).flatMap(({ lower, upper, ...one }): Effect[] => {
    if (one.axes.filter((axis) => "values" in axis).length < 2) return [{ ...one, lower, upper }];
    const noted = (values: ArrayLike<number> = [], note: string): Effect => ({
      ...one,
      values,
      extent,
      notes: [...(one.notes ?? []), note],
    });
    return [
      noted(one.values, "Estimate"),
      noted(lower, "Lower limit"),
      noted(upper, "Upper limit"),
    ];
  });
}

/** A term's band, if `bands` has one. They must be those of this model. */
function bandOf(state: CurvePredictor, which: number, given: object): CoefficientBand | undefined {
  const bands = given as Partial<BootstrapCI>;
  const { learners } = state.fit.predictor.structure;
  const known = (name: string): boolean => learners.some((learner) => learner.name === name);
  const intervals = bands.intervals ?? {};
  if (isFloat64Array(bands.offset?.values) && Object.keys(intervals).every(known))
    return own(intervals, at(learners, which).name);
  throw new InputError("BAD_OPTION", "bands must come from this model's bootstrapCI().");
}

interface Telling extends Pick<Additive, "importance" | "parameter"> {
  /** What the predictor is, such as "the mean". */
  predictor: string;
}

/** With `byCovariate`, a term is named after its covariates, unless that would name two. */
export function termsOf(
  state: CurvePredictor,
  { importance, predictor, parameter }: Telling,
  byCovariate: boolean,
): Term[] {
  const { fit, layout } = state;
  const selected = new Set(fit.predictor.used);
  const titles = { scale: `Effect on ${predictor}`, ending: parameter ? `, ${predictor}` : "" };
  const parts = importance.map(({ name, reduction }, which) => {
    const { features, scalars } = variablesOf(coderOf(state), [which]);
    const covariates = [
      ...features.map(({ x }) => ({ name: x })),
      ...scalars.map((column) => at(fit.predictor.structure.variables, column)),
    ];
    const fallback = name === interceptName ? "the average curve" : name;
    const short = covariates.map((covariate) => covariate.name).join(" × ") || fallback;
    return { name, short, reduction, covariates, ...titles, coefficient: features.length > 0 };
  });
  return parts.map((part, which) => {
    const { name, short } = part;
    const inTime = name === interceptName && layout.time !== undefined;
    const unique = parts.every((other) => other === part || other.short !== short);
    return {
      name: byCovariate && unique ? short : name,
      parameter,
      importance: part.reduction,
      credits: creditsOf(part.covariates),
      selected: selected.has(which) || inTime,
      constant: name === interceptName && !inTime,
      effects({ npoints, bands }) {
        const band = bands && bandOf(state, which, bands);
        if (band) return bandedEffects(part, band, bands as unknown as BootstrapCI);
        const all = coefficients(state, { which, n1: npoints ?? 100, n2: npoints ?? 60 });
        return (Object.values(all) as CoefficientFunction[]).flatMap((one) =>
          drawable(functionalEffect(part, one, heightsOf(one))),
        );
      },
    };
  });
}
