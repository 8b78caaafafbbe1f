import { at, isRecord } from "../../arrays";
import { rowsKept } from "../../data/frame";
import { matrixResponse } from "../../data/matrices";
import { Table } from "../../data/table";
import { expressionOf } from "../../data/variable";
import { InputError, listed } from "../../errors";
import { parseExpression } from "../../formula/parser";
import { anything, type Checked, callback, optional, readOptions } from "../../options";
import { notTheTrainingData, recodeColumns } from "../../persist/given-data";
import { expectSaved, haveLength, parseSaved } from "../../persist/schema";
import { applyBasis, Basis } from "./basis";
import { midpointsOf } from "./bins";
import { Mean } from "./centering";
import { codedRows, type DensityFit, fingerprintOf, predictorOf, type TrainingRows } from "./fit";
import type { BasisFunction, PriorFunction } from "./options";
import { readRows, tableOfMatrices } from "./reading";
import { type SavedDensity, savedDensity } from "./schema";
import { centeringModel } from "./supplied";

const checks = {
  data: anything,
  basis: optional(callback<BasisFunction>()),
  prior: optional(callback<PriorFunction>()),
  centeringModel: optional(centeringModel),
};

function checkShapes(saved: SavedDensity): void {
  const { variables, cuts, trees, marginal, mean, basis, edges, training, selection } = saved;
  const width = variables.length;
  expectSaved(
    cuts.length === width && saved.fingerprint.length === width + 1,
    "cuts and a fingerprint for each covariate",
  );
  expectSaved(
    marginal
      ? trees.length === 0 && saved.logLikelihood.length === 2
      : saved.logLikelihood.length === trees.length + 1,
    "a log-likelihood for each step",
  );
  expectSaved(
    basis.kind !== "function" || basis.z.rows === edges.length - 1,
    "a basis on the bins",
  );
  expectSaved(!mean === !saved.baselines, "baselines together with a mean");
  expectSaved(
    !mean || mean.kind === "function" || mean.importance.length === width,
    "the mean's importance for each covariate",
  );
  expectSaved(!saved.binScale || saved.responseRange[0] > 0, "a positive response for log bins");
  if (!training) return;
  const { columns, y, centres } = training;
  const rows = rowsKept(selection);
  expectSaved(
    columns.length === width && !centres === !mean && haveLength(rows, [...columns, y, centres]),
    "training columns of one length",
  );
}

function checkSupplied(saved: SavedDensity, options: Checked<typeof checks>): void {
  const parts = { basis: saved.basis, prior: saved.prior, centeringModel: saved.mean };
  const names = ["basis", "prior", "centeringModel"] as const;
  const needs = names.filter((name) => parts[name]?.kind === "function");
  expectSaved(needs.join() === saved.needs.join(), "a list of the functions that it needs");
  const lacking = needs.filter((name) => !options[name]);
  if (lacking.length > 0) {
    throw new InputError(
      "BAD_OPTION",
      `The model was fitted with your own ${listed(lacking)}, which JSON cannot hold. ` +
        `Load it with loadModel(json, { ${needs.join(", ")} }).`,
    );
  }
  const needless = names.find((name) => options[name] && !needs.includes(name));
  if (needless) throw new InputError("BAD_OPTION", `The model has no use for ${needless}.`);
  if (saved.basis.kind !== "function" || !options.basis) return;
  if (!agree(applyBasis(options.basis, midpointsOf(saved.edges)).values, saved.basis.z.values))
    throw new InputError("BAD_OPTION", "basis is not the function that the model was fitted with.");
}

/** Up to the last digits, in which Math.log and its kin may differ between machines. */
function agree(given: Float64Array, saved: Float64Array): boolean {
  const near = (value: number, k: number): boolean =>
    Math.abs(value - at(saved, k)) <= 1e-12 * Math.max(1, Math.abs(value));
  return given.length === saved.length && given.every(near);
}

function reattach(fit: DensityFit, data: unknown): TrainingRows {
  const { variables, mean } = fit;
  const response = parseExpression(fit.response);
  const matrices = response.type === "name" && response.name === matrixResponse && isRecord(data);
  const table = matrices ? tableOfMatrices(data) : new Table(data);
  const { frame, y } = readRows(table, response, variables.map(expressionOf), () => {});
  const training = { columns: recodeColumns(frame, variables), y };
  const { given, kept } = fit.selection;
  const sameRows = frame.selection.given === given && frame.rows === rowsKept({ given, kept });
  if (!sameRows || !agree(fingerprintOf(training), fit.fingerprint))
    throw notTheTrainingData("they have other values, or another order");
  return { ...training, centres: mean?.predict(codedRows(variables, training), true) };
}

export function restore(json: unknown, given: unknown): DensityFit {
  const saved = parseSaved(savedDensity, json);
  checkShapes(saved);
  const options = readOptions("loadModel", given, checks);
  checkSupplied(saved, options);
  const { format, version, kind, needs, ...plain } = saved;
  const supplied = options.centeringModel && { model: options.centeringModel };
  const fit: DensityFit = {
    ...plain,
    basis: new Basis(saved.basis, saved.edges, options.basis),
    priorFunction: options.prior,
    mean: saved.mean && new Mean(saved.mean, saved.variables, supplied),
  };
  // Compiling checks every tree.
  predictorOf(fit);
  if (!supplied) fit.mean?.compiled();
  return options.data === undefined ? fit : { ...fit, training: reattach(fit, options.data) };
}
