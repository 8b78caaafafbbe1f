import { own } from "../../arrays";
import { InputError } from "../../errors";
import type { Compboost } from "../../models/compboost/compboost";
import type { EffectCurve, EffectSurface } from "../../models/compboost/plot-data";
import { axisOf, type DrawSettings, type Effect, meanOf, rugOf, type Term } from "./effect";

export function compboostScale({ positive }: Compboost): string {
  return positive === null ? "Effect on the prediction" : `Effect on the log-odds of “${positive}”`;
}

/** `column` is the feature's training column, for a rug. */
export function compboostCurve(
  name: string,
  { feature, values, effect }: EffectCurve,
  scale: string,
  column: unknown,
): Effect {
  const rug = column instanceof Float64Array ? rugOf(column) : undefined;
  return { name, axes: [{ ...axisOf(feature, values), rug }], values: effect, scale };
}

export function compboostSurface(
  name: string,
  { axes, effect }: EffectSurface,
  scale: string,
): Effect {
  return {
    name,
    axes: axes.map(({ feature, values }) => axisOf(feature, values)),
    values: effect,
    scale,
  };
}

/** The mean of a curve over the rows of its feature, each at its nearest point; without rows, over its points. */
function centreOf(
  { values, effect }: EffectCurve,
  column: NonNullable<Compboost["data"]>[string] | undefined,
): number {
  if (!column) return meanOf(effect);
  const places = new Map(values.map((value, k) => [value, k]));
  const [low, span] = [Number(values[0]), Number(values.at(-1)) - Number(values[0])];
  const points =
    column instanceof Float64Array
      ? column.map((value) => Math.round(((value - low) / (span || 1)) * (values.length - 1)))
      : Array.from(column.codes, (code) => places.get(column.levels[code] ?? "") ?? 0);
  return meanOf(Array.from(points, (k) => effect[k] ?? 0));
}

export function compboostTerms(model: Compboost, aggregate: boolean): Term[] {
  const { plotData } = model;
  const scale = compboostScale(model);
  const sizes = new Map(
    plotData.featureImportance(null, false).map(({ name, value }) => [name, value]),
  );
  let data: Compboost["data"] | undefined;
  const terms = new Map<string, Term>();
  for (const [learner, { feature, factory }] of Object.entries(model.baselearnerList)) {
    const features = factory.getMinMax().length + factory.getValueNames().length;
    const summed = aggregate && features === 1;
    const name = summed ? feature : learner;
    const effects = ({ npoints, rug, center }: DrawSettings): Effect[] => {
      if (features === 2 && factory.type === "tensor") {
        try {
          return [compboostSurface(name, plotData.tensor(learner, npoints ?? 70), scale)];
        } catch (error) {
          // The product of a feature with itself is no surface.
          if (error instanceof InputError && error.code === "BAD_OPTION") return [];
          throw error;
        }
      }
      if (features !== 1) return [];
      data ??= model.data;
      const column = own(data ?? {}, feature);
      const curve = summed
        ? plotData.peUni(feature, npoints)
        : plotData.baselearner(learner, npoints);
      const centre = center ? centreOf(curve, column) : 0;
      const effect = curve.effect.map((value) => value - centre);
      return [compboostCurve(name, { ...curve, effect }, scale, rug && column)];
    };
    const key = `${summed} ${name}`;
    const before = terms.get(key);
    terms.set(key, {
      name,
      importance: (before?.importance ?? 0) + (sizes.get(learner) ?? 0),
      selected: before?.selected || sizes.has(learner),
      constant: features === 0,
      effects,
    });
  }
  return [...terms.values()];
}
