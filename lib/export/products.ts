import { at, positions } from "../arrays";
import type { Margin, Product } from "../contract/equation";
import { minus, type Node, node, pick, scaled, sum } from "./nodes";
import { correlationWith, type RadialMargin } from "./radial";
import { remembered } from "./remembered";
import { curvesOf } from "./splines";

type SplineMargin = Extract<Margin, { type: "spline" }>;

/** Gives the value of any product. Those with a spline in common share its B-splines. */
export function productWriter(): (product: Product, valueAt: (column: number) => Node) => Node {
  const splinesOf = remembered((x: Node) =>
    remembered(
      (margin: SplineMargin) => {
        const curve = curvesOf(margin, x);
        const column = remembered((j: number) =>
          curve(new Float64Array(margin.size).fill(1, j, j + 1)),
        );
        return { curve, column };
      },
      ({ degree, outside, knots }) => `${degree} ${outside} ${knots.join()}`,
    ),
  );

  return ({ margins, coefficients }, valueAt) => {
    const varying = margins.filter(
      (margin) => "columns" in margin || valueAt(margin.column).type !== "constant",
    );
    // A curve takes a polynomial for each knot. Where there would be many curves, one coefficient
    // for each B-spline is shorter.
    const curves = varying.slice(0, -1).reduce((count, { size }) => count * size, 1);

    const correlationsOf = remembered((margin: RadialMargin) => {
      const point = Array.from(margin.columns, valueAt);
      return remembered((knot: number) => correlationWith(margin, point, knot));
    });
    const columnsOf = (margin: Exclude<Margin, { type: "indicator" }>): ((j: number) => Node) => {
      if (margin.type === "spline") return splinesOf(valueAt(margin.column))(margin).column;
      if (margin.type === "radial") return correlationsOf(margin);
      return (j) => minus(valueAt(at(margin.columns, j)), margin.centres?.[j] ?? 0);
    };

    const contract = ([margin, ...inner]: Margin[], own: Float64Array): Node => {
      if (!margin) return node(at(own, 0));
      if (own.every((coefficient) => coefficient === 0)) return node(0);
      if (margin.type === "spline" && inner.length === 0 && curves === 1)
        return splinesOf(valueAt(margin.column))(margin).curve(own);
      const stride = own.length / margin.size;
      const parts = positions(margin.size).map((j) =>
        contract(inner, own.subarray(j * stride, (j + 1) * stride)),
      );
      if (margin.type === "indicator")
        return pick(valueAt(margin.column), margin.first === 1 ? [0, ...parts] : parts);
      const column = columnsOf(margin);
      return sum(parts.map((part, j) => scaled(part, column(j))));
    };
    return contract(margins, coefficients);
  };
}
