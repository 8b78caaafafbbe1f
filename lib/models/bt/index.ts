import type { Data } from "../../data/table";
import type { Formula } from "../../formula/formula";
import { fitTrees } from "./fitting";
import { BtModel } from "./model";
import type { BtOptions } from "./options";

export { type DevTweedieOptions, devTweedie } from "./deviance";
export type { BtNode, BtRule } from "./ensemble";
export type { BtSummary, Influence } from "./influence";
export type { BtDevianceOptions, BtInfluenceOptions, BtModel, BtSummaryOptions } from "./model";
export type { BtMoreOptions, BtOptions, BtSettings, BtTreeControl } from "./options";
export type { BtCurves, PerfMethod } from "./performance";
export type { BtPredictOptions, TreeCount } from "./predict";
export { smoothOob } from "./smoother";

/**
 * Boosts regression trees on a Tweedie response under a log link, as for claim frequencies and
 * sizes. Each tree is fitted to the response itself, not to a gradient.
 */
export async function bt(formula: Formula, data: Data, options?: BtOptions): Promise<BtModel> {
  return new BtModel(await fitTrees(formula, data, options));
}
