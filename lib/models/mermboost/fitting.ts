import { at } from "../../arrays";
import { Fit } from "../../boost/fit";
import type { Origin } from "../../boost/origin";
import { stoppingOf } from "../../boost/steering";
import { mergeOffsets, offsetSource, readTraining } from "../../boost/training";
import { dropEmptyLevels } from "../../data/column";
import { evaluate } from "../../data/evaluate";
import type { TrainingFrame } from "../../data/frame";
import { testedForGaps } from "../../data/learning/complete-rows";
import { learnSides } from "../../data/learning/sides";
import { readVariable } from "../../data/learning/variables";
import { otherColumns } from "../../data/other-columns";
import { Table } from "../../data/table";
import { columnName } from "../../data/weights";
import { InputError } from "../../errors";
import { deparse, deparseFormula, labelOf } from "../../formula/deparse";
import { expandTerms } from "../../formula/expand";
import { type ModelFormula, separateOffset } from "../../formula/formula";
import { callOf, type Expression, isCall, namesIn } from "../../formula/syntax";
import { checkLimit } from "../../limits";
import { runJob } from "../../native/jobs";
import { runSteps } from "../../native/steps";
import type { Checked } from "../../options";
import type { Plan } from "../../terms/structure";
import { traced } from "../../text/trace";
import { collectInto, type Warning } from "../../warnings";
import {
  type FixedSettings,
  lossOf,
  type MixedDesign,
  type PlanSource,
  plannerOf,
  withRandomDesign,
} from "./design";
import { type Distribution, namedFamily, readDistribution } from "./families";
import { arrangeGroupings, countEffects, type Grouping, type TermDesign } from "./groupings";
import type { mixedChecks } from "./options";
import {
  mostEffects,
  mostTerms,
  numericSlopes,
  type RandomTerm,
  separateRandom,
} from "./random-term";

/** All that a mixed model holds beside its Fit. */
export interface MixedParts {
  origin: Origin;
  design: MixedDesign;
  distribution: Distribution;
  plan: PlanSource;
}

type Options = Checked<typeof mixedChecks> & { objects?: Record<string, unknown> };

/** The columns that a variable is computed from: age, for log(age). */
function rawVariables(expression: Expression, table: Table): Expression[] {
  if (isCall(expression, "column")) return [expression];
  if (expression.type === "call")
    return expression.args.flatMap(({ name, value }) => (name ? [] : rawVariables(value, table)));
  const isColumn = expression.type === "name" && table.has(expression.name);
  return isColumn && evaluate(expression, table).values.length === table.rows ? [expression] : [];
}

/**
 * The variables that the random part reads, and how to find them once they have been read. The levels
 * of a slope are those of the table, or of the `complete` rows if these are known.
 */
function planRandom(random: RandomTerm[], fixed: Plan, table: Table, complete?: TrainingFrame) {
  const firstColumn = (variable: Expression) => at(readVariable(variable, table).columns, 0).column;
  const planned = random.map((term) => ({
    term,
    // Numbers label clusters too.
    clusters: term.factors.map((own) => (firstColumn(own).levels ? own : callOf("factor", own))),
    ...numericSlopes(term, (slope) => {
      const { levels } = dropEmptyLevels(firstColumn(slope)).column;
      return levels && complete ? complete.variable(slope).levels : levels;
    }),
  }));
  // A column whose gaps the formula fills would lose those rows, so what is made of it stands in.
  const tested = testedForGaps(fixed.variables);
  const isPlain = (variable: Expression) => !namesIn(variable).some((own) => tested.has(own));
  const covariates = fixed.variables.flatMap((variable) => [
    ...(isPlain(variable) ? rawVariables(variable, table) : [variable]),
    // The numbers behind factor(year) would protect only a trend.
    ...(variable.type === "call" && firstColumn(variable).levels ? [variable] : []),
  ]);
  return {
    variables: [
      ...planned.flatMap(({ clusters, slopes, factors }) => [...clusters, ...slopes, ...factors]),
      ...covariates,
    ],
    locate(frame: TrainingFrame): Pick<MixedDesign, "read" | "groupings" | "covariates"> {
      const position = (variable: Expression): number => frame.variable(variable).position;
      const groupings = new Map<string, Pick<Grouping, "group" | "factors" | "terms">>();
      for (const { term, clusters, slopes } of planned) {
        const factors = clusters.map(position);
        const key = factors.toSorted().join();
        const group = term.factors.map(labelOf).join(":");
        const grouping = groupings.get(key) ?? { group, factors, terms: [] };
        const columns = slopes.flatMap((slope) => frame.columnsOf(slope));
        const whole = { intercept: term.intercept, slopes: columns.map((own) => own.position) };
        checkLimit(countEffects(whole), mostEffects, `The number of random effects of ${group}`);
        grouping.terms.push(...(term.correlated ? [whole] : uncorrelated(whole)));
        groupings.set(key, grouping);
      }
      const written = [...groupings.values()];
      const terms = written.flatMap((grouping) => grouping.terms);
      checkLimit(
        terms.length,
        mostTerms,
        "With one for each effect of ||, the number of random terms",
      );
      return {
        read: frame.variables.length,
        groupings: arrangeGroupings(written, frame.variables, frame.columns),
        covariates: [
          ...new Set(covariates.flatMap((own) => frame.columnsOf(own)).map((own) => own.position)),
        ],
      };
    },
  };
}

