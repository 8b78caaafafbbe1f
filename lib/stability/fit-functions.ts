import { limits } from "../limits";
import { type RunOptions, runChecks, runJob } from "../native/jobs";
import {
  type Checked,
  type Checks,
  integer,
  number,
  oneOf,
  readOptions,
  withDefault,
} from "../options";
import { formatTable, plural, printable, warningLines } from "../text/format";
import { collectInto, type Warn, type Warning } from "../warnings";
import { type Outcome, outcomeOfSelection, stabilityPaths } from "./frequencies";
import { readMatrix, type SelectionData } from "./matrix";
import type { LassoFamily, SelectionRule } from "./operations";
import {
  defaultPenalties,
  type LassoOptions,
  lassoChecks,
  type PenaltyGridOptions,
  penaltyGridChecks,
} from "./paths";

/** What every fit function takes. */
export interface SelectionOptions extends RunOptions {
  /** How many columns to select. */
  q: number;
}

/** The options of glmnetLasso(). */
export interface GlmnetLassoOptions extends SelectionOptions, LassoOptions, PenaltyGridOptions {
  /**
   * "conservative" selects at most q columns. "anticonservative" selects at least q, and the bound
   * on false selections then need not hold. @default "conservative"
   */
  type?: "conservative" | "anticonservative";
}

/** The options of glmnetLassoMaxCoef(). */
export interface MaxCoefOptions extends SelectionOptions, LassoOptions {
  /** The one penalty. */
  lambda: number;
}

/** What a fit function selects. Plain data. */
export interface Selection {
  /** The columns, with factors expanded. */
  names: string[];
  /** For each column, whether it is selected. */
  selected: boolean[];
  /** For each column, whether its coefficient is not 0 at each step. Step 0 is the empty model. */
  path: boolean[][];
  /** What was reduced, dropped or doubtful. */
  warnings: Warning[];
}

/** A built-in fit function with its arguments checked. */
interface Selector {
  family: LassoFamily;
  rule(q: number): SelectionRule;
  /** Why it selects fewer than q, where that deserves a warning. */
  shortfall?: string;
}

function selector<Table extends Checks>(
  checks: Table,
  make: (options: Checked<Table>) => Selector,
): { checks: Checks; read(subject: string, given: unknown): Selector } {
  return { checks, read: (subject, given) => make(readOptions(subject, given, checks)) };
}

const leastAngle = (stepwise: boolean) =>
  selector({}, () => ({
    family: "gaussian",
    rule: (steps) => ({ kind: "leastAngle", stepwise, steps }),
  }));

export const selectors = {
  larsLasso: leastAngle(false),
  larsStepwise: leastAngle(true),
  glmnetLasso: selector(
    {
      ...lassoChecks,
      ...penaltyGridChecks,
      type: withDefault(oneOf("conservative", "anticonservative"), "conservative"),
    },
    ({ type, nlambda = defaultPenalties, ...settings }) => ({
      family: settings.family,
      rule(q) {
        const end = type === "conservative" ? { pmax: q } : { dfmax: q - 1 };
        return { kind: "grid", settings: { ...settings, nlambda, ...end } };
      },
    }),
  ),
  glmnetLassoMaxCoef: selector(
    { ...lassoChecks, lambda: number({ atLeast: 0 }) },
    ({ lambda, ...settings }) => ({
      family: settings.family,
      rule: (count) => ({
        kind: "largest",
        settings: { ...settings, lambda: Float64Array.of(lambda) },
        count,
      }),
      shortfall: "no more coefficients were other than 0. Use a smaller lambda.",
    }),
  ),
};

/** The names of the built-in fit functions. */
export type FitFunctionName = keyof typeof selectors;

export function warnOfShortfall(
  selections: readonly Outcome[],
  q: number,
  reason: string | undefined,
  warn: Warn,
): void {
  const short = selections.filter(({ selected }) => selected.length < q).length;
  if (short === 0 || reason === undefined) return;
  const subject = selections.length === 1 ? "The fit" : `${short} of ${selections.length} fits`;
  warn("FEWER_THAN_Q", `${subject} selected fewer than q = ${q}: ${reason}`);
}

async function select(
  name: FitFunctionName,
  matrices: unknown,
  given: unknown,
): Promise<Selection> {
  const { q, signal, onProgress, threads, ...rest } = readOptions(name, given, {
    q: integer({ atLeast: 1, atMost: limits.terms }),
    ...runChecks,
    ...selectors[name].checks,
  });
  const { family, rule, shortfall } = selectors[name].read(name, rest);
  const warnings: Warning[] = [];
  const warn = collectInto(warnings);
  const { names, columns, y } = readMatrix(matrices, family, warn);
  const request = { columns, response: y.values, rule: rule(q) };
  const result = await runJob("lasso.select", request, { signal, onProgress, threads });
  warnOfShortfall([{ selected: result.selected }], q, shortfall, warn);

  const chosen = new Set(result.selected);
  const shares = stabilityPaths([outcomeOfSelection(result)], names.length);
  const path = names.map((_, column) => Array.from(shares?.[column] ?? [], Boolean));
  const selected = names.map((_, column) => chosen.has(column));
  return printable({ names, selected, path, warnings }, () =>
    [
      `${name} selected ${chosen.size} of ${plural(names.length, "column")}`,
      formatTable(
        ["column"],
        names.filter((_, column) => selected[column]).map((label) => [label]),
      ),
      ...warningLines(warnings),
    ].join("\n"),
  );
}

/** The lasso's first q least-angle steps. A column that leaves uses up a step. */
export function larsLasso(matrices: SelectionData, options: SelectionOptions): Promise<Selection> {
  return select("larsLasso", matrices, options);
}

/** Adds, q times, the column most correlated with the residual of least squares. */
export function larsStepwise(
  matrices: SelectionData,
  options: SelectionOptions,
): Promise<Selection> {
  return select("larsStepwise", matrices, options);
}

/** Lowers the lasso's penalty along a grid until q columns are selected. */
export function glmnetLasso(
  matrices: SelectionData,
  options: GlmnetLassoOptions,
): Promise<Selection> {
  return select("glmnetLasso", matrices, options);
}

/** The q largest coefficients of the lasso at one penalty, in the columns' own units. Its path has no steps. */
export function glmnetLassoMaxCoef(
  matrices: SelectionData,
  options: MaxCoefOptions,
): Promise<Selection> {
  return select("glmnetLassoMaxCoef", matrices, options);
}

export const fitFunctions = { larsLasso, larsStepwise, glmnetLasso, glmnetLassoMaxCoef };
