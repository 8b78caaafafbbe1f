import { at, concatenate } from "../../arrays";
import { Ensemble } from "../../models/bt/ensemble";
import type { BtModel } from "../../models/bt/model";
import { treeState } from "../../models/bt/state";
import { densityFit } from "../../models/lincde/fit";
import type { LincdeModel } from "../../models/lincde/model";
import { ask } from "../../models/lincde/predict";
import { Dependence } from "./dependence";
import type { Term } from "./effect";

export function treeTerms(model: BtModel): Term[] {
  const { boosted, variables, settings, rows, trainingRows, response } = model[treeState];
  const ensemble = new Ensemble(boosted, variables, settings.shrinkage);
  const training = rows?.columns.map((column) => column.subarray(0, trainingRows));
  const dependence = new Dependence(variables, training, (columns, count) => [
    ensemble.scores(columns, count, model.nIter).map(Math.exp),
  ]);
  return model.relativeInfluence().map(({ name, influence }, position) => ({
    name,
    importance: influence,
    selected: influence > 0,
    effects(settings) {
      const { axis, curves } = dependence.along(position, settings);
      const scale = `Mean prediction of ${response}`;
      return [
        {
          name,
          axes: [axis],
          values: concatenate(curves),
          scale,
          absolute: true,
          notes: dependence.notes,
        },
      ];
    },
  }));
}

export function densityTerms(model: LincdeModel): Term[] {
  const fit = model[densityFit];
  const { variables } = fit;
  const points = [0.1, 0.5, 0.9];
  const dependence = new Dependence(variables, fit.training?.columns, (columns, rows) => {
    const coded = { variables, columns, rows };
    const centred = { ...coded, centres: fit.mean?.predict(coded) };
    const all = ask(fit, centred, { what: "quantiles", points }, { unseenLevels: "error" });
    return points.map((_, k) => all.filter((_, entry) => entry % points.length === k));
  });
  const sizes = new Map(model.summary().importance.map(({ name, relInf }) => [name, relInf]));
  return variables.map(({ name }, position) => ({
    name,
    importance: sizes.get(name) ?? 0,
    selected: (sizes.get(name) ?? 0) > 0,
    effects(settings) {
      const { axis, curves } = dependence.along(position, settings);
      const [lower, values, upper] = [at(curves, 0), at(curves, 1), at(curves, 2)];
      const scale = `${fit.response}: median and middle 80%`;
      return [
        {
          name,
          axes: [axis],
          values,
          lower,
          upper,
          scale,
          absolute: true,
          notes: dependence.notes,
        },
      ];
    },
  }));
}
