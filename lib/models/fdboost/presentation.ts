import { at, positions } from "../../arrays";
import { interceptName } from "../../boost/coefficients";
import type { PathModel } from "../../boost/path-model";
import { describeHeights, predictorScale, presentPath } from "../../boost/presentation";
import { axesOf, axisOf, drawable, type Effect } from "../../contract/effect";
import type { Presentation, Setting, Words } from "../../contract/presentation";
import { creditsOf, type Term } from "../../contract/term";
import type { Variable } from "../../data/variable";
import { variablesOf } from "./coding";
import { type CoefficientFunction, coefficients } from "./coefficients";
import type { CurveFit } from "./fitting";
import { coderOf } from "./predict";

function functionalEffects(
  { name, coefficient, covariates }: { name: string; coefficient: boolean; covariates: Variable[] },
  part: CoefficientFunction,
  scale: string,
): Effect[] {
  const axes = axesOf(Object.entries(part.at)).map((axis) => ({
    ...axis,
    date: covariates.find((covariate) => covariate.name === axis.name)?.date,
  }));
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

/** With `byCovariate`, a term is named after its covariates, unless that would name two. */
function termsOf(model: PathModel, state: CurveFit, byCovariate: boolean): Term[] {
  const { fit, layout } = state;
  const scale = `Effect on the ${predictorScale(fit)}`;
  const selected = new Set(fit.predictor.used);
  const parts = model.varimp().map(({ name, reduction }, which) => {
    const { features, scalars } = variablesOf(coderOf(state), [which]);
    const covariates = [
      ...features.map(({ x }) => ({ name: x })),
      ...scalars.map((column) => at(fit.parts.structure.variables, column)),
    ];
    const fallback = name === interceptName ? "the average curve" : name;
    const short = covariates.map((covariate) => covariate.name).join(" × ") || fallback;
    return { name, short, reduction, covariates, coefficient: features.length > 0 };
  });
  return parts.map((part, which) => {
    const { name, short } = part;
    const inTime = name === interceptName && layout.time !== undefined;
    const unique = parts.every((other) => other === part || other.short !== short);
    return {
      name: byCovariate && unique ? short : name,
      importance: part.reduction,
      credits: creditsOf(part.covariates),
      selected: selected.has(which) || inTime,
      constant: name === interceptName && !inTime,
      effects: ({ npoints }) =>
        Object.values(
          coefficients(state, { which, n1: npoints ?? 100, n2: npoints ?? 60 }),
        ).flatMap((one) => functionalEffects(part, one as CoefficientFunction, scale)),
    };
  });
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
    return {
      method,
      rows: layout.curves,
      unit: layout.time ? "curve" : "row",
      settings: settings.toSpliced(1, 0, ...time),
      caveats: layout.time && [
        "The best constant is one number for all times, so much of the model's lead may be due to the average curve, and not to any column.",
      ],
      reading: [
        "Each chart shows what one term adds to the prediction. A coefficient tells how much each point of a curve counts.",
        describeHeights(fit.parts.family.unit, predictorScale(fit), target),
      ],
    };
  };
  return {
    ...common,
    terms: (aggregate) => termsOf(model, state, aggregate),
    effectChoices: {},
    words,
    coefficients: "effects",
  };
}
