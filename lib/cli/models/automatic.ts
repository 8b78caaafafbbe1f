import { type AutoboostModel, autoboost } from "../../models/autoboost";
import { formatTable } from "../../text/format";
import { mergeOptions, usageError } from "../flags";
import { withoutWarnings } from "../output";
import { fitOptions } from "../training";
import type { Kind } from "./kind";

/** It cross-validates by itself, with or without --cv. */
export const automatic: Kind<AutoboostModel> = {
  async fit(data, flags) {
    const { target, ignore, folds, seed } = flags;
    if (target === undefined) throw usageError("autoboost takes --target in place of --formula.");
    return {
      model: await autoboost(
        data,
        target,
        mergeOptions({ ignore, folds, seed }, fitOptions(flags)),
      ),
    };
  },
  describe(model) {
    const importance = model
      .varimp()
      .filter(({ name, selfreq }) => selfreq > 0 && name !== "(Intercept)")
      .sort((a, b) => b.reduction - a.reduction);
    const shares = model
      .importance()
      .map(({ variable, share }) => [variable, Number(share.toFixed(3))]);
    const text = String(model);
    const body = withoutWarnings(text);
    return {
      text: `${body}\n\n${formatTable(["column", "share of the fit"], shares)}${text.slice(body.length)}`,
      data: { ...model.summary(), choices: { ...model.choices, risk: undefined }, importance },
    };
  },
};
