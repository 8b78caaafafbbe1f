import { at, evenlySpaced, positions, split } from "../../arrays";
import { interceptName } from "../../boost/coefficients";
import type { Choices } from "../../models/autoboost/choices";
import { intervalOf } from "../../models/lincde/bins";
import { densityFit } from "../../models/lincde/fit";
import type { LincdeModel } from "../../models/lincde/model";
import { ask } from "../../models/lincde/predict";
import { fromBins, toBins } from "../../models/lincde/scale";
import type { AnyModel } from "../../models/load";
import { jointFit } from "../../models/lss/joint-fit";
import type { MixedModel } from "../../models/mermboost";
import { plural } from "../../text/format";
import { commonDomains, effectChart } from "../charts/effect";
import { densityChart, ranefCharts } from "../distributions";
import { importanceChart, sharesOf } from "../importance";
import { figure, percent, shortened } from "../labels";
import { panelSize } from "../spec";
import { labelOf, sampleOf, type Term } from "../terms/effect";
import type { Facts } from "./facts";
import type { Draw } from "./figures";
import { type Content, html, paragraph, section, table } from "./html";
import { describeEffect, describeParameters, describeScale, joined } from "./wording";

const mostBars = 15;

function nameOf(term: Term): string {
  return shortened(labelOf(term), 60);
}

/** `terms` are the selected ones, ranked; `unused` are the others. */
export async function importanceSection(
  terms: readonly Term[],
  unused: readonly Term[],
  draw: Draw,
): Promise<Content> {
  if (terms.length === 0)
    return section(
      "What matters",
      paragraph("No column has entered the model, so it predicts the same for every row."),
    );
  const shares = sharesOf(terms);
  const told = terms.slice(0, 3).map((term, k) => `${nameOf(term)} (${percent(at(shares, k))})`);
  const some = unused.slice(0, 5).map(nameOf);
  const idle = joined(
    unused.length > some.length ? [...some, `${unused.length - some.length} more`] : some,
  );
  const text = [
    paragraph(
      `The largest share of what the model learned is due to ${told[0]}${told.length > 1 ? `, followed by ${joined(told.slice(1))}` : ""}.`,
    ),
    paragraph(
      "Columns that carry the same information split the credit, so a short bar does not prove that a column is unrelated.",
      unused.length > 0 && `The model has no use for ${idle}.`,
    ),
  ];
  const chart = importanceChart(terms, mostBars, { width: 270 });
  const picture = await draw({ chart, description: `Importance: ${joined(told)}` });
  const rows = terms.map((term, k) => [labelOf(term), percent(at(shares, k))]);
  const all =
    terms.length > mostBars &&
    html`<details><summary>All ${terms.length} terms in use</summary>${table(["Term", "Share"], rows, true)}</details>`;
  return section(
    "What matters",
    html`<div class="beside"><div>${text}${all}</div>${picture}</div>`,
  );
}

function reading(model: AnyModel, facts: Facts): (string | undefined)[] {
  if (model.kind === "bt")
    return [
      `Each chart shows the mean prediction of ${facts.target} if all rows had the same value in one column.`,
    ];
  if (model.kind === "lincde")
    return [
      `Each chart shows the median of ${facts.target}, and a band for the middle 80% of its values, as one column changes.`,
    ];
  if (model.kind === "fdboost") {
    return [
      "Each chart shows what one term adds to the prediction. A coefficient tells how much each point of a curve counts.",
      describeScale(facts),
    ];
  }
  return [
    "Each chart shows how the prediction moves with one column, or a pair, while the others stay the same. Higher means a higher prediction.",
    jointFit in model ? describeParameters(model.family) : describeScale(facts),
  ];
}

export async function effectsSection(
  model: AnyModel,
  facts: Facts,
  terms: readonly Term[],
  most: number,
  draw: Draw,
): Promise<Content> {
  const shown = terms.slice(0, most);
  const effects = shown.flatMap((term) =>
    term.effects({ rug: true, center: true }).map((effect) => ({ ...effect, name: nameOf(term) })),
  );
  if (effects.length === 0) return false;
  const domains = commonDomains(effects);
  const pictures = await draw(
    ...effects.map((effect) => {
      const numeric = effect.axes.filter((axis) => "values" in axis).length;
      // A legend, or a list of labels, takes some of the column's width.
      const narrow = effect.axes.length > 0 && numeric !== 1;
      const size = { ...panelSize, width: narrow ? 205 : panelSize.width };
      const chart = effectChart(effect, { ...size, domain: domains.get(effect.scale) });
      return {
        chart,
        heading: effect.name,
        description: `The effect of ${effect.name}`,
        caption: describeEffect(effect, domains.get(effect.scale)),
      };
    }),
  );
  const rugs = effects.some(({ axes }) => axes.some((axis) => "rug" in axis && axis.rug));
  return section(
    "How each one acts",
    paragraph(
      ...reading(model, facts),
      rugs && "Ticks along the bottom mark the data; trust a curve less where they are few.",
      "These are patterns in the data, not proof of cause.",
      shown.length < terms.length &&
        `The ${shown.length} most important of ${terms.length} terms are drawn.`,
    ),
    html`<div class="figures">${pictures}</div>`,
  );
}

