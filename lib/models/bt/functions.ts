import type { Data } from "../../data/table";
import type { Formula } from "../../formula/formula";
import { fitTrees } from "./fitting";
import { BtModel } from "./model";
import type { BtOptions } from "./options";

/**
 * Boosts regression trees on a Tweedie response under a log link, as for claim frequencies and
 * sizes. Each tree is fitted to the response itself, not to a gradient.
 */
export async function bt(formula: Formula, data: Data, options?: BtOptions): Promise<BtModel> {
  return new BtModel(await fitTrees(formula, data, options));
}
