import { at, concatenate, own, positions } from "../../arrays";
import { engineFit, type Fit } from "../../boost/fit";
import type { Importance } from "../../boost/importance";
import { InputError } from "../../errors";
import { Ensemble } from "../../models/bt/ensemble";
import type { BtModel } from "../../models/bt/model";
import { treeState } from "../../models/bt/state";
import type { Compboost } from "../../models/compboost/compboost";
import type { EffectCurve, EffectSurface } from "../../models/compboost/plot-data";
import type { CoefficientFunction } from "../../models/fdboost/coefficients";
import type { FdboostModel } from "../../models/fdboost/model";
import { densityFit } from "../../models/lincde/fit";
import type { LincdeModel } from "../../models/lincde/model";
import { ask } from "../../models/lincde/prediction";
import { scaleOf } from "../../models/lss/families";
import { jointFit } from "../../models/lss/joint-fit";
import { importanceOf } from "../../models/lss/summary";
import type { AnyModel } from "../../persist/load";
import { type Additive, additiveTerms } from "./additive";
import { Dependence } from "./dependence";
import {
  axesOf,
  axisOf,
  type DrawSettings,
  drawable,
  type Effect,
  meanOf,
  rugOf,
  type Term,
} from "./effect";

/** What a fit's predictor is, with the classes that it compares. */
export function predictorScale({ parts: { family, levels = [] } }: Fit): string {
  if (family.predictorPerClass) return `log-odds against “${levels.at(-1)}”`;
  return levels.length === 2 ? `${family.scale} of “${levels[1]}”` : family.scale;
}

function additiveOf(fit: Fit, importance: Importance[]): Additive {
  const { family, levels, training } = fit.parts;
  const copies = family.predictors(levels);
  const scale = `Effect on the ${predictorScale(fit)}`;
  return { predictor: fit.predictor, copies, columns: training?.columns, importance, scale };
}

/** The additive predictors of a model that holds any: one, or one for each parameter. */
export function predictorsOf(model: AnyModel): Additive[] {
  if (engineFit in model) return [additiveOf(model[engineFit], model.varimp())];
  if (!(jointFit in model)) return [];
  const fit = model[jointFit];
  return fit.parameters.map((parameter) => ({
    predictor: parameter.predictor,
    copies: 1,
    columns: fit.parts.training?.columns,
    importance: importanceOf(fit, parameter),
    scale: `Effect on ${scaleOf(parameter)}`,
    parameter: parameter.name,
  }));
}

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

function compboostTerms(model: Compboost, aggregate: boolean): Term[] {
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

function functionalEffects(name: string, part: CoefficientFunction, scale: string): Effect[] {
  const axes = axesOf(Object.entries(part.at));
  const coefficient = /\bb(signal|hist|concurrent|fpc)\w*\(/.test(name);
  const common = { name, coefficient, scale: coefficient ? "Coefficient" : scale };
  if (part.kind === "surface") {
    const twice = axes.some((axis) => axis.name === part.time.name);
    const time = axisOf(`${part.time.name}${twice ? " of the response" : ""}`, part.time.values);
    const values = positions(part.time.values.length).flatMap((t) =>
      part.values.map((row) => at(row, t)),
    );
    return drawable({ ...common, axes: [...axes, time], values });
  }
  const { offset, values } = part;
  if (!offset) return drawable({ ...common, axes, values });
  const whole = values.map((value, k) => value + (offset[k] ?? at(offset, 0)));
  return drawable({ name, axes, values: whole, scale: "Intercept plus offset", absolute: true });
}

function functionalTerms(model: FdboostModel): Term[] {
  const scale = `Effect on the ${predictorScale(model[engineFit])}`;
  const selected = new Set(model[engineFit].predictor.used);
  return model.varimp().map(({ name, reduction }, which) => {
    const inTime = name === "(Intercept)" && model.response !== "scalar";
    return {
      name,
      importance: reduction,
      selected: selected.has(which) || inTime,
      constant: name === "(Intercept)" && !inTime,
      effects: ({ npoints }) =>
        Object.values(model.coef({ which, n1: npoints ?? 100, n2: npoints ?? 60 })).flatMap(
          (part) => functionalEffects(name, part, scale),
        ),
    };
  });
}

function treeTerms(model: BtModel): Term[] {
  const { boosted, variables, settings, rows, trainingRows, response } = model[treeState];
  const ensemble = new Ensemble(boosted, variables, settings.shrinkage);
  const training = rows?.columns.map((column) => column.subarray(0, trainingRows));
  const dependence = new Dependence(variables, training, (columns, count) => [
    ensemble.scores(columns, count, model.nIter).map(Math.exp),
  ]);
  return model.relativeInfluence().map(({ name, influence }, position) => ({
    name,
    importance: influence,
    selected: influence > 0,
    effects(settings) {
      const { axis, curves } = dependence.along(position, settings);
      const scale = `Mean prediction of ${response}`;
      return [
        {
          name,
          axes: [axis],
          values: concatenate(curves),
          scale,
          absolute: true,
          notes: dependence.notes,
        },
      ];
    },
  }));
}

function densityTerms(model: LincdeModel): Term[] {
  const fit = model[densityFit];
  const { variables } = fit;
  const points = [0.1, 0.5, 0.9];
  const dependence = new Dependence(variables, fit.training?.columns, (columns, rows) => {
    const coded = { variables, columns, rows };
    const centred = { ...coded, centres: fit.mean?.predict(coded) };
    const all = ask(fit, centred, { what: "quantiles", points }, { unseenLevels: "error" });
    return points.map((_, k) => all.filter((_, entry) => entry % points.length === k));
  });
  const sizes = new Map(model.summary().importance.map(({ name, relInf }) => [name, relInf]));
  return variables.map(({ name }, position) => ({
    name,
    importance: sizes.get(name) ?? 0,
    selected: (sizes.get(name) ?? 0) > 0,
    effects(settings) {
      const { axis, curves } = dependence.along(position, settings);
      const [lower, values, upper] = [at(curves, 0), at(curves, 1), at(curves, 2)];
      const scale = `${fit.response}: median and middle 80%`;
      return [
        {
          name,
          axes: [axis],
          values,
          lower,
          upper,
          scale,
          absolute: true,
          notes: dependence.notes,
        },
      ];
    },
  }));
}

/** The parts of any model, in its own order. `aggregate` sums base-learners on the same variables. */
export function termsOf(model: AnyModel, aggregate: boolean): Term[] {
  if (model.kind === "compboost") return compboostTerms(model, aggregate);
  if (model.kind === "fdboost") return functionalTerms(model);
  if (model.kind === "bt") return treeTerms(model);
  if (model.kind === "lincde") return densityTerms(model);
  return predictorsOf(model).flatMap((additive) => additiveTerms(additive, aggregate));
}

/** The selected terms that tell rows apart, the most important first. */
export function ranked(terms: readonly Term[]): Term[] {
  return terms
    .filter(({ selected, constant }) => selected && !constant)
    .sort((a, b) => b.importance - a.importance);
}
