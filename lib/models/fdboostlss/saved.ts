import * as v from "valibot";
import { parseExpression } from "../../formula/parser";
import { readOptions } from "../../options";
import { expectSaved, haveLength, parseSaved } from "../../persist/schema";
import {
  checkLayout,
  schema as curveSchema,
  type GivenData,
  loadChecks,
  readAgain,
  withGivenCurves,
} from "../fdboost/saved";
import { restoreFit, savedFit, withRows } from "../lss/saved";
import { type CurveLaw, jointCoder, predictorOf, responseFamily } from "./fitting";

const schema = v.strictObject({
  ...v.omit(curveSchema, ["formula", "timeformula", "offsetControl", "curve", "fit"]).entries,
  formulas: v.array(v.string()),
  timeformulas: v.array(v.nullable(v.string())),
  response: v.string(),
  fit: savedFit,
});

/** Gives a loaded model its curves back. They must reproduce the risk that it saved. */
function reattach(state: CurveLaw, given: GivenData): CurveLaw {
  const { fit, origin } = state;
  const response = parseExpression(origin.response);
  const family = responseFamily(fit.parts.family, response);
  const reading = { response, family, integration: origin.numInt };
  const { sample, training } = readAgain(jointCoder(state), reading, given);
  return { ...state, fit: withRows(fit, training, sample.selection.points), sample };
}

export function restore(saved: unknown, given: unknown): CurveLaw {
  const {
    format,
    version,
    kind,
    fit: parts,
    layout,
    training,
    ...origin
  } = parseSaved(schema, saved);
  const { data, objects, family, ...arrays } = readOptions("loadModel", given, loadChecks);
  expectSaved(
    !parts.training && !parts.rowOffsets && !parts.path.oobRisk && parts.family !== "DirichletLSS",
    "a fit of its kind",
  );
  const fit = restoreFit(parts, false, family);
  expectSaved(
    haveLength(fit.parameters.length, [origin.formulas, origin.timeformulas]),
    "a formula for each parameter",
  );
  const state: CurveLaw = { fit, layout, origin, objects: { ...objects } };
  for (const parameter of fit.parameters) checkLayout(predictorOf(state, parameter));
  return withGivenCurves(state, { data, ...arrays }, training, (curves) => reattach(state, curves));
}
