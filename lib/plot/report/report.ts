import { at } from "../../arrays";
import { InputError } from "../../errors";
import type { AnyModel } from "../../models/load";
import type { CyclicCrossValidation } from "../../models/lss";
import { jointFit } from "../../models/lss/joint-fit";
import {
  type Check,
  integer,
  optional,
  readOptions,
  refuse,
  text,
  withDefault,
} from "../../options";
import type { CrossValidation } from "../../resample/risk";
import { type ResampleOptions, resampleChecks } from "../../resample/run";
import { checkModel } from "../arguments";
import { sharesOf } from "../importance";
import { figure, percent, shortened } from "../labels";
import { type AnyCrossValidation, isCrossValidation } from "../risk";
import { labelOf } from "../terms/effect";
import { ranked, termsOf } from "../terms/kinds";
import { factsOf } from "./facts";
import { drawing } from "./figures";
import { html, type Markup, page, paragraph, section, table } from "./html";
import { qualityOf, type Tile } from "./quality";
import {
  choicesSection,
  coefficientTable,
  definitions,
  densitySection,
  effectsSection,
  groupsSection,
  importanceSection,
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

/** A view that later training of the model leaves alone. */
function frozen(model: AnyModel): AnyModel {
  if (model.kind === "bt" || model.kind === "lincde") return model;
  if (jointFit in model)
    return model.at(
      model[jointFit].parts.method === "cyclic" ? model.mstop : model[jointFit].parts.total,
    );
  return model.at(model.mstop);
}

/**
 * Explains any model on one self-contained HTML page, with no scripts and no requests: what was
 * fitted, how well it predicts new rows, what matters, how each term acts, and the warnings.
 */
export async function report(fitted: AnyModel, given?: ReportOptions): Promise<string> {
  checkModel("report", fitted);
  const { title: named, maxEffects, ...settings } = readOptions("report", given, checks);
  if (settings.risk !== undefined && (settings.folds ?? settings.seed) !== undefined)
    throw new InputError(
      "BAD_OPTION",
      "folds and seed are for the report's own cross-validation; leave out risk.",
    );
  settings.signal?.throwIfAborted();
  const model = frozen(fitted);
  const facts = factsOf(model);
  const all = termsOf(model, true);
  const terms = ranked(all);
  const unused = all.filter(({ selected, constant }) => !selected && !constant);

  const draw = drawing(settings.signal);
  const quality = await qualityOf(model, facts, await validationOf(model, facts, settings), draw);
  const [first] = terms;
  const tiles: Tile[] = [
    ...quality.tiles,
    ...(first
      ? [
          [
            shortened(labelOf(first), 22),
            `matters most, with ${percent(at(sharesOf(terms), 0))} of the credit`,
          ] as Tile,
        ]
      : []),
    [
      `${terms.length} of ${terms.length + unused.length}`,
      `terms in use, fitted on ${figure(facts.rows)} ${facts.unit}s`,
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
    await importanceSection(terms, unused, draw),
    await effectsSection(model, facts, terms, maxEffects, draw),
    "clusters" in model && (await groupsSection(model, draw)),
    model.kind === "lincde" && (await densitySection(model, facts, draw)),
    model.kind === "autoboost" && choicesSection(model.choices),
    section(
      "What was fitted",
      definitions([
        ["Outcome", facts.target],
        [facts.unit === "row" ? "Rows" : "Curves", figure(facts.rows)],
        ...facts.settings,
      ]),
      coefficientTable(model),
    ),
    html`<footer>Made by statboost.${warnings.length === 0 && " There were no warnings."}</footer>`,
  ]);
}
