// Finds the one held-out figure that a report states, and what its pictures are drawn from.
import { at, positions } from "../../arrays";
import { errorOnRows } from "../../contract/cross-validation";
import type { Measure } from "../../contract/description";
import type { Compared } from "../../contract/rows";
import type { UnseenLevels } from "../../data/encode";
import { FitError, InputError } from "../../errors";
import { compare, heldOutOf, ownFolds } from "../../persist/held-out";
import { descriptionOf, type Model, presented, recordOf, tuningOf } from "../../persist/model";
import type { ResampleOptions } from "../../resample/run";
import { plural } from "../../text/format";
import { arePartition } from "../fold-bands";
import { type AnyCrossValidation, totalOf } from "../risk";
import { adviceOnSteps, curveOfResult, nearestPoint, type RiskCurve, sourceOf } from "./risk-curve";

export interface HeldOutFigure {
  /** "loss" is the model's own, where nothing better can be had. */
  measure: Measure | "loss";
  error: number;
  /** That of the best constant, if it is known. */
  baseline?: number;
  beatsBaseline?: boolean;
}

export interface Validation {
  figure?: HeldOutFigure;
  /** Sentences on how the figure came about, or on why there is none. */
  account: string[];
  curve?: RiskCurve;
  /** Held-out rows with their predictions. */
  rows?: Compared;
  /** Models that each left out one of the folds. */
  refits?: Model[];
  warnings: string[];
}

export interface ValidationSettings extends ResampleOptions {
  risk?: AnyCrossValidation | false;
  folds?: number;
  seed?: number;
  test?: unknown;
  unseenLevels?: UnseenLevels;
}

const guided =
  "The same trials guided the model's choices, so the figures are a little optimistic.";

function measuredBy(source: string): string {
  return `This was measured by ${source}: the model was fitted to a part of the data and judged on the rest.`;
}

/** The curve that was given, or else one that fitting left behind. */
function knownCurve(model: Model, risk: ValidationSettings["risk"]): RiskCurve | undefined {
  if (risk) return curveOfResult(risk);
  const tuning = tuningOf(model);
  if (tuning) {
    const source = sourceOf(tuning.type, tuning.folds);
    return { source, steps: [...tuning.grid], mean: [...tuning.risk], folds: [] };
  }
  const { source, values } = model[presented]().recordedRisk?.() ?? {};
  if (!source || !values) return undefined;
  return { source, steps: positions(values.length), mean: values, folds: [] };
}

/** Without predictions, the loss is all there is. Its start is a baseline only if it is the best constant. */
function readOffCurve(model: Model, curve: RiskCurve): Pick<Validation, "figure" | "account"> {
  const { steps, start } = descriptionOf(model);
  const { rmseOf } = model[presented]();
  const point = nearestPoint(curve, steps);
  const valueAt = (k: number): number => rmseOf?.(at(curve.mean, k)) ?? at(curve.mean, k);
  const error = valueAt(point);
  const baseline = start && curve.steps[0] === 0 ? valueAt(0) : undefined;
  const beatsBaseline = baseline === undefined ? undefined : error < baseline;
  const account = [measuredBy(curve.source)];
  if (curve.steps[point] !== steps) {
    const judged = plural(at(curve.steps, point), "step");
    account.push(
      `The figures are for ${judged}, the nearest to the model's ${steps} that was judged.`,
    );
  }
  return { figure: { measure: rmseOf ? "rmse" : "loss", error, baseline, beatsBaseline }, account };
}

function onTestRows(model: Model, { test, unseenLevels }: ValidationSettings): Validation {
  const warnings: string[] = [];
  const onWarning = ({ message }: { message: string }) => warnings.push(`Test data: ${message}`);
  const rows = compare(model, test, { unseenLevels, onWarning });
  const figure = errorOnRows(descriptionOf(model).target, rows);
  if (Number.isNaN(figure.error))
    throw new InputError(
      "BAD_DATA",
      `test has too few rows or events to give a ${figure.measure}.`,
    );
  const account = [
    `This was measured by ${plural(rows.observed.y.length, "value")} of a test set.`,
  ];
  return { figure, account, rows, warnings };
}

/** The folds are run twice, for the curve and for the predictions. Each run is half of the progress. */
function half(second: boolean, run: ResampleOptions): ResampleOptions {
  const { onProgress } = run;
  if (!onProgress) return run;
  return {
    ...run,
    onProgress: ({ done, total, ...rest }) =>
      onProgress({ ...rest, done: Math.floor((done + (second ? total : 0)) / 2), total }),
  };
}

