import * as v from "valibot";
import { isRecord } from "../arrays";
import { matrixResponse } from "../data/matrices";
import { Table } from "../data/table";
import { expressionOf } from "../data/variable";
import { perRow } from "../data/weights";
import { InputError } from "../errors";
import { survivalParts, widthOf } from "../families/risk-sets";
import { parseExpression } from "../formula/parser";
import { type Expression, name, namesIn } from "../formula/syntax";
import { anything, type Checked, optional, readOptions } from "../options";
import { refuseWithoutData } from "../persist/given-data";
import {
  asSaved,
  count,
  expectSaved,
  header,
  parseSaved,
  source,
  warnings,
} from "../persist/schema";
import type { Fit } from "./fit";
import type { Origin } from "./origin";
import { reattach } from "./reattach";
import { fit, restoreFit } from "./schema";
import { weightsWithValidation } from "./steering";
import type { Training } from "./training";

const schema = v.strictObject({
  ...header,
  kind: v.string(),
  formula: v.string(),
  response: v.string(),
  weights: v.optional(v.string()),
  oobWeights: v.optional(v.string()),
  offset: v.optional(source),
  idxOob: v.optional(v.array(count)),
  warnings,
  fit,
});

export const dataChecks = {
  data: anything,
  weights: optional(perRow),
  oobWeights: optional(perRow),
  offset: optional(perRow),
};

/** Gives a loaded fit the rows of `options.data`. `complete` adds what a model's own loss reads. */
export function withData(
  loaded: Fit,
  origin: Origin,
  options: Checked<typeof dataChecks> & { objects?: Record<string, unknown> },
  complete?: (training: Training) => Training,
): Fit {
  const { family, path, offset: constant } = loaded.parts;
  const offset =
    typeof options.offset === "string"
      ? name(options.offset)
      : (options.offset ?? (origin.offset && expressionOf(origin.offset)));
  if ((constant === undefined) !== (offset !== undefined)) {
    throw new InputError(
      "BAD_OPTION",
      `The model was fitted ${offset ? "without" : "with"} an offset for each row; ${offset ? "leave out" : "give"} offset.`,
    );
  }
  const response = parseExpression(origin.response);
  const matrices =
    namesIn(response).includes(matrixResponse) && isRecord(options.data) ? options.data : undefined;
  const weights = weightsWithValidation(
    origin.idxOob,
    {
      weights: options.weights ?? origin.weights,
      oobWeights: options.oobWeights ?? origin.oobWeights,
    },
    new Table(matrices ? matrices.x : options.data, { objects: options.objects, ragged: true }),
  );
  const outOfBag = path.oobRisk !== undefined;
  const request = { response, family, offset, ...weights, outOfBag, complete };
  return matrices
    ? reattach(loaded, matrices.x, request, { [matrixResponse]: matrices.y })
    : reattach(loaded, options.data, request, options.objects);
}

/** Saved rows must have the start times and strata that the response names. */
function checkRiskSets(
  { response: { columns }, strata = [] }: Training,
  response: Expression,
): void {
  const { start, strata: variables = [] } = survivalParts(response);
  if (!start && variables.length === 0) return;
  const count = columns[3] && new Set(columns[3]).size;
  expectSaved(
    columns.length === widthOf(response) &&
      strata.length === variables.length &&
      strata.every((labels) => labels.length === count),
    "the start and the stratum of each row",
  );
}

export function restoreBoosted(
  saved: unknown,
  given: unknown,
  linear: boolean,
): { fit: Fit; origin: Origin } {
  const { format, version, kind, fit: savedFit, ...origin } = parseSaved(schema, saved);
  expectSaved(
    savedFit.structure.terms.every((term) => (term.kind === "columns") === linear),
    "terms of its kind",
  );
  const options = readOptions("loadModel", given, { ...dataChecks, family: anything });
  const restored = restoreFit(savedFit, options.family);
  if (savedFit.training)
    checkRiskSets(
      savedFit.training,
      asSaved(() => parseExpression(origin.response)),
    );
  const { data, weights, oobWeights, offset } = options;
  refuseWithoutData(data, { weights, oobWeights, offset });
  return { fit: data === undefined ? restored : withData(restored, origin, options), origin };
}
