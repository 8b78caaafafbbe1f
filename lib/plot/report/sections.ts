import type { Decisions, Groups, Presentation, Setting } from "../../contract/presentation";
import type { Term } from "../../contract/term";
import { descriptionOf, type Model, presented } from "../../persist/model";
import { figure, joined, percent, shortened } from "../../text/labels";
import { densityChart, ranefCharts } from "../distributions";
import { columnShares, importanceChart, termShares } from "../importance";
import type { Draw } from "./figures";
import { type Content, html, paragraph, section, table } from "./html";

const mostBars = 15;
const mostWarnings = 8;

export async function importanceSection(
  terms: readonly Term[],
  doubtful: boolean,
  draw: Draw,
): Promise<Content> {
  const shares = columnShares(terms);
  if (shares.length === 0)
    return section("What matters", paragraph("No column has entered the model."));
  const told = shares
    .slice(0, 3)
    .map(({ name, share }) => `${shortened(name, 60)} (${percent(share)})`);
  const unused = unusedColumns(terms);
  const some = unused.slice(0, 5).map((name) => shortened(name, 60));
  const idle = joined(
    unused.length > some.length ? [...some, `${unused.length - some.length} more`] : some,
  );
  const text = [
    paragraph(
      doubtful && "Since the model does not clearly beat a guess, all of this may be noise.",
      shares.length === 1
        ? `All that it learned from the columns is due to ${told[0]}.`
        : `The largest share of what the model learned is due to ${told[0]}, followed by ${joined(told.slice(1))}.`,
    ),
    paragraph(
      "Columns that carry the same information split the credit, so a short bar does not prove that a column is unrelated.",
      unused.length > 0 && `The model has no use for ${idle}.`,
    ),
  ];
  const chart = importanceChart(shares, mostBars, { width: 270 });
  const picture = await draw.figures({ chart, description: `Importance: ${joined(told)}` });
  const rows = termShares(terms.filter(({ credits }) => credits.length > 0)).map(
    ({ name, share }) => [name, percent(share)],
  );
  const all =
    rows.length > Math.min(mostBars, shares.length) &&
    html`<details><summary>All ${rows.length} terms in use</summary>${table(["Term", "Share"], rows, true)}</details>`;
  return section(
    "What matters",
    html`<div class="beside"><div>${text}${all}</div>${picture}</div>`,
  );
}

/** Those that some term reads, and none has given any credit. */
export function unusedColumns(terms: readonly Term[]): string[] {
  const used = new Set(columnShares(terms).map(({ name }) => name));
  const read = terms.flatMap(({ credits, constant }) => (constant ? [] : credits));
  return [...new Set(read.map(([column]) => column))].filter((column) => !used.has(column));
}

export function decisionsSection({ title, settings, columns }: Decisions): Content {
  const rows = columns.map(({ name, use, reason }) => [name, use, reason]);
  return section(title, definitions(settings), table(["Column", "Used as", "Why"], rows));
}

function definitions(entries: readonly Setting[]): Content {
  return html`<dl>${entries.map(([label, value]) => html`<dt>${label}</dt><dd>${value}</dd>\n`)}</dl>`;
}

/** A linear model's coefficients, folded away. */
function coefficientTable({ coefficients }: Presentation<unknown>): Content {
  if (typeof coefficients !== "function") return false;
  const rows = coefficients().map(([name, value]) => [name, figure(value, 5)]);
  const header = ["Column", "Effect of one unit"];
  return (
    rows.length > 0 &&
    html`<details><summary>Coefficients</summary>${table(header, rows, true)}</details>`
  );
}

export async function groupsSection({ ranef, spread }: Groups, draw: Draw): Promise<Content> {
  const pictures = await draw.figures(
    ...[ranef, ...(ranef.others ?? [])].flatMap((own) => {
      const description = `The random effects of ${own.group}`;
      return ranefCharts(own, {}).map((chart) => ({ chart, description }));
    }),
  );
  return section(
    "How the groups differ",
    paragraph(...spread, "Each dot is one group."),
    html`<div class="figures">${pictures}</div>`,
  );
}

export async function densitySection(
  { densities }: Presentation<unknown>,
  target: string,
  draw: Draw,
): Promise<Content> {
  const examples = densities?.examples();
  if (!examples) return false;
  const chart = densityChart(target, examples, { height: 200 });
  return section(
    "What its predictions look like",
    paragraph(
      `The model gives each row a whole curve, which is higher where a value of ${target} is more likely.`,
    ),
    await draw.figures({ chart, description: `Densities of ${target}` }),
  );
}

export function warningsSection(warnings: readonly string[]): Content {
  if (warnings.length === 0) return false;
  const further = warnings.slice(mostWarnings).map((message) => [message]);
  return section(
    "Warnings",
    html`<ul class="warnings">${warnings.slice(0, mostWarnings).map((message) => html`<li>${message}</li>`)}</ul>`,
    further.length > 0 &&
      html`<details><summary>${further.length} more</summary>${table(["Warning"], further, true)}</details>`,
  );
}

export function settingsSection(model: Model, name: string): Content {
  const presentation = model[presented]();
  const { rows, unit, settings } = presentation.words(name);
  const { classes } = descriptionOf(model).target;
  const all: Setting[] = [
    ["Outcome", name],
    [unit === "row" ? "Rows" : "Curves", figure(rows)],
    ["Fitted by", model.kind],
    ...settings,
    ...(classes ? [["Classes", classes.join(", ")] as const] : []),
  ];
  return section(
    "What was fitted",
    definitions(all.map(([label, value]) => [label, shortened(value, 600)])),
    coefficientTable(presentation),
  );
}
