import { type Data, Table } from "../../data/table";
import { InputError } from "../../errors";
import type { Formula } from "../../formula/formula";
import { fitModel, withDefaults } from "../../persist/tuning";
import { fitTrees } from "./fitting";
import { BtModel } from "./model";
import type { BtOptions } from "./options";

/** R's defaults take whole steps with leaves of one row, which fit noise from the first tree on. */
function soundSettings(given: Record<string, unknown>, data: unknown): unknown {
  const rival = ["cvFolds", "foldsId"].find((name) => given[name] !== undefined);
  if (rival)
    throw new InputError("BAD_OPTION", `With nIter "auto", give folds in place of ${rival}.`);
  if (given.keepData === false)
    throw new InputError("BAD_OPTION", 'nIter "auto" needs the rows; leave out keepData.');
  const minbucket = Math.max(5, Math.min(100, Math.round(new Table(data).rows / 100)));
  const depth = given.interactionDepth === null && { maxdepth: 4 };
  const treeControl = withDefaults(given.treeControl, { minbucket, cp: -Infinity, ...depth });
  return withDefaults({ ...given, treeControl }, { shrinkage: 0.1, bagFraction: 0.8 });
}

/**
 * Boosts regression trees on a Tweedie response under a log link, as for claim frequencies and
 * sizes. Each tree is fitted to the response itself, not to a gradient.
 */
export async function bt(formula: Formula, data: Data, options?: BtOptions): Promise<BtModel> {
  const settle = (given: Record<string, unknown>): unknown => soundSettings(given, data);
  return fitModel(
    options,
    { steps: "nIter", data, seeded: true, settle },
    async (given) => new BtModel(await fitTrees(formula, data, given)),
  );
}
