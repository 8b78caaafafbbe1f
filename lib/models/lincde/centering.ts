import type { Variable } from "../../data/variable";
import { treeVariable } from "../../data/variable";
import { InputError } from "../../errors";
import { checkLimit, limits } from "../../limits";
import { compile, translating } from "../../native/addon";
import { runJob } from "../../native/jobs";
import { refuse } from "../../options";
import type { ForestMean, LinearMean, MeanQuestion } from "./operations";
import type { CenteringFunction, CenteringModel, CheckedOptions } from "./options";
import { applyCentering, asCovariates, type CodedCovariates, centeringModel } from "./supplied";

type MeanDescription =
  | ({ kind: "linearRegression"; importance: Float64Array } & LinearMean)
  | ({ kind: "randomForest"; importance: Float64Array; seed: number } & ForestMean)
  | { kind: "function" };

/** A user's part in centering. The method is unknown after loading. */
interface SuppliedMean {
  model: CenteringModel;
  method?: CenteringFunction;
}

/** The fitted mean, about whose residuals the density is. */
export class Mean {
  readonly description: MeanDescription;
  readonly supplied: SuppliedMean | undefined;
  readonly #variables: readonly Variable[];
  #evaluate: ((question: MeanQuestion) => Float64Array) | undefined;

  constructor(
    description: MeanDescription,
    variables: readonly Variable[],
    supplied?: SuppliedMean,
  ) {
    this.description = description;
    this.supplied = supplied;
    this.#variables = variables;
  }

  /** A forest predicts its training rows out of bag. */
  predict(coded: CodedCovariates, training = false): Float64Array {
    if (this.supplied) return applyCentering(this.supplied.model, coded, training);
    const evaluate = this.compiled();
    const question = { columns: coded.columns, rows: coded.rows };
    const outOfBag = this.description.kind === "randomForest" && { training };
    return translating(() => evaluate({ ...question, ...outOfBag }));
  }

  compiled(): (question: MeanQuestion) => Float64Array {
    const { description } = this;
    const variables = this.#variables.map(treeVariable);
    if (description.kind === "function") throw new RangeError("A user's model is not compiled.");
    const { offset } = description;
    this.#evaluate ??=
      description.kind === "randomForest"
        ? compile("lincde.forest", {
            offset,
            trees: description.trees,
            seed: description.seed,
            variables,
          })
        : compile("lincde.linear", {
            offset,
            means: description.means,
            slopes: description.slopes,
            variables,
          });
    return this.#evaluate;
  }
}

export async function fitMean(
  coded: CodedCovariates,
  y: Float64Array,
  options: CheckedOptions,
): Promise<{ mean: Mean; centres: Float64Array }> {
  const { centeringMethod: method = "randomForest", signal, threads, seed } = options;
  const { variables, columns } = coded;
  if (variables.length === 0) throw new InputError("BAD_OPTION", "centering needs covariates.");
  if (typeof method === "function") {
    const fitted = await method(y.slice(), asCovariates(coded));
    const model = centeringModel(fitted, "The result of centeringMethod");
    const mean = new Mean({ kind: "function" }, variables, { model, method });
    return { mean, centres: mean.predict(coded, true) };
  }
  const request = { variables: variables.map(treeVariable), columns, y };
  if (method === "linearRegression") {
    const width = variables.reduce((sum, { levels }) => sum + (levels?.length ?? 1), 0);
    checkLimit(width, limits.denseColumns, "The number of columns for least squares");
    const { centres, ...fit } = await runJob("lincde.fitLinear", request, { signal, threads });
    return { mean: new Mean({ kind: method, ...fit }, variables), centres };
  }
  const { ntree = 500, nodesize = 5, mtry = Math.max(1, Math.floor(columns.length / 3)) } = options;
  if (mtry > columns.length) refuse("mtry", `at most the ${columns.length} covariates`, mtry);
  const { centres, ...fit } = await runJob(
    "lincde.fitForest",
    { ...request, ntree, mtry, nodesize, seed },
    { signal, threads },
  );
  return { mean: new Mean({ kind: method, seed, ...fit }, variables), centres };
}
