import { at } from "../../arrays";
import { type BtModel, bt } from "../../models/bt";
import { mergeOptions } from "../flags";
import { byFormula, type Recipe } from "./boosted";
import { defaultFolds, type Kind } from "./kind";

export const treesRecipe = (mstop: string) =>
  ({ names: { mstop, nu: "shrinkage" }, seeded: true, reach: 100 }) satisfies Recipe<unknown>;

const plain = byFormula(bt, treesRecipe("nIter"));

/** On random folds bt cross-validates while it fits, and keeps the curve for its perf(). */
export const tweedieTrees: Kind<BtModel> = {
  async fit(data, flags) {
    if (!flags.cv || (flags.groups ?? flags.time) !== undefined) return plain.fit(data, flags);
    const option = mergeOptions({ cvFolds: flags.folds ?? defaultFolds }, flags.option);
    const { model } = await plain.fit(data, { ...flags, cv: false, option });
    const best = model.perf("cv");
    const risk = at(model.curves().cvError ?? [], best - 1);
    const folds = new Set(model.folds()).size;
    return { model: model.at(best), validation: { best, risk, folds, warnings: [] } };
  },
};
