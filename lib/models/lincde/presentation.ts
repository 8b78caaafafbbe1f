import { at, evenlySpaced, positions, split } from "../../arrays";
import { Dependence } from "../../contract/dependence";
import { sampleOf } from "../../contract/effect";
import { type Densities, type Presentation, stepsSetting } from "../../contract/presentation";
import { creditsOf, type Term } from "../../contract/term";
import { rowsKept } from "../../data/frame";
import { intervalOf } from "./bins";
import type { DensityFit } from "./fit";
import { ask } from "./predict";
import { fromBins, toBins } from "./scale";
import { summarise } from "./summary";

/** A question about rows that are coded as in training. */
function askOf(
  fit: DensityFit,
  [columns, rows]: [Float64Array[], number],
  asked: Parameters<typeof ask>[2],
  splitPointYTest?: Float64Array,
): Float64Array {
  const coded = { variables: fit.variables, columns, rows };
  const centred = { ...coded, centres: fit.mean?.predict(coded) };
  return ask(fit, centred, asked, { unseenLevels: "error", splitPointYTest });
}

function termsOf(fit: DensityFit): Term[] {
  const points = [0.1, 0.5, 0.9];
  const quantiles = (columns: Float64Array[], rows: number): Float64Array[] => {
    const all = askOf(fit, [columns, rows], { what: "quantiles", points });
    return points.map((_, k) => all.filter((_, entry) => entry % points.length === k));
  };
  const sizes = new Map(summarise(fit).importance.map(({ name, relInf }) => [name, relInf]));
  return fit.variables.map((variable, position) => {
    const { name } = variable;
    const importance = sizes.get(name) ?? 0;
    return {
      name,
      importance,
      credits: creditsOf([variable]),
      selected: importance > 0,
      effects(settings) {
        const dependence = new Dependence(fit.variables, fit.training?.columns, quantiles);
        const { axis, curves } = dependence.along(position, settings);
        const [lower, values, upper] = [at(curves, 0), at(curves, 1), at(curves, 2)];
        const [scale, { notes }] = [`${fit.response}: median and middle 80%`, dependence];
        return [{ name, axes: [axis], values, lower, upper, scale, absolute: true, notes }];
      },
    };
  });
}

/** Of the rows with a low, a middling and a high mean among a sample of the training rows. */
function exampleDensities(fit: DensityFit): Densities | undefined {
  // On the model's own bins the curves would be stairs.
  const edges = Float64Array.from(evenlySpaced(...intervalOf(fit.edges), 1000));
  const range = intervalOf(toBins(fit, Float64Array.from(fit.responseRange)));
  const y = fromBins(fit, Float64Array.from(evenlySpaced(...range, 100)));
  const curvesOf = (columns: Float64Array[], rows: number): Float64Array[] =>
    split(askOf(fit, [columns, rows], { what: "curves", points: y }, edges), y.length);
  if (fit.variables.length === 0) return { y, density: curvesOf([], 1) };
  if (!fit.training) return undefined;
  const sample = fit.training.columns.map((column) => sampleOf(column, 200));
  const means = askOf(fit, [sample, at(sample, 0).length], { what: "mean" }, edges);
  const order = positions(means.length).sort((a, b) => at(means, a) - at(means, b));
  const rows = [0.1, 0.5, 0.9].map((share) => at(order, Math.floor(share * order.length)));
  const chosen = sample.map((column) => Float64Array.from(rows, (row) => at(column, row)));
  const names = ["a low row", "a middling row", "a high row"];
  return { y, density: curvesOf(chosen, rows.length), names };
}

export function present<Model>(model: Model, fit: DensityFit): Presentation<Model> {
  return {
    frozen: () => model,
    terms: () => termsOf(fit),
    effectChoices: {},
    risk: () => [{ name: "training", values: fit.logLikelihood.map((value) => -value) }],
    words: (target) => ({
      method:
        "A model of how likely each value is, with no fixed shape: it can be skewed or have several peaks, depending on the columns.",
      rows: rowsKept(fit.selection),
      unit: "row",
      settings: [["Formula", fit.formula], stepsSetting(fit.trees.length, fit.settings.shrinkage)],
      reading: [
        `Each chart shows the median of ${target}, and a band for the middle 80% of its values, as one column changes.`,
      ],
      caveats: fit.mean && [
        "The model of the mean was not fitted anew, so the figures may be optimistic.",
      ],
    }),
    densities: { response: fit.response, examples: () => exampleDensities(fit) },
  };
}
