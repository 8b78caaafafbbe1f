import { at, isRecord } from "../../arrays";
import { stepLength } from "../../boost/options";
import type { Planner } from "../../boost/plans";
import { warnOfSmoothing } from "../../boost/smoothing";
import { readTraining, type Training } from "../../boost/training";
import { otherColumns } from "../../data/other-columns";
import { Table } from "../../data/table";
import { columnName } from "../../data/weights";
import { InputError } from "../../errors";
import { deparse, deparseFormula } from "../../formula/deparse";
import { type ModelFormula, readFormula, separateOffset } from "../../formula/formula";
import { runJob } from "../../native/jobs";
import { mapSteps, runSteps } from "../../native/steps";
import { type Checked, optional } from "../../options";
import { traced } from "../../text/trace";
import { collectInto, type Warn, type Warning } from "../../warnings";
import { type Covariate, covariatesOf } from "./covariates";
import { onLinkScale, type ParameterDefinition, parametersOf, trainingFamily } from "./families";
import { JointFit, type JointSettings, problemOf } from "./joint-fit";
import { byParameter, extent, type lssChecks, perParameter, totalOf } from "./options";

/** How a model was asked for: enough to print it, and to read its training data again. */
export interface LssOrigin {
  formulas: string[];
  response: string;
  /** The name of the column of weights, if they were a column and not an array. */
  weights?: string;
  covariates: Covariate[];
  warnings: Warning[];
}

function readFormulas(given: unknown, parameters: readonly ParameterDefinition[]): ModelFormula[] {
  const isSingle = (value: unknown): boolean =>
    !isRecord(value) || "response" in value || "terms" in value;
  const readOne = (value: unknown, name: string): ModelFormula => {
    if (value === undefined) throw new InputError("BAD_FORMULA", `${name} is missing.`);
    return readFormula(value);
  };
  const formulas = perParameter(parameters, readOne, isSingle)(given, "formula");
  const responses = [...new Set(formulas.map(({ response }) => deparse(response)))];
  if (responses.length > 1) {
    const got = responses.join(" and ");
    throw new InputError("BAD_FORMULA", `All formulas must have one response, but have ${got}.`);
  }
  if (formulas.some((formula) => separateOffset(formula).offset)) {
    throw new InputError(
      "UNSUPPORTED",
      "offset() cannot be a term here. The option offsets sets a constant for each parameter.",
    );
  }
  return formulas;
}

type JointOptions = Checked<typeof lssChecks>;

/** The options that may differ between the parameters, as lists over them. */
export function readJointOptions(formula: unknown, options: JointOptions) {
  const { family, method, gradients } = options;
  if (gradients !== undefined && method === "cyclic")
    throw new InputError("BAD_OPTION", 'gradients applies only to method "noncyclic".');
  const parameters = parametersOf(family);
  const formulas = readFormulas(formula, parameters);
  const target = extent(parameters, method)(options.mstop ?? 100, "mstop");
  const nu = perParameter(parameters, stepLength)(options.nu ?? 0.1, "nu");
  const offsets = byParameter(parameters, ({ link }) => optional(onLinkScale(link)));
  const givenOffsets = Float64Array.from(offsets(options.offsets, "offsets"), Number);
  options.signal?.throwIfAborted();
  return { formulas, target, nu, givenOffsets };
}

type JointRequest = Omit<ReturnType<typeof readJointOptions>, "formulas"> &
  Pick<JointSettings, "structures" | "selection"> & { training: Training };

/** Fits terms that are built on one list of columns. */
export async function fitJointly(
  { target, nu, givenOffsets, structures, selection, training }: JointRequest,
  options: JointOptions,
  warn: Warn,
): Promise<JointFit> {
  const { family, method, stabilization, gradients } = options;
  const lagged = gradients !== "current";
  const settings: JointSettings = {
    family,
    stabilization,
    method,
    lagged,
    structures,
    nu,
    stepRule: options.stepRule,
    givenOffsets,
    selection,
  };
  const request = { ...problemOf(settings, training, target), givenOffsets };
  const { terms, ...solution } = await runJob("lss.fit", request, traced(options));
  for (const [k, own] of terms.entries()) warnOfSmoothing(own, at(solution.smoothing, k), warn);
  return new JointFit({
    ...settings,
    ...solution,
    structures: structures.map((structure, k) => ({ ...structure, terms: at(terms, k) })),
    total: totalOf(target),
    training,
  });
}

/** Everything before the first await is synchronous, so the data are copied before the call returns. */
export async function fitDistributional(
  formula: unknown,
  data: unknown,
  planner: Planner,
  options: JointOptions & { objects?: Record<string, unknown> },
): Promise<{ fit: JointFit; origin: LssOrigin }> {
  const { family, weights } = options;
  const { formulas, ...asked } = readJointOptions(formula, options);
  const warnings: Warning[] = [];
  const warn = collectInto(warnings);
  const table = new Table(data, { objects: options.objects });
  const plans = formulas.map((own) =>
    planner(own.summands, table, otherColumns(table, own, [weights])),
  );
  if (plans.some(({ margins }) => margins?.length))
    throw new InputError("UNSUPPORTED", "%O% cannot be a term here. Use %X% on the full rows.");
  const { response } = at(formulas, 0);
  const { frame, training, selection } = readTraining(
    table,
    { variables: plans.flatMap(({ variables }) => variables) },
    { response, family: trainingFamily(family), weights },
    warn,
  );
  const covariates = covariatesOf(table, frame);
  const structures = await runSteps(
    mapSteps(plans, (plan) => plan.build(frame, warn)),
    options,
  );

  const fit = await fitJointly({ ...asked, structures, selection, training }, options, warn);
  const origin = {
    formulas: formulas.map(deparseFormula),
    response: deparse(response),
    weights: columnName(weights),
    covariates,
    warnings,
  };
  return { fit, origin };
}
