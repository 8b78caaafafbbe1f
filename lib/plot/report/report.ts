import type { Term } from "../../contract/term";
import { type UnseenLevels, unseenLevels } from "../../data/encode";
import type { Data } from "../../data/table";
import { InputError } from "../../errors";
import type { AnyModel } from "../../models/load";
import type { CyclicCrossValidation } from "../../models/lss";
import {
  anything,
  boolean,
  type Check,
  integer,
  optional,
  readOptions,
  refuse,
  text,
  withDefault,
} from "../../options";
import { descriptionOf, presented } from "../../persist/model";
import type { CrossValidation } from "../../resample/risk";
import type { ResampleOptions } from "../../resample/run";
import { figure, percent, shortened } from "../../text/labels";
import { presentationOf } from "../arguments";
import { foldChecks } from "../fold-bands";
import { columnShares } from "../importance";
import { type AnyCrossValidation, isCrossValidation } from "../risk";
import { curvesSection } from "./curves";
import { effectsSection } from "./effects";
import { examplesSection } from "./examples";
import { drawing } from "./figures";
import { html, type Markup, page, paragraph } from "./html";
import { qualitySection } from "./quality";
import { scoresOf } from "./scores";
import {
  decisionsSection,
  densitySection,
  groupsSection,
  importanceSection,
  settingsSection,
  unusedColumns,
  warningsSection,
} from "./sections";
import { validationOf } from "./validation";
import { type Tile, verdictOf } from "./verdict";

/** The options of report(). Progress counts the folds of its cross-validation. */
export interface ReportOptions extends ResampleOptions {
  /** @default "A model of" and the response */
  title?: string;
  /** A table with the target, on which the model is judged in place of cross-validation. */
  test?: Data;
  /** With `test`: what a category that training never saw does. @default as in the model's predict() */
  unseenLevels?: UnseenLevels;
  /**
   * A result of this model's cvrisk(), for the error along the steps; or false never to refit.
   * @default what tuning stored, or else a cross-validation if the model has its rows
   */
  risk?: CrossValidation | CyclicCrossValidation | false;
  /** The number of folds, for a new cross-validation. @default those that tuned the model, or 10, and 5 above 2000 rows */
  folds?: number;
  /** For any folds that have to be drawn. @default 1, so that the same model gives the same page */
  seed?: number;
  /** The most terms whose effects are drawn. @default 12 */
  maxEffects?: number;
  /** Whether three training rows are explained and three curves drawn, which shows their values. @default true */
  examples?: boolean;
}

const risk: Check<AnyCrossValidation | false> = (value, name) =>
  value === false || isCrossValidation(value)
    ? value
    : refuse(name, "a result of cvrisk(), or false", value);

const checks = {
  title: optional(text),
  risk: optional(risk),
  test: anything,
  unseenLevels: optional(unseenLevels),
  maxEffects: withDefault(integer({ atLeast: 0, atMost: 1000 }), 12),
  examples: withDefault(boolean, true),
  ...foldChecks,
};

function tile(value: string, meaning: string): Markup {
  const strong =
    value.length > 14
      ? html`<strong class="long">${value}</strong>`
      : html`<strong>${value}</strong>`;
  return html`<div class="tile">${strong}<span>${meaning}</span></div>`;
}

/** No column "matters most" if the model does not beat a guess, or if two share a term's credit alike. */
function columnTiles(terms: readonly Term[], doubtful: boolean, fitted: string): Tile[] {
  const shares = columnShares(terms);
  const all = shares.length + unusedColumns(terms).length;
  const [first, second] = shares.map(({ share }) => percent(share));
  const leading = shares
    .slice(0, doubtful || all < 2 || first === second ? 0 : 1)
    .map(
      ({ name, share }): Tile => [
        shortened(name, 22),
        `matters most, with ${percent(share)} of the credit`,
      ],
    );
  return [...leading, [`${shares.length} of ${all}`, `columns in use, fitted on ${fitted}`]];
}

/**
 * Explains any model on one self-contained HTML page, with no scripts and no requests: how well it
 * predicts new rows, what matters, how each term acts, what was fitted, and the warnings.
 */
export async function report(fitted: AnyModel, given?: ReportOptions): Promise<string> {
  const live = presentationOf("report", fitted);
  const { title: named, maxEffects, examples, ...settings } = readOptions("report", given, checks);
  const rival = (["risk", "test"] as const).find((name) => settings[name] !== undefined);
  if (rival && (settings.folds ?? settings.seed) !== undefined)
    throw new InputError(
      "BAD_OPTION",
      `folds and seed are for the report's own cross-validation; leave out ${rival}.`,
    );
  if (settings.unseenLevels && settings.test === undefined)
    throw new InputError("BAD_OPTION", "unseenLevels applies only together with test.");
  settings.signal?.throwIfAborted();
  const model = live.frozen();
  const presentation = model[presented]();
  const { target, steps, training, inputs, constantHasOffsets } = descriptionOf(model);
  const name = shortened(target.name, 120);
  const words = presentation.words(name);
  const terms = presentation.terms(true);

  const validation = await validationOf(model, settings);
  const exposed =
    constantHasOffsets || (training?.exposure ?? validation.rows?.predicted.exposure) !== undefined;
  const subject = { target, units: `${words.unit}s`, exposed };
  if (inputs.offset && !exposed && validation.figure)
    validation.account.push(
      "The constant lacks the model's offset, which may account for its lead.",
    );
  const scores = scoresOf(validation, target);
  const verdict = validation.figure && verdictOf(validation.figure, subject, scores?.own.r2);
  const alarm = verdict?.alarm;
  const doubtful = alarm !== undefined;
  const tiles = [
    ...(verdict?.tiles ?? []),
    ...columnTiles(terms, doubtful, `${figure(words.rows)} ${subject.units}`),
  ];
  const own = model.warnings.filter(({ code }) => !doubtful || code !== "NO_SIGNAL");
  const warnings = [...new Set([...validation.warnings, ...own.map(({ message }) => message)])];
  const refits = (validation.refits ?? []).map((refit) => refit[presented]().terms(true));

  const { outcome } = target;
  const reading = [...words.reading];
  if (outcome.type === "survival")
    reading.push(
      `Here a higher prediction is ${outcome.rises === "time" ? "a later" : "an earlier"} event.`,
    );

  const draw = drawing(settings.signal);
  const { rmseOf, groups, decisions } = presentation;
  const title = named ?? `A model of ${name}`;
  return page(title, [
    html`<header><h1>${title}</h1>${alarm && html`<p class="alarm" role="alert">${alarm}</p>`}${paragraph(words.method, "It was built in many small steps.")}</header>\n`,
    html`<div class="tiles">${tiles.map(([value, meaning]) => tile(value, meaning))}</div>\n`,
    warningsSection(warnings),
    await qualitySection({ ...subject, validation, verdict, scores, steps, rmseOf }, draw),
    await importanceSection(terms, doubtful, draw),
    await effectsSection({ terms, refits, reading, most: maxEffects }, draw),
    groups && (await groupsSection(groups(), draw)),
    await densitySection(presentation, name, draw),
    examples && (await curvesSection(model, settings, draw)),
    examples && !doubtful && steps > 0 && (await examplesSection(model, draw)),
    decisions && decisionsSection(decisions()),
    settingsSection(model, name),
    html`<footer>Made by statboost.${warnings.length === 0 && !doubtful && " There were no warnings."}</footer>`,
  ]);
}