/** A term for each effect. */
function uncorrelated({ intercept, slopes }: TermDesign): TermDesign[] {
  const lone = slopes.map((slope) => ({ intercept: false, slopes: [slope] }));
  return intercept ? [{ intercept, slopes: [] }, ...lone] : lone;
}

function checkResponse({ response }: ModelFormula, { name }: Distribution): void {
  if (isCall(response, "Surv"))
    throw new InputError("UNSUPPORTED", `A mixed model has no family for ${deparse(response)}.`);
  if (!isCall(response, "cbind") || name === "binomial") return;
  const problem = `The family ${name} takes a response of one column, not ${deparse(response)}.`;
  throw new InputError("UNSUPPORTED", `${problem} For successes and failures use "binomial".`);
}

/** Everything before the first await is synchronous, so the data are copied before the call returns. */
export async function fitMixed(
  given: ModelFormula,
  data: unknown,
  settings: FixedSettings,
  options: Options,
): Promise<{ fit: Fit; parts: MixedParts }> {
  const stopping = stoppingOf(options, options.risk === "oobag");
  options.signal?.throwIfAborted();
  const warnings: Warning[] = [];
  const warn = collectInto(warnings);
  const distribution = readDistribution(options.family, warn);
  checkResponse(given, distribution);
  const { weights, oobWeights, objects = {} } = options;
  const table = new Table(data, { objects });
  const formula = learnSides(given, table, warn);
  const { rest, offset: written } = separateOffset(formula);
  const offset = mergeOffsets(options.offset, written) ?? 0;
  const rowOffset = typeof offset === "number" ? undefined : offset;
  const { fixed, random } = separateRandom(rest.summands);

  const others = otherColumns(table, formula, [
    weights,
    oobWeights,
    options.offset,
    ...random.flatMap(({ factors }) => factors.flatMap(namesIn)),
  ]);
  let dot: string[] | undefined;
  const dotted = (): string[] => {
    dot ??= others();
    return dot;
  };
  const linear = settings.kind === "glmermboost" ? expandTerms(fixed, dotted) : undefined;
  if ((linear?.terms ?? fixed).length === 0) {
    const advice = "For random effects alone, give mermboost the term 1, as in y ~ 1 + (1 | id).";
    throw new InputError("BAD_FORMULA", `The formula has no terms to boost. ${advice}`);
  }
  const plan = plannerOf(settings, objects)(fixed, table, dotted, formula.response);
  if (plan.margins?.length)
    throw new InputError("UNSUPPORTED", "A mixed model cannot have %O% terms. Use %X%.");
  if (linear && !linear.intercept)
    warn("INTERCEPT_KEPT", "glmermboost always has an intercept; the formula cannot remove it.");
  const request = {
    response: formula.response,
    family: namedFamily(distribution),
    weights,
    oobWeights,
    outOfBag: options.risk === "oobag",
    offset: rowOffset,
  };
  const readWith = ({ variables }: Pick<Plan, "variables">) =>
    readTraining(table, { variables: [...plan.variables, ...variables] }, request, warn);
  const guess = planRandom(random, plan, table);
  const read = readWith(guess);
  if (read.selection.kept && options.naAction === "fail") {
    const dropped = warnings.find(({ code }) => code === "ROWS_DROPPED")?.message;
    const problem = 'naAction is "fail", and rows are incomplete.';
    throw new InputError("BAD_DATA", `${problem} With "omit": ${dropped}`);
  }
  // Dropping incomplete rows may take a level from a slope.
  const randomPlan = read.selection.kept ? planRandom(random, plan, table, read.frame) : guess;
  const { frame, training, levels, selection } =
    randomPlan.variables.length === guess.variables.length ? read : readWith(randomPlan);
  const trials = isCall(formula.response, "cbind");
  const design = { fixed: settings, dot: dot ?? [], trials, ...randomPlan.locate(frame) };
  const structure = await runSteps(plan.build(frame, warn, "fitted"), options);
  const rows = withRandomDesign(training, design);

  if (distribution.name === "nBinomial" && distribution.theta === undefined) {
    const { name, link, ...family } = lossOf(distribution, design, structure.variables).description;
    // Scaled steps start from the best constant on top of the offset, so the shape is found there.
    const start =
      options.stepRule === "scaled"
        ? { family: { ...family, fixedIntercept: true }, offset: rows.offset }
        : { family };
    const request = { ...start, response: rows.response, weights: rows.weights };
    distribution.theta = await runJob("mixed.theta", request, {
      ...options,
      onProgress: undefined,
    });
  }
  const fit = await Fit.run(
    {
      family: lossOf(distribution, design, structure.variables),
      structure,
      levels,
      selection,
      nu: options.nu,
      stepRule: options.stepRule,
      mstop: options.mstop,
      givenOffset: typeof offset === "number" ? offset : undefined,
      stopping,
      optimizer: { kind: "descent" },
    },
    rows,
    traced(options),
    warn,
  );
  const origin = {
    formula: deparseFormula(given),
    response: deparse(formula.response),
    weights: columnName(weights),
    oobWeights: columnName(oobWeights),
    offset: offsetSource(rowOffset),
    warnings,
  };
  return { fit, parts: { origin, design, distribution, plan: planSourceOf(plan) } };
}

/** A closure of its own, so that the model does not hold on to the user's data. */
function planSourceOf(plan: Plan): PlanSource {
  return () => plan;
}
