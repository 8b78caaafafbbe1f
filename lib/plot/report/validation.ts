import { at, evenlySpaced, firstSmallest, positions } from "../../arrays";
import { asInput } from "../../data/column";
import { FitError, InputError } from "../../errors";
import { bt } from "../../models/bt";
import type { BtModel } from "../../models/bt/model";
import { treeState } from "../../models/bt/state";
import type { AnyModel } from "../../models/load";
import { jointFit } from "../../models/lss/joint-fit";
import { cv } from "../../resample/folds";
import type { ResampleOptions } from "../../resample/run";
import { plural } from "../../text/format";
import type { Warning } from "../../warnings";
import { type AnyCrossValidation, totalOf } from "../risk";
import type { Facts } from "./facts";

/** A model's risk on rows that it was not fitted to, along its steps. */
export interface Validation {
  /** How the rows were held out, to follow "by". */
  source: string;
  /** Rising. */
  steps: number[];
  mean: number[];
  folds: number[][];
  /** The position among `steps` that is nearest to the model. */
  current: number;
  /** Set if these same rows guided the model's choices. */
  guided?: boolean;
  warnings: Warning[];
}

interface ValidationSettings extends ResampleOptions {
  risk?: AnyCrossValidation | false;
  folds?: number;
  seed?: number;
}

function nearest(steps: readonly number[], wanted: number): number {
  return firstSmallest(steps.map((step) => Math.abs(step - wanted)));
}

function ofCurve(source: string, mean: ArrayLike<number>, { steps: wanted }: Facts): Validation {
  const steps = positions(mean.length);
  return {
    source,
    steps,
    mean: Array.from(mean),
    folds: [],
    current: nearest(steps, wanted),
    warnings: [],
  };
}

function ofResult(model: AnyModel, result: AnyCrossValidation, facts: Facts): Validation {
  const { grid, risk, mean, type, warnings = [] } = result;
  const totals = grid.map(totalOf);
  const own = new Map(Object.entries(jointFit in model ? model.mstop : {}));
  const distances = grid.map((point) =>
    typeof point === "number"
      ? Math.abs(point - facts.steps)
      : Object.entries(point).reduce(
          (sum, [name, count]) => sum + Math.abs(count - (own.get(name) ?? 0)),
          0,
        ),
  );
  const current = firstSmallest(distances);
  // Of a cyclic grid's points with the same total, the model's own stands for them, or else the best.
  const chosen = new Map<number, number>();
  for (const k of [...positions(grid.length).sort((a, b) => at(mean, b) - at(mean, a)), current])
    chosen.set(at(totals, k), k);
  const order = [...chosen.values()].sort((a, b) => at(totals, a) - at(totals, b));
  const inOrder = (values: ArrayLike<number>): number[] => order.map((k) => at(values, k));
  return {
    source:
      type === "bootstrap"
        ? plural(risk.length, "bootstrap sample")
        : `cross-validation with ${plural(risk.length, "fold")}`,
    steps: inOrder(totals),
    mean: inOrder(mean),
    folds: risk.map(inOrder),
    current: order.indexOf(current),
    guided: grid.length > 1 && totalOf(result.mstop) === facts.steps,
    warnings,
  };
}

/** What was judged while the model was fitted. It is there even without the rows. */
function stored(model: AnyModel, facts: Facts): Validation | undefined {
  if (model.kind === "autoboost") {
    const { risk, stopping } = model.choices;
    return {
      ...ofCurve(`cross-validation with ${plural(stopping.folds, "fold")}`, risk, facts),
      guided: true,
    };
  }
  if (model.kind !== "bt") return undefined;
  const [{ cvError, validationError }, { init }] = [model.curves(), model];
  if (cvError) return ofCurve("cross-validation", [init.trainingError, ...cvError], facts);
  if (!validationError || init.validationError === undefined) return undefined;
  return ofCurve("a validation set", [init.validationError, ...validationError], facts);
}

