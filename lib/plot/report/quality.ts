import { at, firstSmallest } from "../../arrays";
import type { AnyModel } from "../../models/load";
import { plural } from "../../text/format";
import { figure, percent } from "../../text/labels";
import { lineChart } from "../charts/lines";
import { type Facts, plainGuess } from "./facts";
import type { Draw } from "./figures";
import { html, type Markup, paragraph, section } from "./html";
import type { Validation } from "./validation";

/** A large figure at the top of the page, and what it is. */
export type Tile = [figure: string, meaning: string];

/** A held-out risk as something that a reader knows. */
interface Measure {
  name: string;
  of(risk: number): number;
  /**
   * Which comparison with the baseline makes sense: errors have a share that is explained or
   * removed, a log loss is a probability, and log-likelihoods have only a difference.
   */
  kind: "squares" | "error" | "logLoss" | "likelihood" | "other";
}

const same = (risk: number): number => risk;
const errors = ["huber", "quantReg", "expectReg", "adaExp", "gamma", "inverseGaussian", "tweedie"];
const likelihoods = "density poisson nBinomial hurdle gammaReg weibull loglog lognormal rcg".split(
  " ",
);

function measureOf(model: AnyModel, { family, classes }: Facts): Measure {
  if (family === "gaussian") {
    const factor = model.kind === "compboost" ? 2 : 1;
    return {
      name: "Typical error (RMSE)",
      of: (risk) => Math.sqrt(factor * risk),
      kind: "squares",
    };
  }
  if (family === "laplace") return { name: "Mean absolute error", of: same, kind: "error" };
  if (classes && ["binomial", "multinomial", "propOdds"].includes(family))
    return { name: "Log loss", of: same, kind: "logLoss" };
  if (errors.includes(family))
    return { name: family === "tweedie" ? "Deviance" : "Loss", of: same, kind: "error" };
  return { name: "Loss", of: same, kind: likelihoods.includes(family) ? "likelihood" : "other" };
}

function verdict(
  { kind, name }: Pick<Measure, "kind" | "name">,
  error: number,
  baseline: number | undefined,
  { target, unit, start }: Facts,
): { sentences: string[]; tiles: Tile[] } {
  const own = figure(error, 4);
  const against = (value: string): string =>
    baseline === undefined ? "" : `, against ${value} for ${start}`;
  const before = baseline ?? Number.NaN;
  const better = error < before;
  const sentences: string[] = [];
  const tiles: Tile[] = [];
  if (kind === "squares") {
    sentences.push(
      `On new ${unit}s, its predictions of ${target} are typically off by ${figure(error)}${against(figure(before))}.`,
    );
    if (better) {
      const explained = percent(1 - (error / before) ** 2);
      sentences.push(`So it accounts for ${explained} of the variation.`);
      tiles.push([explained, `of the variation accounted for, on new ${unit}s`]);
    }
    tiles.push([`± ${figure(error)}`, `typical error on new ${unit}s (RMSE)`]);
  } else if (kind === "logLoss") {
    const typical = percent(Math.exp(-error));
    sentences.push(
      `On new ${unit}s, it typically gives the true class a probability of ${typical}${against(percent(Math.exp(-before)))}.`,
      `That is a geometric mean, which punishes confident mistakes; the log loss is ${own}.`,
    );
    tiles.push([typical, `typical probability of the true class, on new ${unit}s`]);
  } else {
    sentences.push(
      `On new ${unit}s, its ${name.toLowerCase()} is ${own}${against(figure(before, 4))}. Lower is better.`,
    );
    const times = figure(Math.exp(before - error));
    if (better && kind === "likelihood") {
      sentences.push(
        `So it finds a typical new observation ${times} times as likely as that guess does.`,
      );
      tiles.push([`${times} ×`, "the likelihood that a plain guess gives a new observation"]);
    } else if (!better || kind !== "error")
      tiles.push([own, `loss on new ${unit}s; lower is better`]);
  }
  if (better && (kind === "error" || kind === "logLoss")) {
    const removed = percent(1 - error / before);
    if (kind === "error") sentences.push(`So it removes ${removed} of that guess's error.`);
    tiles.push([removed, `less ${name.toLowerCase()} than a plain guess`]);
  }
  return { sentences, tiles };
}

