// The columns that `predict` writes.
import { at, transpose } from "../arrays";
import {
  classLabels,
  type RowPrediction,
  rowOptionChecks,
  usualQuantiles,
} from "../contract/predict-rows";
import type { Columns } from "../data/read/table";
import { listed, quote } from "../errors";
import type { Outcome } from "../families/outcome";
import { descriptionOf, type Model, recordOf } from "../persist/model";
import { usageError } from "./flags";
import type { Cell, NamedColumns } from "./output";

export interface PredictRequest {
  type?: string;
  quantiles?: number[];
  options: Record<string, unknown>;
}

/** The methods behind --type and --option, which check their own options. */
interface OwnMethods {
  predict(data: Columns, options: object): Cell[] | Float64Array | Record<string, Float64Array>;
  quantiles(data: Columns, probabilities: number[], options: object): Float64Array[];
}

const classTypesOf = (outcome: Outcome): string[] =>
  outcome.type === "classes" && outcome.scored ? ["class"] : ["class", "probabilities"];

/** These are functions of the observed target, so the data must have it. */
export const observedTypes = ["density", "logDensity", "cdf"];

const scalesOf = (model: Model) => descriptionOf(model).scales ?? ["response", "link"];

const labelsOf = (model: Model) =>
  classLabels(descriptionOf(model).target.classes ?? [], recordOf(model).booleanTarget);

/** Refuses a --type or --quantiles that the model does not have. */
export function checkRequest(
  model: Model,
  { type, quantiles }: Omit<PredictRequest, "options">,
): void {
  const { target, hasQuantiles } = descriptionOf(model);
  const { outcome, classes } = target;
  const whole = hasQuantiles ?? outcome.type === "distribution";
  const types = [
    ...scalesOf(model),
    ...(classes ? classTypesOf(outcome) : []),
    ...(whole ? ["quantile"] : []),
  ];
  if (type !== undefined && !types.includes(type))
    throw usageError(`For ${model.kind}, --type is one of ${listed(types)}, not ${quote(type)}.`);
  if (quantiles && !(whole && (type ?? "quantile") === "quantile"))
    throw usageError("--quantiles needs a model whose family has quantiles, and no other --type.");
}

/** From predictRows(), whose fields decide the columns. */
function rowColumns(model: Model, data: Columns, request: PredictRequest): NamedColumns {
  const { type, quantiles = type === "quantile" ? usualQuantiles : undefined, options } = request;
  const rows = model.predictRows(data, { ...options, quantiles });
  const column = (name: string, read: (row: RowPrediction) => Cell | undefined): NamedColumns => [
    [name, rows.map(read)],
  ];
  const group = (
    field: "probabilities" | "parameters" | "shares" | "quantiles",
    prefix: string,
    keys: readonly unknown[] = Object.keys(at(rows, 0)[field] ?? {}),
  ): NamedColumns =>
    keys.flatMap((key) => column(prefix + key, (row) => row[field]?.[String(key)]));

  const first = at(rows, 0);
  if (first.probabilities)
    return [
      ...(type === "probabilities" ? [] : column("class", (row) => row.class)),
      ...(type === "class" ? [] : group("probabilities", "probability_", labelsOf(model))),
    ];
  if (first.class !== undefined)
    return [
      ...column("class", (row) => row.class),
      ...(type === "class" ? [] : column("prediction", (row) => row.prediction)),
    ];
  if (type === "quantile") return group("quantiles", "quantile_");
  if (first.parameters) {
    // The parameters of a time are those of its logarithm, so its median comes first.
    const ofTime = descriptionOf(model).target.outcome.type === "survival";
    const median = ofTime ? column("prediction", (row) => row.prediction) : [];
    return [...median, ...group("shares", "share_"), ...group("parameters", "")];
  }
  return [
    ...column(first.quantiles ? "mean" : "prediction", (row) => row.prediction),
    ...group("quantiles", "quantile_"),
  ];
}

/** From the model's own methods, on one scale. */
function ownColumns(
  model: Model,
  { columns, rows }: { columns: Columns; rows: number },
  { type, quantiles = usualQuantiles, options }: PredictRequest & { type: string },
): NamedColumns {
  const own = model as unknown as OwnMethods;
  if (type === "quantile") {
    const { onWarning, ...others } = options;
    const values = transpose(own.quantiles(columns, quantiles, others));
    return values.map((column, k) => [`quantile_${quantiles[k]}`, column]);
  }
  const { classes = [] } = descriptionOf(model).target;
  const labels = labelsOf(model);
  const scale = type === "response" && classes.length > 2 ? "probabilities" : type;
  const result = own.predict(columns, { ...options, type: scale });
  if (Array.isArray(result) && scale === "class")
    return [[scale, result.map((label) => labels[classes.indexOf(String(label))])]];
  const name = scale === "response" ? "prediction" : scale;
  if (Array.isArray(result)) return [[name, result]];
  if (result instanceof Float64Array) {
    if (classes.length <= 2 || result.length === rows) return [[name, result]];
    // There is a predictor for each class but the last, one after another.
    return labels
      .slice(0, -1)
      .map((label, k) => [`${name}_${label}`, result.subarray(k * rows, (k + 1) * rows)]);
  }
  if (scale !== "probabilities") return Object.entries(result);
  return classes.map((label, k) => [`probability_${labels[k]}`, result[label] ?? []]);
}

/** The scales that together give the default columns. */
function usualTypes(model: Model): string[] {
  const { outcome, classes } = descriptionOf(model).target;
  const first = at(scalesOf(model), 0);
  if (classes) return classTypesOf(outcome).length > 1 ? classTypesOf(outcome) : ["class", first];
  return outcome.type === "distribution" && first === "mean" ? [first, "quantile"] : [first];
}

/** predictRows() answers, unless the request has a scale or an option that only the model knows. */
export function predictions(
  model: Model,
  table: { columns: Columns; rows: number },
  given: PredictRequest,
): NamedColumns {
  const request = { ...given, type: given.quantiles ? "quantile" : given.type };
  const { type, options } = request;
  const shared = Object.keys(options).every((name) => Object.hasOwn(rowOptionChecks, name));
  if (shared && !scalesOf(model).some((scale) => scale === type))
    return rowColumns(model, table.columns, request);
  return (type === undefined ? usualTypes(model) : [type]).flatMap((one) =>
    ownColumns(model, table, { ...request, type: one }),
  );
}
