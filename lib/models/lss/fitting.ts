import { at, isRecord } from "../../arrays";
import { stepLength } from "../../boost/options";
import type { Planner } from "../../boost/plans";
import { warnOfSmoothing } from "../../boost/smoothing";
import { learnSides } from "../../data/learning/sides";
import { otherColumns } from "../../data/other-columns";
import { Table } from "../../data/table";
import { expressionOf } from "../../data/variable";
import { columnName, perRow } from "../../data/weights";
import { InputError } from "../../errors";
import { deparse, deparseFormula } from "../../formula/deparse";
import { type ModelFormula, readFormula, separateOffset } from "../../formula/formula";
import { namesIn } from "../../formula/syntax";
import { runJob } from "../../native/jobs";
import { mapSteps, runSteps } from "../../native/steps";
import { type Checked, number, oneOf, optional, withDefault } from "../../options";
import { traced } from "../../text/trace";
import { collectInto, type Warn, type Warning } from "../../warnings";
import { type Covariate, covariatesOf } from "./covariates";
import { checkCustomLaw } from "./diagnostics";
import {
  JointFit,
  type JointSettings,
  type JointTraining,
  needsBaseline,
  problemOf,
} from "./joint-fit";
import type { Law } from "./law";
import { isByRow, type OffsetOptions, offsetChecks, rememberedOf, startsOf } from "./offsets";
import { byParameter, extent, lssChecks, perParameter, totalOf } from "./options";
import { lawFor } from "./response";
import { readJointTraining } from "./training";

/** How a model was asked for: enough to print it, and to read its training data again. */
export interface LssOrigin {
  formulas: string[];
  response: string;
  /** The name of the column of weights, if they were a column and not an array. */
  weights?: string;
  oobWeights?: string;
  covariates: Covariate[];
  warnings: Warning[];
}

/** Whether it is one formula, and not an object with one for each parameter. */
function isSingle(value: unknown, { parameters }: Law): boolean {
  const isKey = (key: string) =>
    isRecord(value) && key in value && parameters.every(({ name }) => name !== key);
  return !isRecord(value) || isKey("response") || isKey("terms");
}

function readFormulas(given: unknown, family: Law): ModelFormula[] {
  if (isSingle(given, family)) {
    const shared = readFormula(given);
    // An offset() in it belongs to the first parameter only.
    return family.parameters.map((_, k) => (k === 0 ? shared : separateOffset(shared).rest));
  }
  const readOne = (value: unknown, name: string): ModelFormula => {
    if (value === undefined) throw new InputError("BAD_FORMULA", `${name} is missing.`);
    return readFormula(value);
  };
  const formulas = byParameter(family.parameters, () => readOne)(given, "formula");
  const responses = [...new Set(formulas.map(({ response }) => deparse(response)))];
  if (responses.length === 1) return formulas;
  const got = responses.join(" and ");
  throw new InputError("BAD_FORMULA", `All formulas must have one response, but have ${got}.`);
}

/** By name a step length may be 0, which holds that parameter still. */
function readStepLengths(given: unknown, { parameters }: Law): number[] {
  const check = isRecord(given) ? number({ atLeast: 0, atMost: 1 }) : stepLength;
  return perParameter(parameters, check)(given, "nu");
}

type JointOptions = Checked<typeof lssChecks>;

/** The options that may differ between the parameters, as lists over them. */
function readByParameter(
  formula: unknown,
  options: JointOptions & OffsetOptions,
  learn = (written: ModelFormula) => written,
) {
  const { family, method, gradients } = options;
  if (gradients !== undefined && method === "cyclic")
    throw new InputError("BAD_OPTION", 'gradients applies only to method "noncyclic".');
  const formulas = readFormulas(formula, family);
  const target = extent(family.parameters, method)(options.mstop ?? 100, "mstop");
  const nu = readStepLengths(options.nu ?? 0.1, family);
  const fitted = formulas.map(learn);
  const written = fitted.map((own) => separateOffset(own).offset);
  const starts = startsOf(family.parameters, written, options);
  const givenOffsets = Float64Array.from(starts, (own) =>
    typeof own === "number" ? own : Number.NaN,
  );
  options.signal?.throwIfAborted();
  return { formulas, fitted, target, nu, givenOffsets, starts };
}

