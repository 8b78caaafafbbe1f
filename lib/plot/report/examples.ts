import { at, positions } from "../../arrays";
import type { Target, TrainingRows } from "../../contract/description";
import { sampleOf } from "../../contract/effect";
import { InputError } from "../../errors";
import { descriptionOf, type Model } from "../../persist/model";
import { figure, shortened } from "../../text/labels";
import { explanationChart, explanationsIn, outcomeOf } from "../waterfall";
import type { Draw, Figure } from "./figures";
import { type Content, html, paragraph, section } from "./html";

const mostBars = 6;

/** Training rows that the model treats differently: low, middling and high, or of different classes. */
function chosenRows(training: TrainingRows<Model>): [heading: string, position: number][] {
  const { weights } = training.observed;
  const predicted = training.predicted();
  const { values, probabilities = [] } = predicted;
  const rows = [...sampleOf(positions(weights.length), 200)].filter((row) => at(weights, row) > 0);
  if (probabilities.length > 2) {
    const byClass = new Map(rows.map((row) => [values[row], row]));
    return [...byClass.values()].slice(0, 3).map((row, k) => [`Example ${k + 1}`, row]);
  }
  const scores = probabilities[1] ?? predicted.scores ?? values;
  rows.sort((a, b) => at(scores, a) - at(scores, b));
  if (rows.length < 3) return [];
  const places = { "A low prediction": 0.05, "A middling one": 0.5, "A high one": 0.95 };
  return Object.entries(places).map(([heading, share]) => [
    heading,
    at(rows, Math.floor(share * rows.length)),
  ]);
}

function observedText(
  { observed }: TrainingRows<Model>,
  { outcome, classes = [] }: Target,
  row: number,
): string {
  const y = at(observed.y, row);
  if (outcome.type === "classes") return `It was “${shortened(at(classes, y), 40)}”.`;
  // The response may have several columns, of which only the first is at hand.
  if (!observed.status && outcome.type === "likelihood") return "";
  if (!observed.status) return `It was ${figure(y, 4)}.`;
  return `${observed.status[row] ? "The event came at" : "There was no event up to"} ${figure(y, 4)}.`;
}

function exampleFigures(model: Model): Figure[] {
  const { target, training } = descriptionOf(model);
  const example = training?.example;
  if (!example) return [];
  const { outcome } = target;
  const predicted =
    outcome.type === "survival" && outcome.rises === "hazard" ? "Relative hazard" : undefined;
  const byRow = chosenRows(training).map(([heading, position]) => {
    const { row, options } = example(position);
    return explanationsIn(model.explain(row, options)).map(({ parameter, explanation }, k) => ({
      chart: explanationChart(explanation, mostBars, {
        width: 170,
        title: parameter === undefined ? heading : `${heading}: ${parameter}`,
      }),
      description: `${heading}, column by column`,
      caption: `${outcomeOf(explanation, parameter ?? predicted)}. ${k === 0 ? observedText(training, target, position) : ""}`,
    }));
  });
  // One parameter to a line of the page.
  return positions(byRow[0]?.length ?? 0).flatMap((k) => byRow.map((figures) => at(figures, k)));
}

export async function examplesSection(model: Model, draw: Draw): Promise<Content> {
  let figures: Figure[];
  try {
    figures = exampleFigures(model);
  } catch (error) {
    // A model that cannot predict its target, such as one whose own functions were not given again.
    if (error instanceof InputError && ["UNSUPPORTED", "NEEDS_DATA"].includes(error.code))
      return false;
    throw error;
  }
  if (figures.length === 0) return false;
  return section(
    "A few rows, explained",
    paragraph(
      "Each chart takes one training row from the model's start, with any offset, to its own prediction.",
      "Orange bars raise it, and blue ones lower it.",
      "Unlike the effects above, they are not centred.",
    ),
    html`<div class="figures">${await draw.figures(...figures)}</div>`,
  );
}
