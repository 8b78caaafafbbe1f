// Multiplies a basis's transforms into its coefficients, which leaves plain tensor products.
import type { BasisDescription, MatrixDescription } from "../../binding";
import { at } from "../arrays";
import type { Margin, Product } from "../contract/equation";
import { InputError } from "../errors";
import { call } from "../native/addon";

type Given = Extract<MatrixDescription, { kind: "given" }>;

function asGiven(matrix: MatrixDescription): Given {
  return matrix.kind === "given" ? matrix : { kind: "given", ...call("basis.matrix", { matrix }) };
}

export function sizeOf(basis: BasisDescription): number {
  switch (basis.kind) {
    case "intercept":
      return 1;
    case "linear":
      return basis.columns.length;
    case "indicator":
      return basis.levels - basis.first;
    case "spline":
      return basis.knots.length - basis.degree - 1;
    case "radial":
      return basis.root.columns;
    case "beside":
      return basis.parts.reduce((size, part) => size + sizeOf(part), 0);
    case "rowTensor":
    case "grid":
      return sizeOf(basis.left) * sizeOf(basis.right);
    case "transform":
      return asGiven(basis.matrix).columns;
    default:
      return sizeOf(basis.basis);
  }
}

/** The basis that reports the coefficients that were fitted. Reported ones cancel at a large mean. */
export function asFitted(basis: BasisDescription): BasisDescription {
  if (basis.kind === "reported") return asFitted(basis.basis);
  if ("parts" in basis) return { ...basis, parts: basis.parts.map(asFitted) };
  if ("left" in basis)
    return { ...basis, left: asFitted(basis.left), right: asFitted(basis.right) };
  return "basis" in basis ? { ...basis, basis: asFitted(basis.basis) } : basis;
}

/** The matrix times one axis of an array, whose later axes have `inner` entries in all. */
function along(array: Float64Array, inner: number, matrix: Given): Float64Array {
  const { rows, columns, values, rowIndex, columnIndex } = matrix;
  const outer = array.length / (columns * inner);
  const result = new Float64Array(outer * rows * inner);
  for (let entry = 0; entry < values.length; entry++) {
    const row = rowIndex?.[entry] ?? entry % rows;
    const column = columnIndex?.[entry] ?? Math.floor(entry / rows);
    for (let slow = 0; slow < outer; slow++) {
      const [to, from] = [(slow * rows + row) * inner, (slow * columns + column) * inner];
      for (let fast = 0; fast < inner; fast++)
        result[to + fast] = at(result, to + fast) + at(values, entry) * at(array, from + fast);
    }
  }
  return result;
}

/** The matrix that takes `rows` of `columns` entries, from `first` on. */
function selection(first: number, rows: number, columns: number): Given {
  const rowIndex = Array.from({ length: rows }, (_, row) => row);
  const columnIndex = rowIndex.map((row) => first + row);
  return { kind: "given", rows, columns, values: rowIndex.map(() => 1), rowIndex, columnIndex };
}

/** The coefficients have an axis for each of the `margins`, and then one for each `pending` basis. */
function expand(
  margins: Margin[],
  [basis, ...pending]: BasisDescription[],
  coefficients: Float64Array,
): Product[] {
  if (!basis) return [{ margins, coefficients }];
  const inner = pending.reduce((size, later) => size * sizeOf(later), 1);
  const through = (part: BasisDescription, matrix: Given): Product[] =>
    expand(margins, [part, ...pending], along(coefficients, inner, matrix));
  switch (basis.kind) {
    case "intercept":
      return expand(margins, pending, coefficients);
    case "linear":
    case "indicator":
    case "spline": {
      const { kind: type, ...fields } = basis;
      const margin = { type, size: sizeOf(basis), ...fields } as Margin;
      return expand([...margins, margin], pending, coefficients);
    }
    case "radial": {
      const { kind: type, smoothness, root, ...fields } = basis;
      const profile = call("basis.matern", { smoothness });
      const margin = { type, size: root.rows, profile, ...fields };
      const weights = along(coefficients, inner, { kind: "given", ...root });
      return expand([...margins, margin], pending, weights);
    }
    case "rowTensor":
      return expand(margins, [basis.left, basis.right, ...pending], coefficients);
    case "grid":
      return expand(margins, [basis.right, basis.left, ...pending], coefficients);
    case "binned":
      return expand(margins, [basis.basis, ...pending], coefficients);
    case "transform":
      return through(basis.basis, asGiven(basis.matrix));
    case "beside": {
      const size = sizeOf(basis);
      let first = 0;
      return basis.parts.flatMap((part) => {
        const own = selection(first, sizeOf(part), size);
        first += own.rows;
        return through(part, own);
      });
    }
    default:
      throw new InputError("UNSUPPORTED", `a basis of the kind ${basis.kind} cannot be exported.`);
  }
}

export function productsOf(basis: BasisDescription, coefficients: Float64Array): Product[] {
  return expand([], [basis], coefficients);
}