/** The same for a model that takes no offsets by row. */
export function readJointOptions(formula: unknown, options: JointOptions) {
  const { starts, fitted, ...read } = readByParameter(formula, options);
  if (!starts.some(isByRow)) return read;
  throw new InputError(
    "UNSUPPORTED",
    "This model takes no offset() and no offsets by row. The option offsets sets a constant for each parameter.",
  );
}

type JointRequest = Omit<ReturnType<typeof readJointOptions>, "formulas"> &
  Pick<JointSettings, "structures" | "selection" | "rowOffsets"> & { training: JointTraining };

/** Fits terms that are built on one list of columns. */
export async function fitJointly(
  { target, nu, givenOffsets, rowOffsets, structures, selection, training }: JointRequest,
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
    rowOffsets,
    selection,
  };
  checkCustomLaw(settings, training, warn);
  const request = {
    ...problemOf(settings, training, target),
    givenOffsets,
    oobWeights: training.oobWeights,
    baseline: needsBaseline(settings),
  };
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

/** The options of the models of a table's rows. */
export const tabularChecks = {
  ...lssChecks,
  offset: offsetChecks.offset,
  risk: withDefault(oneOf("inbag", "oobag"), "inbag"),
  oobWeights: optional(perRow),
};

function withResponse(family: Law, formula: unknown, table: Table): Law {
  if (!family.ofShares) return family;
  const [first] =
    isRecord(formula) && !isSingle(formula, family) ? Object.values(formula) : [formula];
  return lawFor(family, readFormula(first).response, table);
}

/** Everything before the first await is synchronous, so the data are copied before the call returns. */
export async function fitDistributional(
  formula: unknown,
  data: unknown,
  planner: Planner,
  given: Checked<typeof tabularChecks> & { objects?: Record<string, unknown> },
): Promise<{ fit: JointFit; origin: LssOrigin }> {
  const { weights, oobWeights } = given;
  const outOfBag = given.risk === "oobag";
  if (oobWeights !== undefined && !outOfBag)
    throw new InputError("BAD_OPTION", 'oobWeights applies only with risk: "oobag".');
  const table = new Table(data, { objects: given.objects });
  const family = withResponse(given.family, formula, table);
  const options = { ...given, family };
  const warnings: Warning[] = [];
  const warn = collectInto(warnings);
  const learn = (written: ModelFormula): ModelFormula => learnSides(written, table, warn);
  const { formulas, fitted, starts, ...asked } = readByParameter(formula, options, learn);
  const byRow = starts.map((start) => (isByRow(start) ? rememberedOf(start) : null));
  const sources = byRow.flatMap((own) => own?.source ?? []);
  const taken = [weights, oobWeights, ...sources.flatMap((own) => namesIn(expressionOf(own)))];

  const { response } = at(fitted, 0);
  const plans = fitted.map((own) =>
    planner(separateOffset(own).rest.summands, table, otherColumns(table, own, taken), response),
  );
  if (plans.some(({ margins }) => margins?.length))
    throw new InputError("UNSUPPORTED", "%O% cannot be a term here. Use %X% on the full rows.");
  const { frame, training, selection } = readJointTraining(
    table,
    plans.flatMap(({ variables }) => variables),
    { family, response, starts, weights, oobWeights, outOfBag },
    warn,
  );
  const covariates = covariatesOf(table, frame, sources);
  const structures = await runSteps(
    mapSteps(plans, (plan) => plan.build(frame, warn)),
    options,
  );

  const rowOffsets = training.offsets && byRow;
  const fit = await fitJointly(
    { ...asked, rowOffsets, structures, selection, training },
    options,
    warn,
  );
  const origin = {
    formulas: formulas.map(deparseFormula),
    response: deparse(response),
    weights: columnName(weights),
    oobWeights: columnName(oobWeights),
    covariates,
    warnings,
  };
  return { fit, origin };
}
