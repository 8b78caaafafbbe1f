import type { Data } from "../../data/table";
import type { MixedModel } from "../../models/mermboost";
import type { Printed } from "../output";
import { fitOptions, runOptions } from "../training";
import { boostedTypes, predictBoosted } from "./boosted";
import { type Kind, onlyFormula, printed, searched, validationOf } from "./kind";

/** mermboost and glmermboost, whose folds hold out whole clusters. */
export function mixed<Model extends MixedModel>(
  train: (formula: string, data: Data, options: object) => Promise<Model>,
  describe = (model: Model): Printed => printed(model.summary()),
): Kind<Model> {
  return {
    async fit(data, flags) {
      const model = await train(onlyFormula(flags), data, {
        ...searched(flags),
        ...fitOptions(flags),
      });
      if (!flags.cv) return { model };
      const folds = { noOfFolds: flags.folds, seed: flags.seed };
      const risk = await model.cvrisk({ ...folds, ...runOptions("Cross-validating", flags) });
      return { model: model.at(risk.mstop), validation: validationOf(risk) };
    },
    types: boostedTypes,
    predict: predictBoosted,
    describe,
  };
}
