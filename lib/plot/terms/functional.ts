import { at, positions } from "../../arrays";
import { engineFit } from "../../boost/fit";
import type { CoefficientFunction } from "../../models/fdboost/coefficients";
import type { FdboostModel } from "../../models/fdboost/model";
import { predictorScale } from "./additive";
import { axesOf, axisOf, drawable, type Effect, type Term } from "./effect";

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

/** A term by its covariates alone, as "light" for bhist(light, s, t), unless that would name two. */
function shortNames(names: readonly string[]): string[] {
  const short = names.map((name) => {
    const covariates = [...name.matchAll(/\bb\w+\((?:`([^`]+)`|([^,()=`]+))(?=[,)])/g)];
    const fallback = name === "(Intercept)" ? "the average curve" : name;
    return covariates.map(([, quoted, bare]) => quoted ?? bare).join(" × ") || fallback;
  });
  return short.map((name, k) =>
    short.indexOf(name) === short.lastIndexOf(name) ? name : at(names, k),
  );
}

/** With `byCovariate`, the terms are named after their covariates. */
export function functionalTerms(model: FdboostModel, byCovariate: boolean): Term[] {
  const scale = `Effect on the ${predictorScale(model[engineFit])}`;
  const selected = new Set(model[engineFit].predictor.used);
  const labels = byCovariate ? shortNames(model.baselearners) : model.baselearners;
  return model.varimp().map(({ name, reduction }, which) => {
    const inTime = name === "(Intercept)" && model.response !== "scalar";
    return {
      name: at(labels, which),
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
