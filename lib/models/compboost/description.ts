import { describeFit, type FitFront } from "../../boost/description";
import type { Description, RowOptions } from "../../contract/description";
import type { Predicted } from "../../contract/rows";
import { targetOf } from "../../contract/target";
import { decodedRow } from "../../data/encode";
import { combined } from "../../data/values";
import { name } from "../../formula/syntax";
import { readOptions } from "../../options";
import type { Warn } from "../../warnings";
import { familyOf } from "./losses";
import { newDataChecks, predict } from "./predict";
import { fitOf, type State } from "./state";
import { trained } from "./training";

function predicted(
  state: State,
  data: unknown,
  given: RowOptions | undefined,
  warn: Warn,
): Predicted {
  const options = { ...readOptions("This model", given, newDataChecks), type: "response" };
  const values = predict(state, data, options, warn) as Float64Array;
  const { classes, threshold } = state.setup;
  if (!classes) return { values };
  const probabilities = [combined([1], "-", values), values];
  return { values: combined(values, ">=", [threshold]), probabilities };
}

interface Owner<Model> extends Pick<FitFront<Model>, "model" | "units" | "cvrisk"> {
  stateOf(model: Model): State;
  withState(state: State): Model;
  warn: Warn;
}

export function describeState<Model>(owner: Owner<Model>): Description<Model> {
  const state = owner.stateOf(owner.model);
  const { setup, rows, fit, learners } = state;
  const { loss, classes, features, weights } = setup;
  const response = name(setup.target);
  const read = new Set(learners.flatMap((learner) => learner.features));
  const others = [...features.map((feature) => feature.name), loss.offset];
  const inputs = {
    variables: features.filter((_, j) => read.has(j)),
    weights,
    others: others.filter((column) => typeof column === "string"),
  };
  if (!fit) {
    const untrained = (): never => fitOf(state, "Predicting") as never;
    const target = targetOf(response, familyOf(loss, classes).family.outcome(classes), classes);
    return { target, inputs, steps: 0, asTable: untrained, predict: untrained, observe: untrained };
  }
  return describeFit({
    ...owner,
    fit,
    response,
    inputs,
    predict: (model, data, options) => predicted(owner.stateOf(model), data, options, owner.warn),
    withFit: (refit) => owner.withState({ ...state, fit: refit }),
    withSteps: async (steps, { signal, threads }) =>
      owner.withState(
        await trained(
          state,
          steps,
          { signal, threads, onProgress: undefined, trace: 0 },
          owner.warn,
        ),
      ),
    example(position) {
      const columns = rows?.train.columns ?? [];
      const variables = features.map((feature, j) => ({
        ...feature,
        levels: columns[j]?.levels?.slice(),
      }));
      const values = columns.map((column) => column?.values ?? new Float64Array(0));
      return { row: decodedRow(variables, values, position) };
    },
  });
}
