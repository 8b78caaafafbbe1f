import type { UnseenLevels } from "../../data/encode";
import { InputError } from "../../errors";
import { descriptionOf, type Model } from "../../persist/model";
import { compareCurves, curveCharts, curveKey } from "../curves";
import { panelSize } from "../spec";
import type { Draw } from "./figures";
import { type Content, html, paragraph, section } from "./html";

const headings = ["The best fitted", "A middling one", "The worst fitted"];

/** Three curves beside their predictions: of the test set if there is one, and else of training. */
export async function curvesSection(
  model: Model,
  { test, unseenLevels }: { test?: unknown; unseenLevels?: UnseenLevels },
  draw: Draw,
): Promise<Content> {
  const { curves: layout, target } = descriptionOf(model);
  if (!layout) return false;
  let compared: ReturnType<typeof compareCurves>;
  try {
    compared = compareCurves(model, layout, test, { unseenLevels });
  } catch (error) {
    // A model without its curves, or one that cannot predict its target.
    if (error instanceof InputError && ["UNSUPPORTED", "NEEDS_DATA"].includes(error.code))
      return false;
    throw error;
  }
  const curves = compared.spread(headings.length).map(compared.curveAt);
  const axes = { time: layout.time, target: target.name };
  const figures = curveCharts(curves, axes, panelSize).map((chart, k) => ({
    chart,
    heading: curves.length === headings.length ? headings[k] : undefined,
    description: `An observed curve of ${axes.target}, and its prediction`,
  }));
  return section(
    "A few curves, and their predictions",
    paragraph(
      `${curveKey(curves)}.`,
      test === undefined
        ? "The model was fitted to these curves, so it will predict new ones less well."
        : "These curves are from the test set.",
    ),
    html`<div class="figures">${await draw.figures(...figures)}</div>`,
  );
}
