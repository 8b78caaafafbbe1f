import { own } from "../../arrays";
import { quote } from "../../errors";
import { boostComponents, boostLinear, boostSplines } from "../../models/compboost";
import { fdboost } from "../../models/fdboost";
import { type FdboostLssModel, fdboostLSS } from "../../models/fdboostlss";
import { lincdeBoost } from "../../models/lincde";
import type { AnyModel } from "../../models/load";
import { blackboostLSS, gamboostLSS, glmboostLSS, type LssModel } from "../../models/lss";
import { blackboost, type GlmboostModel, gamboost, glmboost, mboost } from "../../models/mboost";
import { glmermboost, mermboost } from "../../models/mermboost";
import { formatTable } from "../../text/format";
import { usageError } from "../flags";
import { joined, type Printed, printed } from "../output";
import { runOptions } from "../training";
import { automatic } from "./automatic";
import { byFormula, type Recipe } from "./boosted";
import { byColumns } from "./columns";
import { type FitFlags, formulasOf, type Kind } from "./kind";
import { treesRecipe, tweedieTrees } from "./trees";

/** The summary, and the coefficients with the offset in the intercept where it is one number. */
function describeLinear(model: {
  summary(): { offset?: number };
  coef(options: { off2int: boolean }): Record<string, number>;
}): Printed {
  const summary = model.summary();
  const coefficients = model.coef({ off2int: summary.offset !== undefined });
  const text = formatTable(["column", "coefficient"], Object.entries(coefficients));
  return joined(printed(summary), { text, data: { coefficients } });
}

const additive = { selects: true };
const linear = { ...additive, describe: describeLinear };

/** A mixed model draws its own folds, which hold out whole clusters. */
const mixed = {
  foldOptions: ({ folds, seed }) => ({ noOfFolds: folds, seed }),
} satisfies Recipe<unknown>;

const distributional = {
  // The best counts of a cyclic fit need not lie on its path.
  async cut<Own extends LssModel | FdboostLssModel>(model: Own, best: unknown, flags: FitFlags) {
    await model.setMstop(best as number, runOptions("Refitting", flags));
    return model;
  },
};

/** For a model of --target that always cross-validates, so that --mstop auto is what it does anyway. */
function selfTuning<Own>(kind: Kind<Own>): Kind<Own> {
  const fit: Kind<Own>["fit"] = (data, flags) =>
    kind.fit(data, flags.mstop === "auto" ? { ...flags, mstop: undefined } : flags);
  return { ...kind, fit, takesTarget: true, tunesItself: true };
}

/** The choices of --model. A new model needs an entry here, and nothing else in this folder. */
export const kinds = {
  glmboost: byFormula<GlmboostModel>(glmboost, linear),
  gamboost: byFormula(gamboost, additive),
  mboost: byFormula(mboost, additive),
  blackboost: byFormula(blackboost),
  glmboostLSS: byFormula<LssModel>(glmboostLSS, { ...distributional, ...additive }, formulasOf),
  gamboostLSS: byFormula<LssModel>(gamboostLSS, { ...distributional, ...additive }, formulasOf),
  blackboostLSS: byFormula<LssModel>(blackboostLSS, distributional, formulasOf),
  bt: tweedieTrees,
  lincde: byFormula(lincdeBoost, treesRecipe("nTrees")),
  mermboost: byFormula(mermboost, { ...mixed, ...additive }),
  glmermboost: byFormula(glmermboost, { ...mixed, ...linear }),
  compboost: byColumns(boostSplines),
  boostLinear: byColumns(boostLinear),
  boostComponents: byColumns(boostComponents),
  fdboost: byFormula(fdboost, { takesCurves: true }),
  fdboostLSS: byFormula<FdboostLssModel>(
    fdboostLSS,
    { ...distributional, takesCurves: true },
    formulasOf,
  ),
  autoboost: selfTuning(automatic),
};

const entries = kinds as Record<string, Kind<AnyModel>>;

export function kindNamed(name: string): Kind<AnyModel> {
  const kind = own(entries, name);
  if (kind) return kind;
  throw usageError(`There is no model ${quote(name)}.`);
}

export function describe(model: AnyModel): Printed {
  return own(entries, model.kind)?.describe?.(model) ?? printed(model.summary());
}
