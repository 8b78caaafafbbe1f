import { isRecord } from "../../arrays";
import type { ColumnInput } from "../../data/column";
import { matrixResponse } from "../../data/matrices";
import { type Data, Table } from "../../data/table";
import { InputError } from "../../errors";
import { type Formula, type ModelFormula, readFormula } from "../../formula/formula";
import { callOf, name } from "../../formula/syntax";
import { anything, readOptions } from "../../options";
import { fitModel, withDefaults } from "../../persist/tuning";
import { fitDensity } from "./fitting";
import { LincdeModel } from "./model";
import type { LincdeOptions } from "./options";
import { tableOfMatrices } from "./reading";

const everyColumn: ModelFormula = {
  response: name(matrixResponse),
  summands: [{ removed: false, expression: callOf(".") }],
};

/**
 * Estimates the whole density of a numeric response given covariates, by boosting trees that tilt
 * a prior density (LinCDE; Gao and Hastie 2022). `y ~ 1`, or `{ y }` alone, gives the marginal
 * density. The columns of a matrix `x` are named X1, X2 and so on.
 */
export function lincdeBoost(
  formula: Formula,
  data: Data,
  options?: LincdeOptions,
): Promise<LincdeModel>;
/** The same for covariates `x` and a response `y`. */
export function lincdeBoost(
  matrices: {
    /** @default none, for the marginal density */
    x?: Data;
    /** The response of each row. */
    y: ColumnInput;
  },
  options?: LincdeOptions,
): Promise<LincdeModel>;
export async function lincdeBoost(
  first: unknown,
  second?: unknown,
  third?: unknown,
): Promise<LincdeModel> {
  const matrices = isRecord(first) && ("x" in first || "y" in first) ? first : undefined;
  if (matrices && third !== undefined)
    throw new InputError("BAD_OPTION", "lincdeBoost({ x, y }, options) takes two arguments.");
  const parts = matrices && readOptions("{ x, y }", matrices, { x: anything, y: anything });
  // Held-out rows decide when to stop, so no test of a split does.
  const settle = (given: unknown): unknown => withDefaults(given, { depth: 3, alpha: 1 });
  const tunable = { steps: "nTrees", data: parts ? parts.x : second, seeded: true, settle };
  return fitModel(parts ? second : third, tunable, async (given) => {
    const formula = parts ? everyColumn : readFormula(first);
    const table = parts ? tableOfMatrices(parts) : new Table(second);
    return new LincdeModel(await fitDensity(formula, table, given));
  });
}
