import { at } from "../../arrays";
import { type BtModel, bt } from "../../models/bt";
import { mergeOptions } from "../flags";
import { fitOptions } from "../training";
import { defaultFolds, type Kind, onlyFormula, printed } from "./kind";

/** bt cross-validates while it fits. */
export const tweedieTrees: Kind<BtModel> = {
  async fit(data, flags) {
    const cvFolds = flags.cv ? (flags.folds ?? defaultFolds) : undefined;
    const options = mergeOptions(
      { cvFolds, seed: flags.seed },
      fitOptions(flags, { mstop: "nIter", nu: "shrinkage" }),
    );
    const model = await bt(onlyFormula(flags), data, options);
    if (!flags.cv) return { model };
    const best = model.perf("cv");
    const risk = at(model.curves().cvError ?? [], best - 1);
    const folds = new Set(model.folds()).size;
    return { model: model.at(best), validation: { best, risk, folds, warnings: [] } };
  },
  types: ["response", "link"],
  predict: (model, data, { type, options }) =>
    type === "link"
      ? [[type, model.predict(data, { ...options, type })]]
      : [["prediction", model.predict(data, { ...options, type: "response" })]],
  describe: (model) => printed(model.summary()),
};
