import { binColumns, binCount, binningOf, heldByBin } from "../../boost/binning";
import { warnOfDoubledOffset } from "../../boost/diagnostics";
import { Fit } from "../../boost/fit";
import { describeOptimizer } from "../../boost/optimizers";
import type { boostChecks } from "../../boost/options";
import type { Origin } from "../../boost/origin";
import type { Planner } from "../../boost/plans";
import { type Steering, stoppingOf, weightsWithValidation } from "../../boost/steering";
import { mergeOffsets, offsetSource, readTraining } from "../../boost/training";
import { validationRows } from "../../boost/validation";
import { learnSides } from "../../data/learning/sides";
import { otherColumns } from "../../data/other-columns";
import { Table } from "../../data/table";
import { columnName } from "../../data/weights";
import { InputError } from "../../errors";
import { spelledOut } from "../../families/response";
import { deparse, deparseFormula } from "../../formula/deparse";
import { type ModelFormula, separateOffset } from "../../formula/formula";
import { runSteps } from "../../native/steps";
import type { Checked } from "../../options";
import { repeatPerClass } from "../../terms/per-class";
import { traced } from "../../text/trace";
import { collectInto, type Warning } from "../../warnings";

/** Everything before the first await is synchronous, so the data are copied before the call returns. */
export async function fitBoosted(
  given: ModelFormula,
  data: unknown,
  planner: Planner,
  options: Checked<typeof boostChecks> & Steering & { objects?: Record<string, unknown> },
): Promise<{ fit: Fit; origin: Origin }> {
  const { family, weights, oobWeights, mstop, nu, stepRule } = options;
  options.signal?.throwIfAborted();
  const warnings: Warning[] = [];
  const warn = collectInto(warnings);
  const text = deparseFormula(given);
  const table = new Table(data, { objects: options.objects, ragged: text.includes("%O%") });
  const response = spelledOut(given.response, table, family.responseKind);
  const formula = learnSides({ ...given, response }, table, warn);
  const idxOob = validationRows(options, table.rows, warn);
  const outOfBag = options.risk === "oobag" || idxOob !== undefined;
  const stopping = stoppingOf(options, outOfBag);
  const { rest, offset: written } = separateOffset(formula);
  const offset = mergeOffsets(options.offset, written);
  const [givenOffset, rowOffset] =
    typeof offset === "number" ? [offset, undefined] : [undefined, offset];

  const plan = planner(
    rest.summands,
    table,
    otherColumns(table, formula, [weights, oobWeights, options.offset, family.column]),
    formula.response,
  );
  const request = {
    response: formula.response,
    family,
    ...weightsWithValidation(idxOob, options, table),
    outOfBag,
    offset: rowOffset,
  };
  const { frame, training, levels, selection } = readTraining(table, plan, request, warn);
  const level = givenOffset === 0 ? "given" : undefined;
  const built = await runSteps(plan.build(frame, warn, level), options);
  const structure =
    levels && family.predictorPerClass ? repeatPerClass(built, levels, frame) : built;
  if (structure.grid && selection.kept) {
    throw new InputError(
      "BAD_DATA",
      "A grid cannot lose rows. Fill its gaps with any number and give them the weight 0.",
    );
  }

  const optimizer = describeOptimizer(options.optimizer ?? { name: "coordinateDescent" });
  const binning = options.binRoot
    ? binningOf(structure, binCount(frame.rows, options.binRoot))
    : undefined;
  if (binning) {
    training.columns = await runSteps(binColumns(training.columns, structure, binning), options);
    structure.terms = heldByBin(structure, binning, { family, optimizer });
  }
  await runSteps(warnOfDoubledOffset(family, training, warn), options);
  const settings = { family, structure, levels, nu, stepRule, mstop, givenOffset, selection };
  const fit = await Fit.run(
    { ...settings, stopping, optimizer, binning },
    training,
    traced(options),
    warn,
  );
  const sources = {
    weights: columnName(weights),
    oobWeights: columnName(oobWeights),
    offset: offsetSource(rowOffset),
    idxOob,
  };
  return {
    fit,
    origin: { formula: text, response: deparse(formula.response), ...sources, warnings },
  };
}
