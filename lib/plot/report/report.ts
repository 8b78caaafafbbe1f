import { InputError } from "../../errors";
import type { AnyModel } from "../../models/load";
import type { CyclicCrossValidation } from "../../models/lss";
import {
  type Check,
  integer,
  optional,
  readOptions,
  refuse,
  text,
  withDefault,
} from "../../options";
import { presented } from "../../persist/model";
import type { CrossValidation } from "../../resample/risk";
import { type ResampleOptions, resampleChecks } from "../../resample/run";
import { figure, percent, shortened } from "../../text/labels";
import { presentationOf } from "../arguments";
import { columnShares } from "../importance";
import { type AnyCrossValidation, isCrossValidation } from "../risk";
import { factsOf } from "./facts";
import { drawing } from "./figures";
import { html, type Markup, page, paragraph, section, table } from "./html";
import { qualityOf, type Tile } from "./quality";
import {
  coefficientTable,
  decisionsSection,
  definitions,
  densitySection,
  effectsSection,
  groupsSection,
  importanceSection,
  unusedColumns,
} from "./sections";
import { validationOf } from "./validation";

/** The options of report(). Progress counts the folds of its cross-validation. */
export interface ReportOptions extends ResampleOptions {
  /** @default "A model of" and the response */
  title?: string;
  /**
   * A result of this model's cvrisk(), or false never to refit.
   * @default what autoboost or bt stored, or else a cross-validation if the model has its rows
   */
  risk?: CrossValidation | CyclicCrossValidation | false;
  /** The number of folds, for a cross-validation of the report's own. @default 10, or 5 above 2000 rows */
  folds?: number;
  /** For those folds. @default 1, so that the same model gives the same page */
  seed?: number;
  /** The most terms whose effects are drawn. @default 12 */
  maxEffects?: number;
}

const risk: Check<AnyCrossValidation | false> = (value, name) =>
  value === false || isCrossValidation(value)
    ? value
    : refuse(name, "a result of cvrisk(), or false", value);

const checks = {
  title: optional(text),
  risk: optional(risk),
  folds: optional(integer({ atLeast: 2, atMost: 100 })),
  seed: optional(integer({ atLeast: 0 })),
  maxEffects: withDefault(integer({ atLeast: 0, atMost: 1000 }), 12),
  ...resampleChecks,
};

const mostWarnings = 8;

function tile(value: string, meaning: string): Markup {
  const strong =
    value.length > 14
      ? html`<strong class="long">${value}</strong>`
      : html`<strong>${value}</strong>`;
  return html`<div class="tile">${strong}<span>${meaning}</span></div>`;
}

/**
 * Explains any model on one self-contained HTML page, with no scripts and no requests: what was
 * fitted, how well it predicts new rows, what matters, how each term acts, and the warnings.
 */
export async function report(fitted: AnyModel, given?: ReportOptions): Promise<string> {
  const live = presentationOf("report", fitted);
  const { title: named, maxEffects, ...settings } = readOptions("report", given, checks);
  if (settings.risk !== undefined && (settings.folds ?? settings.seed) !== undefined)
    throw new InputError(
      "BAD_OPTION",
      "folds and seed are for the report's own cross-validation; leave out risk.",
    );
  settings.signal?.throwIfAborted();
  const model = live.frozen() as AnyModel;
  const presentation = model[presented]();
  const facts = factsOf(model);
  const terms = presentation.terms(true);
  const shares = columnShares(terms);

  const draw = drawing(settings.signal);
  const quality = await qualityOf(model, facts, await validationOf(model, facts, settings), draw);
  const [first] = shares;
  const tiles: Tile[] = [
    ...quality.tiles,
    ...(first
      ? [
          [
            shortened(first.name, 22),
            `matters most, with ${percent(first.share)} of the credit`,
          ] as Tile,
        ]
      : []),
    [
      `${shares.length} of ${shares.length + unusedColumns(terms).length}`,
      `columns in use, fitted on ${figure(facts.rows)} ${facts.unit}s`,
    ],
  ];
  const warnings = [
    ...new Set([...quality.warnings, ...model.warnings.map(({ message }) => message)]),
  ];
  const further = warnings.slice(mostWarnings).map((message) => [message]);
  const title = named ?? `A model of ${facts.target}`;
  return page(title, [
    html`<header><h1>${title}</h1>${paragraph(facts.method)}</header>\n`,
    html`<div class="tiles">${tiles.map(([value, meaning]) => tile(value, meaning))}</div>\n`,
    warnings.length > 0 &&
      section(
        "Warnings",
        html`<ul class="warnings">${warnings.slice(0, mostWarnings).map((message) => html`<li>${message}</li>`)}</ul>`,
        further.length > 0 &&
          html`<details><summary>${further.length} more</summary>${table(["Warning"], further, true)}</details>`,
      ),
    quality.section,
    await importanceSection(terms, draw),
    await effectsSection(terms, presentation.words(facts.target).reading, maxEffects, draw),
    presentation.groups && (await groupsSection(presentation.groups(), draw)),
    await densitySection(presentation, facts.target, draw),
    presentation.decisions && decisionsSection(presentation.decisions()),
    section(
      "What was fitted",
      definitions([
        ["Outcome", facts.target],
        [facts.unit === "row" ? "Rows" : "Curves", figure(facts.rows)],
        ...facts.settings,
      ]),
      coefficientTable(presentation),
    ),
    html`<footer>Made by statboost.${warnings.length === 0 && " There were no warnings."}</footer>`,
  ]);
}