/** bt cross-validates only while it fits, so its rows are fitted again. */
async function refittedTrees(
  model: BtModel,
  facts: Facts,
  cvFolds: number,
  options: ResampleOptions,
): Promise<Validation> {
  const { rows, variables, settings, trainingRows } = model[treeState];
  if (!rows) throw new InputError("NEEDS_DATA", "The model has no rows.");
  const leading = (column: Float64Array): Float64Array => column.subarray(0, trainingRows);
  const columns = variables.map(({ levels, ordered }, j) => [
    `x${j}`,
    asInput({ values: leading(at(rows.columns, j)), levels, ordered }),
  ]);
  const again = await bt(
    "y ~ .",
    { ...Object.fromEntries(columns), y: leading(rows.y) },
    {
      ...settings,
      ...options,
      weights: leading(rows.weights),
      trainFraction: 1,
      nIter: model.nIter,
      cvFolds,
    },
  );
  const curve = [again.init.trainingError, ...(again.curves().cvError ?? [])];
  return ofCurve(`cross-validation with ${plural(cvFolds, "fold")}`, curve, facts);
}

async function computed(
  model: AnyModel,
  facts: Facts,
  settings: ValidationSettings,
): Promise<Validation> {
  const { risk: _, folds: wanted, seed = 1, ...run } = settings;
  const units = "clusters" in model ? model.clusters.length : facts.rows;
  const B = Math.min(wanted ?? (facts.rows > 2000 ? 5 : 10), units);
  if (B < 2) throw new InputError("UNSUPPORTED", "There are too few rows to hold any out.");
  if (model.kind === "bt")
    return refittedTrees(model, facts, B, { ...run, ...(settings.seed !== undefined && { seed }) });
  // Going past the model shows whether it stopped too early.
  const reach = model.kind === "lincde" ? 1 : 1.5;
  const last = Math.ceil(reach * facts.steps);
  const spaced = evenlySpaced(0, last, Math.min(last, 600) + 1).map(Math.round);
  const grid = [...new Set([...spaced, facts.steps])].sort((a, b) => a - b);
  const judge = (): Promise<AnyCrossValidation> => {
    if ("clusters" in model) return model.cvrisk({ ...run, noOfFolds: B, seed, grid });
    const folds = cv(model, { type: "kfold", B, seed });
    if (!(jointFit in model) || model.method !== "cyclic")
      return (model as Extract<AnyModel, { kind: "glmboost" }>).cvrisk({ ...run, folds, grid });
    const counts = Object.entries(model.mstop);
    const points = [0, 0.1, 0.25, 0.5, 0.75, 1, 1.5].map((share) =>
      Object.fromEntries(counts.map(([name, count]) => [name, Math.ceil(share * count)])),
    );
    return model.cvrisk({ ...run, folds, grid: points as (typeof model.mstop)[] });
  };
  const validation = ofResult(model, await judge(), facts);
  // The report says itself where the risk is least; this search was not the user's.
  const warnings = validation.warnings.filter(({ code }) => code !== "SEARCH_TOO_SHORT");
  return { ...validation, guided: false, warnings };
}

/** The validation that was given, stored or can be computed; or else a sentence on why there is none. */
export async function validationOf(
  model: AnyModel,
  facts: Facts,
  settings: ValidationSettings,
): Promise<Validation | string> {
  const { risk, folds, seed } = settings;
  if (risk) return ofResult(model, risk, facts);
  const known = (folds ?? seed) === undefined ? stored(model, facts) : undefined;
  if (known) return known;
  if (risk === false) return "Cross-validation was turned off for this report.";
  try {
    return await computed(model, facts, settings);
  } catch (error) {
    const code = error instanceof InputError || error instanceof FitError ? error.code : undefined;
    if (code === "NEEDS_DATA") {
      const advice =
        "Load the model together with its data, or give the report a result of cvrisk().";
      return (
        stored(model, facts) ?? `The rows that the model was fitted on are not at hand. ${advice}`
      );
    }
    if (code === undefined) throw error;
    return `Cross-validation was not possible. ${(error as Error).message}`;
  }
}
