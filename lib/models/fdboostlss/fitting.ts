import { at, isRecord } from "../../arrays";
import { Table } from "../../data/table";
import { columnName } from "../../data/weights";
import { InputError, listed } from "../../errors";
import type { Objects } from "../../formula/constants";
import { deparse, deparseFormula } from "../../formula/deparse";
import type { ModelFormula } from "../../formula/formula";
import type { Expression } from "../../formula/syntax";
import { mapSteps, runSteps } from "../../native/steps";
import type { Checked } from "../../options";
import { collectInto, type Warn, type Warning } from "../../warnings";
import type { Coder } from "../fdboost/coding";
import { type Needs, tableOf } from "../fdboost/curves";
import { buildDesign } from "../fdboost/design";
import { type CurveFit, type CurvePredictor, checkResponse, trainingOf } from "../fdboost/fitting";
import { type CurvePlan, nameObjects, planCurves } from "../fdboost/formula";
import { CurveFrame, type Layout } from "../fdboost/frame";
import { withIntercept } from "../fdboost/intercept";
import { timeformula } from "../fdboost/options";
import { type ResponseFamily, readSample, type Sample } from "../fdboost/sample";
import { fitJointly, type LssOrigin, readJointOptions } from "../lss/fitting";
import type { FittedParameter, JointFit } from "../lss/joint-fit";
import type { Law } from "../lss/law";
import { perParameter } from "../lss/options";
import { kindOf, readLawResponse } from "../lss/response";
import type { fdboostLssChecks } from "./options";

/** How a model was asked for: enough to print it, and to read its training data again. */
interface CurveLawOrigin
  extends Pick<LssOrigin, "formulas" | "response" | "weights" | "warnings">,
    Pick<CurveFit["origin"], "numInt"> {
  /** Null for a parameter without one. */
  timeformulas: (string | null)[];
}

/** A joint fit, with all that ties it to curves. Its parameters read one list of columns. Immutable. */
export interface CurveLaw {
  fit: JointFit;
  layout: Layout;
  origin: CurveLawOrigin;
  objects: Objects;
  /** Absent in a model loaded without its data. */
  sample?: Sample;
}

export function predictorOf({ layout, objects }: CurveLaw, own: FittedParameter): CurvePredictor {
  return { fit: { predictor: own.predictor, constant: own.offset }, layout, objects };
}

/** Codes curves for all parameters at once. It numbers the base-learners as the joint path does. */
export function jointCoder({ fit, layout, objects }: CurveLaw): Coder {
  const { structures } = fit.parts;
  const structure = {
    variables: at(structures, 0).variables,
    terms: structures.flatMap(({ terms }) => terms),
    learners: structures.flatMap(({ learners }) => learners),
  };
  return { structure, layout, objects };
}

export function responseFamily(family: Law, response: Expression): ResponseFamily {
  return { name: String(family), responseKind: kindOf(family, response) };
}

/** What any of the parameters reads. They must agree on the time. */
function jointNeeds(plans: readonly CurvePlan[]): Needs {
  const all = plans.map(({ needs }) => needs);
  const times = [...new Set(all.map(({ time }) => time))];
  if (times.length > 1) {
    const problem = times.includes(undefined)
      ? "either every parameter has a time or none has. An effect that is constant in time is written c(term)"
      : `all parameters must have one time, but have ${listed(times.map(String))}`;
    throw new InputError("BAD_FORMULA", `timeformula: ${problem}.`);
  }
  return {
    ...at(all, 0),
    covariates: [...new Set(all.flatMap(({ covariates }) => covariates))],
    signals: [
      ...new Map(
        all.flatMap(({ signals }) => signals).map((one) => [JSON.stringify(one), one]),
      ).values(),
    ],
    concurrent: all.flatMap(({ concurrent }) => concurrent),
  };
}

/** Builders' functions and matrices of all the formulas, under names that do not clash. */
function withNamedObjects(written: readonly ModelFormula[], given: Objects) {
  let objects = given;
  const formulas = written.map((one) => {
    const named = nameObjects(withIntercept(one), objects);
    objects = named.objects;
    return named.formula;
  });
  return { formulas, objects };
}

/** Everything before the first await is synchronous, so the data are copied before the call returns. */
export async function fitCurveLaw(
  formula: unknown,
  data: unknown,
  options: Checked<typeof fdboostLssChecks>,
): Promise<CurveLaw> {
  const { family, weights, numInt, id } = options;
  if (family.ofShares)
    throw new InputError(
      "UNSUPPORTED",
      `fdboostLSS cannot have the family ${family}, whose response has several columns.`,
    );
  const { formulas: written, ...asked } = readJointOptions(formula, options);
  const { parameters } = family;
  const isSingle = (value: unknown): boolean =>
    !isRecord(value) || value.type === "call" || value.type === "name";
  const times = perParameter(parameters, timeformula, isSingle)(options.timeformula, "timeformula");
  const { formulas, objects } = withNamedObjects(written, options.objects);
  const table = new Table(data, { objects, ragged: true });
  const plans = formulas.map((one, k) =>
    planCurves({ formula: one, timeformula: times[k], id, objects }, table),
  );
  const needs = jointNeeds(plans);
  const { response } = at(formulas, 0);
  checkResponse(response, table, at(plans, 0));

  const warnings: Warning[] = [];
  const warn = collectInto(warnings);
  const request = { needs, response, family: responseFamily(family, response), weights, numInt };
  const { learnt, ...sample } = readSample(table, request, warn);
  // A custom family has its own say in which values it takes.
  readLawResponse(family, learnt, tableOf(sample.curves.atPoints), warn);
  const variables = plans.flatMap((plan) => plan.variables);
  const frame = new CurveFrame(sample.curves, { needs, variables, objects }, warn);
  const origin: CurveLawOrigin = {
    formulas: formulas.map(deparseFormula),
    timeformulas: times.map((time) => (time ? `~ ${deparse(time)}` : null)),
    response: deparse(learnt),
    weights: columnName(weights),
    numInt: typeof numInt === "string" ? numInt : "given",
    warnings,
  };
  const alike = [origin.formulas, origin.timeformulas].every((texts) => new Set(texts).size === 1);
  const designs = mapSteps(parameters.entries(), ([k, { name }]) => {
    const own: Warn = alike ? warn : (code, message) => warn(code, `${name}: ${message}`);
    return buildDesign(at(plans, k), sample.curves, own, frame);
  });
  const structures = (await runSteps(designs, options)).map(({ structure }) => ({
    ...structure,
    variables: frame.variables,
  }));
  const training = await runSteps(trainingOf(sample, frame.columns), options);
  const selection = sample.selection.points;
  const fit = await fitJointly({ ...asked, structures, selection, training }, options, warn);
  return { fit, layout: frame.layout, origin, objects, sample };
}
