import type { Effect } from "../../contract/effect";
import { labelOf, ranked, type Term } from "../../contract/term";
import { shortened } from "../../text/labels";
import { commonDomains, effectChart } from "../charts/effect";
import { bandedEffects } from "../jackknife";
import { panelSize } from "../spec";
import type { Draw } from "./figures";
import { type Content, html, paragraph, section } from "./html";
import { describeEffect } from "./wording";

interface EffectsShown {
  terms: readonly Term[];
  /** The terms of each fold's model. */
  refits: readonly (readonly Term[])[];
  /** Sentences on how to read the charts. */
  reading: readonly string[];
  most: number;
}

/** A pair of numbers has a surface for each class, and dozens would bury the rest of the page. */
const mostSurfaces = 6;
const settings = { rug: true, center: true, eachClass: true };

function numericAxes({ axes }: Effect): number {
  return axes.filter((axis) => "values" in axis).length;
}

/** The effects of the most important terms, and how many terms those are. */
async function chosenEffects({ terms, refits, most }: EffectsShown, pause: () => Promise<void>) {
  const effects: Effect[] = [];
  let [count, surfaces] = [0, 0];
  for (const term of ranked(terms)) {
    if (count === most) break;
    await pause();
    const own = bandedEffects(term, refits, settings);
    const more = own.filter((effect) => numericAxes(effect) === 2).length;
    if (more > 1 && surfaces + more > mostSurfaces) continue;
    surfaces += more;
    count++;
    effects.push(...own.map((effect) => ({ ...effect, name: shortened(labelOf(term), 60) })));
  }
  return { effects, count };
}

export async function effectsSection(shown: EffectsShown, draw: Draw): Promise<Content> {
  const { effects, count } = await chosenEffects(shown, draw.pause);
  if (effects.length === 0) return false;
  const domains = commonDomains(effects);
  const pictures = await draw.figures(
    ...effects.map((effect) => {
      // A legend, or a list of labels, takes some of the column's width.
      const narrow = effect.axes.length > 0 && numericAxes(effect) !== 1;
      const size = { ...panelSize, width: narrow ? 205 : panelSize.width };
      return {
        chart: effectChart(effect, { ...size, domain: domains.get(effect.scale) }),
        heading: effect.name,
        description: `The effect of ${effect.name}`,
        caption: describeEffect(effect, domains.get(effect.scale)),
      };
    }),
  );
  const all = ranked(shown.terms).length;
  const rugs = effects.some(({ axes }) => axes.some((axis) => "rug" in axis && axis.rug));
  return section(
    "How each one acts",
    paragraph(
      ...shown.reading,
      effects.some(({ jackknifed }) => jackknifed) &&
        "A shaded band shows how far an effect might move with other data: two standard errors each way, from the folds.",
      rugs && "Ticks along the bottom mark the data; trust a curve less where they are few.",
      effects.some((effect) => numericAxes(effect) === 2) &&
        "A surface also covers combinations that no row has, often in its corners; there it means nothing.",
      "These are patterns in the data, not proof of cause.",
      count < all && `Of the ${all} terms in use, ${count} of the most important are drawn.`,
    ),
    html`<div class="figures">${pictures}</div>`,
  );
}