/** What a cross-validation of the report's own finds, or else why there was none. */
async function crossValidated(model: Model, settings: ValidationSettings): Promise<Validation> {
  const { risk, folds: count, seed, test: _, unseenLevels, ...run } = settings;
  const { training, steps } = descriptionOf(model);
  const asked = count !== undefined;
  let curve = risk || tuningOf(model) ? knownCurve(model, risk) : undefined;
  const unable = (...account: string[]): Validation => ({ account, curve, warnings: [] });
  if (risk === false) return unable("Cross-validation was turned off for this report.");
  if (!training)
    return unable(
      "The rows that the model was fitted on are not at hand.",
      "Load the model together with its data, or give the report test rows or a result of cvrisk().",
    );
  try {
    const kept = asked ? undefined : recordOf(model).folds;
    // Folds that stand in for lost ones are as many, so that each refit has as many rows as then.
    const tuning = tuningOf(model);
    const alike = tuning?.type === "kfold" ? Math.max(5, tuning.folds) : undefined;
    const folds = kept ?? (await ownFolds(model, { ...run, count: count ?? alike, seed }));
    // Random folds would flatter a model whose rows come in groups or in order of time.
    const earlier = risk?.type ?? (tuning ?? recordOf(model).tuning)?.type ?? folds.type;
    const unlike = ![folds.type, "kfold", "bootstrap", "subsampling"].includes(earlier);
    if (unlike && !asked)
      return unable(`The ${earlier} folds that judged the model are not at hand.`);
    const twice = asked || !curve;
    // Going past the model shows whether it stopped too early.
    const reach = Math.max(10, Math.ceil(1.5 * steps));
    if (twice) curve = curveOfResult(await training.judge(folds, reach, half(false, run)));
    const found = await heldOutOf(model, folds, twice ? half(true, run) : run);
    const warnings = found.warnings.map(({ message }) => message);
    if (unlike)
      warnings.push(
        `The model was tuned on ${earlier} folds; the random ones of this report may flatter it.`,
      );
    const { caveats = [] } = model[presented]().words("");
    const account = [measuredBy(sourceOf(folds.type, found.figure.folds)), ...caveats];
    const refits = arePartition(folds) ? found.refits : undefined;
    return { figure: found.figure, account, curve, rows: found.rows, refits, warnings };
  } catch (error) {
    if (!(error instanceof InputError || error instanceof FitError) || run.signal?.aborted)
      throw error;
    // That says nothing of the model, so it does not belong on its page.
    if (error.code === "EXECUTOR_FAILED") throw error;
    return unable("Cross-validation was not possible.", error.message);
  }
}

/** The figure is that of `test`; or the one stored in tuning; or of new folds; or read off a curve. */
export async function validationOf(
  model: Model,
  settings: ValidationSettings,
): Promise<Validation> {
  const { risk, test, folds } = settings;
  const { steps } = descriptionOf(model);
  const found =
    test === undefined ? await crossValidated(model, settings) : onTestRows(model, settings);
  const curve = found.curve ?? knownCurve(model, risk);
  const tuning = tuningOf(model);
  const warnings = [
    ...(curve && !tuning ? adviceOnSteps(curve, steps) : []),
    ...(risk ? (risk.warnings ?? []) : []).map(({ message }) => message),
    ...found.warnings,
  ];
  const result = { ...found, curve, warnings };
  if (found.figure && (test ?? folds) !== undefined) return result;
  if (tuning) {
    const { caveats = [] } = model[presented]().words("");
    const account = [measuredBy(sourceOf(tuning.type, tuning.folds)), ...caveats, guided];
    const error = found.figure?.error;
    if (error === undefined)
      account.push(`There are no pictures of its predictions. ${found.account[0]}`);
    else if (Math.abs(error - tuning.error) > 1e-9 * Math.abs(error))
      account.push("The further figures and the pictures are from refits made for this page.");
    // A search flatters its own winner, so a doubt from either set of folds stands.
    const beatsBaseline = tuning.beatsBaseline && found.figure?.beatsBaseline !== false;
    return { ...result, figure: { ...tuning, beatsBaseline }, account };
  }
  const { figure, account } = found.figure || !curve ? found : readOffCurve(model, curve);
  const chosen = risk && risk.grid.length > 1 && totalOf(risk.mstop) === steps;
  const optimistic =
    "Held-out rows also chose the number of steps, so the figures are a little optimistic.";
  return { ...result, figure, account: chosen ? [...account, optimistic] : account };
}
