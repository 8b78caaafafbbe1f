import { at } from "../../arrays";
import { rowsKept } from "../../data/frame";
import type { Data } from "../../data/table";
import { Model } from "../../persist/model";
import { copied } from "../../realm";
import { matrixRows } from "../../terms/matrices";
import type { Warning } from "../../warnings";
import { midpointsOf } from "./bins";
import type { DensityFit } from "./fit";
import type { BasisFunction, CenteringFunction } from "./options";
import { readNewRows } from "./predict";
import { fromBins } from "./scale";
import { errorReduction } from "./summary";
import { type DensityNode, describeTrees, importanceScores } from "./trees";

/** What can be read off a fitted density. Each value is a copy. */
export abstract class LincdeFields extends Model<"lincde"> {
  readonly #fit: DensityFit;

  /** Models come from the fitting functions and from loadModel(). */
  constructor(fit: DensityFit) {
    super();
    this.#fit = fit;
  }

  /** The function that fitted the model. */
  get kind(): "lincde" {
    return "lincde";
  }

  /** The formula, as text. */
  get formula(): string {
    return this.#fit.formula;
  }

  protected get fitWarnings(): Warning[] {
    return copied(this.#fit.warnings);
  }

  /** The number of rows fitted, after those with missing values were dropped. */
  get rows(): number {
    return rowsKept(this.#fit.selection);
  }

  /** The names of the covariates, in model order. */
  variableNames(): string[] {
    return this.#fit.variables.map(({ name }) => name);
  }

  /** The number of trees kept, which is fewer than asked for if boosting stopped early. */
  get nTrees(): number {
    return this.#fit.trees.length;
  }

  /** The nodes of each tree. */
  get trees(): DensityNode[][] {
    return describeTrees(this.#fit);
  }

  /** The coefficients of a model that has no trees. */
  get marginalBeta(): number[] | undefined {
    const { marginal, basis } = this.#fit;
    return marginal && basis.coefficients(marginal);
  }

  /** For each covariate, the root of the sum of its splits' gains. */
  get importanceScore(): Record<string, number> {
    return this.#byName(importanceScores(this.#fit));
  }

  /** The cuts that were tried for each covariate; none for categories. */
  get candidates(): Record<string, Float64Array> {
    return this.#byName(copied(this.#fit.cuts));
  }

  /** The midpoints of the bins; of the residuals under centering. */
  get splitMidPointY(): Float64Array {
    return fromBins(this.#fit, midpointsOf(this.#fit.edges));
  }

  /** The scale on which the bins are equal. */
  get binScale(): "linear" | "log" {
    return this.#fit.binScale ?? "linear";
  }

  /** The basis at the midpoints, a row for each. */
  get z(): number[][] {
    return this.#fit.basis.reported();
  }

  /** For the basis "nsTransform", the rows of the matrix that turns natural splines into `z`. */
  get zTransformMatrix(): number[][] | undefined {
    const { description } = this.#fit.basis;
    return description.kind === "nsTransform" ? matrixRows(description.transform) : undefined;
  }

  /** The ridge that `df` came to, for each row of a node. */
  get ridgePerRow(): number {
    return this.#fit.ridge;
  }

  /** The sufficient statistics, as they were given. */
  get basis(): "nsTransform" | "Gaussian" | BasisFunction {
    const { supplied, description } = this.#fit.basis;
    return supplied ?? (description.kind === "Gaussian" ? "Gaussian" : "nsTransform");
  }

  /** The most splits of a tree. */
  get depth(): number {
    return this.#fit.settings.depth;
  }

  /** The share of each tree that is kept. */
  get shrinkage(): number {
    return this.#fit.settings.shrinkage;
  }

  /** Whether the trees model the residuals of a fitted mean. */
  get centering(): boolean {
    return this.#fit.mean !== undefined;
  }

  /** As it was given; "function" for a user's, once the model has been saved and loaded. */
  get centeringMethod():
    | "randomForest"
    | "linearRegression"
    | "function"
    | CenteringFunction
    | undefined {
    const { mean } = this.#fit;
    return mean?.supplied?.method ?? mean?.description.kind;
  }

  /** The fitted mean, of log y for log bins. A user's is the object that their function returned. */
  get centeringModel(): { predict(newdata: Data): ArrayLike<number> } | undefined {
    const { mean } = this.#fit;
    if (!mean || mean.supplied) return mean?.supplied?.model;
    return {
      predict: (newdata) =>
        Float64Array.from(readNewRows(this.#fit, newdata, { unseenLevels: "error" }).centres ?? []),
    };
  }

  /** Under centering, the roots of the rises in mean training log density due to the mean and to the trees. */
  get errorReduction(): [number, number] | undefined {
    return errorReduction(this.#fit);
  }

  #byName<Value>(values: ArrayLike<Value>): Record<string, Value> {
    return Object.fromEntries(this.#fit.variables.map(({ name }, j) => [name, at(values, j)]));
  }
}
