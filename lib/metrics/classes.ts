import { call } from "../native/addon";
import type { ClassMetrics, ClassRows } from "./operations";

export function classMetrics({ codes, probabilities, weights }: ClassRows): ClassMetrics {
  return call("metrics.classes", { codes, probabilities, weights });
}
