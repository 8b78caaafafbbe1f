import type { DenseMatrix } from "../../../binding";
import { at, concatenate, isArrayLike } from "../../arrays";
import { InputError, quote } from "../../errors";
import { checkLimit } from "../../limits";
import { call } from "../../native/addon";
import { matrixRows } from "../../terms/matrices";
import { intervalOf, midpointsOf } from "./bins";
import { type BasisFunction, type CheckedOptions, densityLimits } from "./options";

type BasisDescription =
  | { kind: "nsTransform"; transform: DenseMatrix }
  /** Fitted as u and u² for u = (y - centre) / scale, and reported for y and y². */
  | { kind: "Gaussian"; centre: number; scale: number }
  /** Its values at the midpoints tell whether a function given again is the same. */
  | { kind: "function"; z: DenseMatrix };

function squares(y: Float64Array): DenseMatrix {
  return { rows: y.length, columns: 2, values: concatenate([y, y.map((value) => value * value)]) };
}

export function applyBasis(basis: BasisFunction, y: Float64Array): DenseMatrix {
  const result: unknown = basis(y.slice());
  const rows: unknown[] = Array.isArray(result) ? result : [];
  const columns = isArrayLike(rows[0]) ? rows[0].length : 0;
  if (rows.length !== y.length || columns === 0) {
    const expected = `an array of numbers for each of the ${y.length} values it is given`;
    throw new InputError("BAD_OPTION", `basis must return ${expected}, got ${quote(result)}.`);
  }
  checkLimit(columns, densityLimits.basisFunctions, "The number of basis functions");
  const values = new Float64Array(y.length * columns);
  for (const [i, row] of rows.entries()) {
    const cells = isArrayLike(row) ? Array.from(row) : [];
    if (cells.length !== columns || !cells.every(Number.isFinite))
      throw new InputError("BAD_OPTION", `basis must give ${columns} finite numbers at ${y[i]}.`);
    for (const [k, cell] of cells.entries()) values[k * y.length + i] = Number(cell);
  }
  return { rows: y.length, columns, values };
}

/** The sufficient statistics of a model, for the bins that it was fitted on. */
export class Basis {
  readonly description: BasisDescription;
  readonly supplied: BasisFunction | undefined;
  /** At the midpoints, as it is fitted. */
  readonly z: DenseMatrix;
  readonly #midpoints: Float64Array;

  static choose({ basis, splineDf = 10, ridge }: CheckedOptions, edges: Float64Array): Basis {
    if (typeof basis === "function")
      return new Basis(
        { kind: "function", z: applyBasis(basis, midpointsOf(edges)) },
        edges,
        basis,
      );
    if (basis === "nsTransform") {
      const transform = call("lincde.splineTransform", { size: splineDf });
      return new Basis({ kind: basis, transform }, edges);
    }
    // The path penalises the coefficients of y and y² themselves, so it must keep their units.
    const [low, high] = intervalOf(edges);
    const [centre, scale] = ridge === "path" ? [0, 1] : [(low + high) / 2, (high - low) / 2];
    return new Basis({ kind: basis, centre, scale }, edges);
  }

  constructor(description: BasisDescription, edges: Float64Array, supplied?: BasisFunction) {
    this.description = description;
    this.supplied = supplied;
    this.#midpoints = midpointsOf(edges);
    this.z = description.kind === "function" ? description.z : this.at(this.#midpoints);
  }

  get size(): number {
    return this.z.columns;
  }

  at(y: Float64Array): DenseMatrix {
    const { description, supplied } = this;
    if (description.kind === "Gaussian")
      return squares(y.map((value) => (value - description.centre) / description.scale));
    if (description.kind === "nsTransform") {
      const [first, last] = intervalOf(this.#midpoints);
      const places = y.map((value) => (value - first) / (last - first));
      return call("lincde.splineBasis", { transform: description.transform, places });
    }
    const z = supplied && applyBasis(supplied, y);
    if (z?.columns === this.size) return z;
    throw new InputError("BAD_OPTION", `basis must always give ${this.size} numbers for a value.`);
  }

  /** At the midpoints, a row for each. */
  reported(): number[][] {
    return matrixRows(this.description.kind === "Gaussian" ? squares(this.#midpoints) : this.z);
  }

  /** Fitted coefficients as those of reported(). */
  coefficients(beta: Float64Array): number[] {
    if (this.description.kind !== "Gaussian") return [...beta];
    const { centre, scale } = this.description;
    const square = at(beta, 1) / scale ** 2;
    return [at(beta, 0) / scale - 2 * centre * square, square];
  }
}
