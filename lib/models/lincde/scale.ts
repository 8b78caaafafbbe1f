import { mapped } from "../../data/values";
import { InputError } from "../../errors";

/** The scale on which a density's bins are equal, and on which all of its fit is kept. */
export interface Scaled {
  /** Absent for the response's own. */
  binScale?: "log";
}

/** From the response's scale to that of the bins. */
export function toBins({ binScale }: Scaled, values: Float64Array): Float64Array {
  return binScale ? mapped("log", values) : values;
}

/** From the scale of the bins to the response's, as a copy. */
export function fromBins({ binScale }: Scaled, values: Float64Array): Float64Array {
  return binScale ? mapped("exp", values) : values.slice();
}

/** Edges that a user gave, on the scale of the bins. */
export function givenEdges(
  scale: Scaled,
  edges: Float64Array | undefined,
): Float64Array | undefined {
  if (!edges || !scale.binScale) return edges;
  const logarithms = edges.map(Math.log);
  if (logarithms.every((edge, k) => edge > (logarithms[k - 1] ?? -Infinity))) return logarithms;
  throw new InputError(
    "BAD_OPTION",
    'With binScale "log", splitPointYTest must be positive, with logarithms that rise.',
  );
}