/** Whether another number of steps would clearly do better. */
function advice({ steps, mean, current }: Validation): string[] {
  const best = firstSmallest(mean);
  const gain = at(mean, 0) - at(mean, best);
  if (at(mean, current) - at(mean, best) <= 0.03 * gain || best === current) return [];
  const where = `The error on held-out rows is least after ${plural(at(steps, best), "step")}`;
  if (best < current) return [`${where}: the model goes on too long, and has begun to fit noise.`];
  return [
    `${where}${best === steps.length - 1 ? ", the most tried" : ""}: the model would gain from more steps.`,
  ];
}

interface Quality {
  section: Markup;
  tiles: Tile[];
  warnings: string[];
}

const title = "How well it predicts";

export async function qualityOf(
  model: AnyModel,
  facts: Facts,
  validation: Validation | string,
  draw: Draw,
): Promise<Quality> {
  if (typeof validation === "string") {
    const text = paragraph(
      "This is not known.",
      validation,
      "The fit to the training rows is no guide, since a model can learn their noise.",
    );
    return { section: section(title, text), tiles: [], warnings: [] };
  }
  const { steps, mean, folds, current, source } = validation;
  const measure = measureOf(model, facts);
  const first = at(steps, 0);
  const baseline = first <= 1 && current > 0 ? measure.of(at(mean, 0)) : undefined;
  const choices = model.kind === "autoboost" && folds.length === 0 ? model.choices : undefined;
  const own = choices?.stopping.mstop === facts.steps ? choices.validation : undefined;
  const error = own?.error ?? measure.of(at(mean, current));
  const start = own ? plainGuess : facts.start;
  const told = own
    ? {
        name: own.measure,
        kind: own.measure === "RMSE" ? ("squares" as const) : ("logLoss" as const),
      }
    : measure;
  const { sentences, tiles } = verdict(told, error, own?.baseline ?? baseline, { ...facts, start });
  const wins = folds.filter((fold) => at(fold, current) < at(fold, 0)).length;
  const elsewhere = !own && at(steps, current) !== facts.steps;
  const text = [
    paragraph(...sentences),
    paragraph(
      `This was measured by ${source}: the model was fitted to a part of the ${facts.unit}s and judged on the rest.`,
      model.kind === "lincde" &&
        model.centering &&
        "The model of the mean was not fitted anew, so the figures may be optimistic.",
      "clusters" in model &&
        "Whole groups were held out, so this is how well it does for a new group.",
      folds.length > 1 &&
        baseline !== undefined &&
        `It beat the guess in ${wins} of ${folds.length} trials.`,
      first === 1 &&
        baseline !== undefined &&
        "The model after a single step stands in for the guess.",
      elsewhere &&
        `The figures are for ${plural(at(steps, current), "step")}, the nearest to the model's ${facts.steps} that was judged.`,
      validation.guided &&
        "The same trials guided the model's choices, so the figures are a little optimistic.",
    ),
  ];
  const lineOf = (risks: number[]) => ({ x: steps, y: risks.map(measure.of) });
  const chart = lineChart(
    {
      x: { title: "Steps", kind: "count" },
      y: { title: measure.name },
      lines: [lineOf(mean)],
      others: folds.slice(0, 25).map(lineOf),
      rules: [{ x: facts.steps, label: "this model" }],
    },
    { width: 420, height: 170 },
  );
  const caption = `The error on held-out ${facts.unit}s as the model grows. Lower is better.${folds.length > 1 ? " Grey lines are single trials, and blue is their mean." : ""}`;
  const picture = await draw({ chart, description: "Held-out error by number of steps", caption });
  const useless = error >= (own?.baseline ?? baseline ?? Infinity);
  return {
    section: section(title, html`<div class="beside"><div>${text}</div>${picture}</div>`),
    tiles,
    warnings: [
      ...(useless
        ? [
            `On new ${facts.unit}s the model does no better than ${start}. Do not rely on its effects.`,
          ]
        : []),
      ...(own ? [] : advice(validation)),
      ...validation.warnings.map(({ message }) => message),
    ],
  };
}
