import { classLabels } from "../contract/predict-rows";
import { type UnseenLevels, unseenLevels } from "../data/encode";
import { InputError, listed } from "../errors";
import { type Check, number, oneOf, optional, readOptions, refuse } from "../options";
import { descriptionOf, Model, recordOf } from "../persist/model";
import { printJavaScript } from "./javascript";
import { scoringOf } from "./scoring";
import { printSql } from "./sql";

/** The options of exportModel(). */
export interface ExportOptions {
  /** A JavaScript function without imports, or one SQL expression for SQLite and DuckDB. */
  format: "js" | "sql";
  /**
   * What a category that training never saw does. With "error" the function throws, and the SQL
   * gives NULL. @default as in predictRows()
   */
  unseenLevels?: UnseenLevels;
  /**
   * For a model fitted with an offset for each row: the column that holds it, or one number.
   * @default the column that held it in training
   */
  offset?: number | string;
  /**
   * For SQL: the class whose probability it gives.
   * @default the second of two; of more, the label of the most probable
   */
  class?: string | number | boolean;
}

const label: Check<string> = (value, name) =>
  ["string", "number", "boolean"].includes(typeof value)
    ? String(value)
    : refuse(name, "a label", value);

const offset: Check<number | string> = (value, name) => {
  if (typeof value === "number") return number()(value, name);
  return typeof value === "string" ? value : refuse(name, "a column's name or a number", value);
};

const checks = {
  format: oneOf("js", "sql"),
  unseenLevels: optional(unseenLevels),
  offset: optional(offset),
  class: optional(label),
};

/** The position of the value that SQL gives; undefined for the most probable class. */
function wantedValue(classes: string[] | undefined, chosen: string | undefined) {
  if (chosen === undefined) return classes ? (classes.length === 2 ? 1 : undefined) : 0;
  if (!classes) throw new InputError("BAD_OPTION", "class applies only to a model of classes.");
  if (classes.includes(chosen)) return classes.indexOf(chosen);
  return refuse("class", `one of ${listed(classes, 30)}`, chosen);
}

/**
 * A model of autoboost, gamboost, mboost, glmboost, mermboost or glmermboost as source text that
 * predicts what its predictRows() does, and needs nothing of this library.
 */
export function exportModel(model: Model, options: ExportOptions): string {
  if (!(model instanceof Model)) refuse("The model", "a fitted or loaded model", model);
  const { format, class: chosen, ...reading } = readOptions("exportModel", options, checks);
  if (format === "js" && chosen !== undefined)
    throw new InputError(
      "BAD_OPTION",
      "class applies only to SQL; the function gives every class.",
    );
  const { equation, target } = descriptionOf(model);
  if (!equation) {
    throw new InputError(
      "UNSUPPORTED",
      `A model of ${model.kind} cannot be exported; those of autoboost, gamboost, mboost, glmboost, mermboost and glmermboost can.`,
    );
  }
  const classes = target.classes && classLabels(target.classes, recordOf(model).booleanTarget);
  const scored = target.outcome.type === "classes" && target.outcome.scored;
  if (scored && chosen !== undefined)
    throw new InputError("BAD_OPTION", "class needs probabilities, and this model gives a score.");
  const scoring = scoringOf(equation(), { ...reading, classes, scored });
  if (format === "js") return printJavaScript(scoring);
  return printSql(scoring, scored ? 0 : wantedValue(classes?.map(String), chosen));
}
