import type { BasisDescription } from "../../binding";
import { at, positions } from "../arrays";
import type { Variable } from "../data/variable";

function numbered(count: number): string[] {
  return positions(count).map(String);
}

function crossed(outer: readonly string[], inner: readonly string[]): string[] {
  return outer.flatMap((slow) => inner.map((fast) => `${fast}:${slow}`));
}

/** A name for each column of a fitted basis. Columns that have none are numbered from 0. */
export function columnLabels(basis: BasisDescription, variables: readonly Variable[]): string[] {
  const of = (part: BasisDescription): string[] => columnLabels(part, variables);
  switch (basis.kind) {
    case "intercept":
      return ["(Intercept)"];
    case "linear":
      return Array.from(basis.columns, (column) => at(variables, column).name);
    case "indicator": {
      const { name, levels = [] } = at(variables, basis.column);
      return levels.slice(basis.first).map((level) => name + level);
    }
    case "spline":
      return numbered(basis.knots.length - basis.degree - 1);
    case "radial":
      return numbered(basis.root.columns);
    case "beside":
      return basis.parts.flatMap(of);
    case "rowTensor":
      return crossed(of(basis.left), of(basis.right));
    case "grid":
      return crossed(of(basis.right), of(basis.left));
    case "binned":
    case "indexed":
    case "reported":
      return of(basis.basis);
    default:
      return "matrix" in basis && basis.matrix.kind === "given"
        ? numbered(basis.matrix.columns)
        : [];
  }
}
