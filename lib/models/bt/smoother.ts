import { at } from "../../arrays";
import { arrayOf, number } from "../../options";

/** With fewer values the local fits are degenerate. */
const fewestValues = 6;

interface Vertex {
  x: number;
  value: number;
  slope: number;
}

/** The points that halve `low` to `high` until no part has more than `most`, in order. */
function halvings(low: number, high: number, most: number): number[] {
  if (high - low + 1 <= most) return [];
  const middle = Math.floor((low + high) / 2);
  return [...halvings(low, middle, most), middle, ...halvings(middle + 1, high, most)];
}

/** A quadratic through the `count` values nearest to `x`, with tricube weights. Values sit at 1, 2, ... */
function fitVertex(values: readonly number[], x: number, count: number): Vertex {
  const first = Math.max(1, Math.min(values.length - count + 1, Math.ceil(x - count / 2)));
  const reach = Math.max(x - first, first + count - 1 - x);
  let [s0, s1, s2, s3, s4, y0, y1, y2] = [0, 0, 0, 0, 0, 0, 0, 0];
  for (let point = first; point < first + count; point++) {
    const t = (point - x) / reach;
    const w = (1 - Math.abs(t) ** 3) ** 3;
    const wy = w * at(values, point - 1);
    [s0, s1, s2, s3, s4] = [s0 + w, s1 + w * t, s2 + w * t ** 2, s3 + w * t ** 3, s4 + w * t ** 4];
    [y0, y1, y2] = [y0 + wy, y1 + wy * t, y2 + wy * t ** 2];
  }
  // The normal equations, with the quadratic coefficient eliminated.
  const [a, b, c] = [s0 - (s2 * s2) / s4, s1 - (s2 * s3) / s4, s2 - (s3 * s3) / s4];
  const [p, q] = [y0 - (s2 * y2) / s4, y1 - (s3 * y2) / s4];
  const determinant = a * c - b * b;
  return { x, value: (c * p - b * q) / determinant, slope: (a * q - b * p) / determinant / reach };
}

function hermite(left: Vertex, right: Vertex, x: number): number {
  const width = right.x - left.x;
  const t = (x - left.x) / width;
  const fromLeft = (1 - t) ** 2 * ((1 + 2 * t) * left.value + t * width * left.slope);
  return fromLeft + t ** 2 * ((3 - 2 * t) * right.value + (t - 1) * width * right.slope);
}

/**
 * The smoother behind perf("OOB"): loess (Cleveland and Grosse 1991), with local quadratics at the
 * vertices of a k-d tree and cubics between them. Fewer than 6 values come back as they are.
 */
export function smoothOob(improvements: ArrayLike<number>): Float64Array {
  const values = arrayOf(number())(improvements, "improvements");
  const size = values.length;
  if (size < fewestValues) return Float64Array.from(values);
  const span = 3.6 / Math.min(Math.max(4, size / 10), 50);
  const margin = 0.005 * (size - 1);
  const inner = halvings(1, size, Math.max(1, Math.floor(size * span * 0.2)));
  const vertices = [1 - margin, ...inner, size + margin].map((x) =>
    fitVertex(values, x, Math.floor(span * size + 1e-5)),
  );
  let cell = 0;
  return Float64Array.from(values, (_, k) => {
    while (at(vertices, cell + 1).x < k + 1) cell++;
    return hermite(at(vertices, cell), at(vertices, cell + 1), k + 1);
  });
}
