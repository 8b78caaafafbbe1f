import { at } from "../../arrays";
import { describeHeights } from "../../boost/presentation";
import {
  type Axis,
  countsOf,
  type DrawSettings,
  type Effect,
  meanOf,
  rugOf,
  sampleOf,
} from "../../contract/effect";
import {
  methods,
  type NamedEffects,
  type Presentation,
  readingOfEffects,
  stepsSetting,
  type Words,
} from "../../contract/presentation";
import { creditsOf, type Term } from "../../contract/term";
import type { Warn } from "../../warnings";
import { nameOfLoss } from "./losses";
import {
  CompboostPlotData,
  type EffectAxis,
  type EffectCurve,
  type EffectSurface,
} from "./plot-data";
import { trainingPositions } from "./rows";
import { featureLabel, featureNamed, fitOf, type State } from "./state";

function scaleOf({ setup: { classes } }: State): string {
  return classes ? `log-odds of “${classes[1]}”` : "prediction";
}

/** With `marked`, it shows where the training rows lie. */
function axisAlong(state: State, { feature, values }: EffectAxis, marked: boolean): Axis {
  const position = featureNamed(state, feature);
  const { levels, date } = at(state.setup.features, position);
  const column = marked ? state.rows?.train.columns[position]?.values : undefined;
  if (!levels)
    return { name: feature, values: values.map(Number), date, rug: column && rugOf(column) };
  const counts = column && countsOf(column, levels.length);
  const byLevel = new Map(levels.map((level, code) => [level, counts?.[code] ?? 0]));
  const shown = values.map(String);
  return {
    name: feature,
    levels: shown,
    counts: counts && shown.map((level) => byLevel.get(level) ?? 0),
  };
}

function curveEffect(state: State, name: string, curve: EffectCurve, marked = true): Effect {
  const scale = `Effect on the ${scaleOf(state)}`;
  return { name, axes: [axisAlong(state, curve, marked)], values: curve.effect, scale };
}

function surfaceEffect(state: State, name: string, { axes, effect }: EffectSurface): Effect {
  const scale = `Effect on the ${scaleOf(state)}`;
  return { name, axes: axes.map((axis) => axisAlong(state, axis, false)), values: effect, scale };
}

/** The mean of a curve over the rows of its feature, each at its nearest point; without rows, over its points. */
function centreOf(state: State, curve: EffectCurve): number {
  const { feature, values, effect } = curve;
  const column = state.rows?.train.columns[featureNamed(state, feature)]?.values;
  if (!column) return meanOf(effect);
  const axis = axisAlong(state, curve, true);
  if ("levels" in axis)
    return (
      effect.reduce((sum, value, k) => sum + value * (axis.counts?.[k] ?? 0), 0) / column.length
    );
  const [low, span] = [Number(values[0]), Number(values.at(-1)) - Number(values[0])];
  const nearest = (value: number): number =>
    effect[Math.round(((value - low) / (span || 1)) * (values.length - 1))] ?? 0;
  return meanOf(sampleOf(column, 2000).map(nearest));
}

function termsOf(state: State, plotData: CompboostPlotData, aggregate: boolean): Term[] {
  const sizes = new Map(
    plotData.featureImportance(null, false).map(({ name, value }) => [name, value]),
  );
  const terms = new Map<string, Term>();
  for (const learner of state.learners) {
    const { features } = learner;
    const summed = aggregate && features.length === 1;
    const name = summed ? featureLabel(state, learner) : learner.name;
    const effects = ({ npoints, rug, center }: DrawSettings): Effect[] => {
      // The product of a feature with itself is no surface.
      if (learner.type === "tensor" && new Set(features).size === 2)
        return [surfaceEffect(state, name, plotData.tensor(name, npoints ?? 70))];
      if (features.length !== 1) return [];
      const curve = summed ? plotData.peUni(name, npoints) : plotData.baselearner(name, npoints);
      const centre = center ? centreOf(state, curve) : 0;
      const effect = curve.effect.map((value) => value - centre);
      return [curveEffect(state, name, { ...curve, effect }, rug)];
    };
    const key = `${summed} ${name}`;
    const before = terms.get(key);
    terms.set(key, {
      name,
      importance: (before?.importance ?? 0) + (sizes.get(learner.name) ?? 0),
      credits: creditsOf(features.map((feature) => at(state.setup.features, feature))),
      selected: before?.selected || sizes.has(learner.name),
      constant: features.length === 0,
      effects,
    });
  }
  return [...terms.values()];
}

function wordsOf(state: State, target: string): Words {
  const { setup, learners } = state;
  return {
    method: methods.additive,
    rows: trainingPositions(setup).length,
    unit: "row",
    settings: [
      ["Base-learners", learners.map(({ name }) => name).join(", ")],
      ["Loss", nameOfLoss(setup.loss)],
      ["Optimizer", setup.optimizer.name],
      stepsSetting(fitOf(state, "The report").parts.mstop, setup.learningRate),
    ],
    reading: [
      readingOfEffects,
      describeHeights(setup.classes ? "logOdds" : "target", scaleOf(state), target),
    ],
  };
}

export function present<Model>(state: State, warn: Warn, frozen: () => Model): Presentation<Model> {
  const plotData = new CompboostPlotData(state, warn);
  const namedEffects: NamedEffects = {
    baselearner: (name, npoints) => curveEffect(state, name, plotData.baselearner(name, npoints)),
    feature(name, npoints) {
      const curve = plotData.peUni(name, npoints);
      return { effect: curveEffect(state, name, curve), parts: curve.individual };
    },
    tensor: (name, npoints) => surfaceEffect(state, name, plotData.tensor(name, npoints)),
  };
  return {
    frozen,
    terms: (aggregate) => termsOf(state, plotData, aggregate),
    effectChoices: { center: true },
    risk() {
      const { inbag, oob } = plotData.risk();
      const validation = oob ? [{ name: "validation", values: oob, first: 1 }] : [];
      return [{ name: "training", values: inbag }, ...validation];
    },
    rmseOf: state.setup.loss.name === "quadratic" ? (risk) => Math.sqrt(2 * risk) : undefined,
    words: (target) => wordsOf(state, target),
    namedEffects,
  };
}
