import { at } from "../../arrays";
import { stepsToJudge } from "../../contract/cross-validation";
import type { Description, RowOptions, TrainingRows } from "../../contract/description";
import { observeTable, targetOf } from "../../contract/target";
import { decodedRow } from "../../data/encode";
import { asRows, type Data, Table } from "../../data/table";
import { parseExpression } from "../../formula/parser";
import type { RunOptions } from "../../native/jobs";
import { readFolds } from "../../resample/folds";
import { mapFitted } from "../../resample/run";
import { cvrisk, refitTrees, rowsToResample } from "./cvrisk";
import { leadingRows } from "./rows";
import type { State } from "./state";

interface Trees<Model> {
  predict(data: Data | null, options: RowOptions & { type: "response" }): Float64Array;
  at(nIter: number): Model;
  more(nIter: number, options: RunOptions): Promise<Model>;
}

function trainingOf<Model extends Trees<Model>>(
  model: Model,
  state: State,
  asModel: (state: State) => Model,
): TrainingRows<Model> | undefined {
  if (!state.rows) return undefined;
  const { columns, y, weights } = leadingRows(state.rows, state.trainingRows);
  const units = rowsToResample(state);
  const nIter = state.boosted.ends.length;
  const fitted = (own: Model) => () => ({ values: own.predict(null, { type: "response" }) });
  return {
    observed: { y, weights },
    units,
    predicted: fitted(model),
    judge: (folds, reach, { signal, threads, onProgress, executor }) =>
      cvrisk(state, {
        signal,
        threads,
        onProgress,
        executor,
        folds,
        grid: stepsToJudge(reach, nIter),
      }),
    async refit(given, options) {
      const folds = readFolds(given, units.selection).weights;
      return mapFitted(await refitTrees(state, folds, nIter, options), (boosted, k) => {
        const refit = asModel({ ...state, boosted, cvError: undefined, results: undefined });
        return { model: refit, weights: at(folds, k), predicted: fitted(refit) };
      });
    },
    withSteps: async (steps, { signal, threads }) =>
      steps <= nIter ? model.at(steps) : model.more(steps - nIter, { signal, threads }),
    example: (position) => ({ row: decodedRow(state.variables, columns, position) }),
  };
}

export function describeTrees<Model extends Trees<Model>>(
  model: Model,
  state: State,
  asModel: (state: State) => Model,
): Description<Model> {
  const { variables, weights, settings, boosted } = state;
  const response = parseExpression(state.response);
  const target = targetOf(response, { type: "mean", power: settings.tweediePower || undefined });
  return {
    target,
    inputs: { variables, weights: typeof weights === "string" ? weights : undefined },
    steps: boosted.ends.length,
    start: { values: Float64Array.of(boosted.init.fit) },
    get training() {
      return trainingOf(model, state, asModel);
    },
    asTable: asRows,
    predict: (data, options) => ({
      values: model.predict(data as Data, { ...options, type: "response" }),
    }),
    observe: (data, given) => observeTable(target, response, new Table(data), given),
  };
}
