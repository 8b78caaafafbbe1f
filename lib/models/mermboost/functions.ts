import { additiveChecks, linearChecks } from "../../boost/options";
import { asCategories } from "../../data/column";
import { type Data, Table } from "../../data/table";
import { type Formula, readFormula } from "../../formula/formula";
import { call } from "../../native/addon";
import { readOptions, text } from "../../options";
import { fitModel } from "../../persist/tuning";
import { fitMixed } from "./fitting";
import { GlmermboostModel } from "./glmermboost-model";
import { MermboostModel } from "./mermboost-model";
import { type GlmermboostOptions, type MermboostOptions, mixedChecks } from "./options";

/**
 * Boosts an additive model for clustered data, as in `"y ~ bbs(age) + (1 | id)"`. The random effects
 * are not boosted: their mixed model is fitted anew after every step.
 */
export async function mermboost(
  formula: Formula,
  data: Data,
  options?: MermboostOptions,
): Promise<MermboostModel> {
  return fitModel(options, { steps: "mstop", data }, async (given) => {
    const checked = readOptions("mermboost", given, { ...mixedChecks, ...additiveChecks });
    const settings = { kind: "mermboost", baselearner: checked.baselearner } as const;
    const { fit, parts } = await fitMixed(readFormula(formula), data, settings, checked);
    return new MermboostModel(fit, parts);
  });
}

/** The same for a linear model, as in `"y ~ age + sex + (1 + age | id)"`. It always has an intercept. */
export async function glmermboost(
  formula: Formula,
  data: Data,
  options?: GlmermboostOptions,
): Promise<GlmermboostModel> {
  return fitModel(options, { steps: "mstop", data }, async (given) => {
    const checked = readOptions("glmermboost", given, { ...mixedChecks, ...linearChecks });
    const settings = {
      kind: "glmermboost",
      center: checked.center,
      contrasts: checked.contrasts,
    } as const;
    const { fit, parts } = await fitMixed(readFormula(formula), data, settings, checked);
    return new GlmermboostModel(fit, parts);
  });
}

/** For each column but `id`, whether it is constant within every cluster. Missing values are passed over. */
export function findCcc(data: Data, id: string): Record<string, boolean> {
  const table = new Table(data);
  const { values: cluster, levels } = asCategories(table.column(text(id, "id")));
  const isConstant = (name: string): boolean =>
    call("mixed.constantWithin", {
      values: table.column(name).values,
      cluster,
      clusters: levels.length,
    });
  return Object.fromEntries(
    table.names().flatMap((name) => (name === id ? [] : [[name, isConstant(name)]])),
  );
}