export function choicesSection({ family, columns, interactions, stopping }: Choices): Content {
  const treatments = {
    curve: "A curve",
    categories: "Categories",
    identifier: "Left out",
    constant: "Left out",
    weak: "Left out",
  };
  const pairs = interactions.pairs.map(({ variables }) => variables.join(" × "));
  return section(
    "What autoboost chose",
    definitions([
      ["Kind of outcome", `${family.name}. ${family.reason}`],
      ["Pairs that act together", `${pairs.join(", ") || "None"}. ${interactions.reason}`],
      ["When to stop", `After ${plural(stopping.mstop, "step")}. ${stopping.reason}`],
    ]),
    table(
      ["Column", "Used as", "Why"],
      columns.map(({ column, term, treatment, reason }) => [
        term ?? column,
        treatments[treatment],
        reason,
      ]),
    ),
  );
}

export function definitions(entries: readonly (readonly [string, string])[]): Content {
  return html`<dl>${entries.map(([label, value]) => html`<dt>${label}</dt><dd>${value}</dd>\n`)}</dl>`;
}

/** A linear model's coefficients, folded away. */
export function coefficientTable(model: AnyModel): Content {
  if (model.kind !== "glmboost" && model.kind !== "glmermboost") return false;
  const rows = Object.entries(model.coef())
    .filter(([name]) => name !== interceptName)
    .map(([name, value]) => [name, figure(value, 5)]);
  const header = ["Column", "Effect of one unit"];
  return (
    rows.length > 0 &&
    html`<details><summary>Coefficients</summary>${table(header, rows, true)}</details>`
  );
}

export async function groupsSection(model: MixedModel, draw: Draw): Promise<Content> {
  const { group, names, standardDeviation, sigma } = model.varCorr();
  const spreads = names.map(
    (name, k) =>
      `${figure(at(standardDeviation, k))} in ${name === "(Intercept)" ? "their level" : `their slope on ${name}`}`,
  );
  const charts = ranefCharts(model.ranef(), {});
  const pictures = await draw(
    ...charts.map((chart) => ({ chart, description: `The random effects of ${group}` })),
  );
  return section(
    "How the groups differ",
    paragraph(
      `The ${model.clusters.length} groups of ${group} typically differ from the average one by ${joined(spreads)}.`,
      model.family.name === "gaussian" && `Within a group, rows scatter by ${figure(sigma)}.`,
      "Each dot is one group.",
    ),
    html`<div class="figures">${pictures}</div>`,
  );
}

/** Of the rows with a low, a middling and a high mean among a sample of the training rows. */
function exampleDensities(model: LincdeModel) {
  const fit = model[densityFit];
  const { variables, training } = fit;
  if (!training || variables.length === 0)
    return { curves: model.densityCurves({}), names: undefined };
  // On the model's own bins the curves would be stairs.
  const splitPointYTest = Float64Array.from(evenlySpaced(...intervalOf(fit.edges), 1000));
  const options = { unseenLevels: "error", splitPointYTest } as const;
  const answer = (columns: Float64Array[], asked: Parameters<typeof ask>[2]): Float64Array => {
    const coded = { variables, columns, rows: at(columns, 0).length };
    return ask(fit, { ...coded, centres: fit.mean?.predict(coded) }, asked, options);
  };
  const sample = training.columns.map((column) => sampleOf(column, 200));
  const means = answer(sample, { what: "mean" });
  const order = positions(means.length).sort((a, b) => at(means, a) - at(means, b));
  const rows = [0.1, 0.5, 0.9].map((share) => at(order, Math.floor(share * order.length)));
  const chosen = sample.map((column) => Float64Array.from(rows, (row) => at(column, row)));
  const range = intervalOf(toBins(fit, Float64Array.from(fit.responseRange)));
  const y = fromBins(fit, Float64Array.from(evenlySpaced(...range, 100)));
  const density = split(answer(chosen, { what: "curves", points: y }), y.length);
  return { curves: { y, density }, names: ["a low row", "a middling row", "a high row"] };
}

export async function densitySection(
  model: LincdeModel,
  { target }: Facts,
  draw: Draw,
): Promise<Content> {
  const fit = model[densityFit];
  if (!fit.training && fit.variables.length > 0) return false;
  const { curves, names } = exampleDensities(model);
  const chart = densityChart(model, curves, names, { height: 200 });
  return section(
    "What its predictions look like",
    paragraph(
      `The model gives each row a whole curve, which is higher where a value of ${target} is more likely.`,
    ),
    await draw({ chart, description: `Densities of ${target}` }),
  );
}
