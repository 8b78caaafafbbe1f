import { at } from "../../arrays";
import { dropEmptyLevels } from "../../data/column";
import { refuseInfinite } from "../../data/frame";
import type { Table } from "../../data/table";
import { rangeOf } from "../../data/values";
import { InputError, quote } from "../../errors";
import { Family } from "../../families/family";
import { callOf, type Expression, name } from "../../formula/syntax";
import { checkLimit } from "../../limits";
import { call } from "../../native/addon";

export const familyNames = ["gaussian", "binomial", "multinomial", "poisson", "gammaReg"] as const;
/** The families that autoboost() chooses among. */
export type AutoboostFamily = (typeof familyNames)[number];

const mostClasses = 100;

export interface Target {
  response: Expression;
  /** If there are two, held-out error decides between them. */
  families: Family[];
  reason: string;
}

function familyOf(family: AutoboostFamily): Family {
  return Family.option(family === "binomial" ? { name: family, type: "glm" } : family, "family");
}

function suiting(table: Table, target: string): [AutoboostFamily[], string] {
  const { values, levels } = dropEmptyLevels(table.column(target)).column;
  const subject = quote(target);
  if (levels)
    return [
      [levels.length > 2 ? "multinomial" : "binomial"],
      `${subject} has ${levels.length} classes.`,
    ];
  const request = { columns: [values], sizes: [2] };
  const { distinct, whole, median, axes } = at(call("autoboost.profile", request), 0);
  if (distinct === 2) return [["binomial"], `${subject} has two values.`];
  const [low = 0, high = 0] = axes[0]?.knots ?? [];
  const tail = (high - median) / (median - low);
  const skewed = tail > 2.5;
  if (whole && low >= 0 && low <= 1 && tail > 1.5 && (low === 0 || high > 10))
    return [["poisson"], `${subject} holds counts.`];
  if (whole && low >= 0 && skewed)
    return [["gaussian", "poisson"], `${subject} holds whole numbers with a long right tail.`];
  if (low > 0 && skewed)
    return [["gaussian", "gammaReg"], `${subject} is positive with a long right tail.`];
  return [["gaussian"], `${subject} holds measurements.`];
}

/** The family, or the two, that suit the target, unless the user has `given` one. */
export function readTarget(
  table: Table,
  target: string,
  given: AutoboostFamily | undefined,
): Target {
  const { values, levels } = table.column(target);
  if (values.length === 0) throw new InputError("BAD_DATA", "The data have no rows.");
  refuseInfinite(target, values);
  const [least, most] = rangeOf(values);
  if (!(least < most))
    throw new InputError(
      "BAD_RESPONSE",
      `${quote(target)} does not vary, so there is nothing to predict.`,
    );
  const [families, reason] = given ? [[given], "It was asked for."] : suiting(table, target);
  const classes = families.includes("binomial") || families.includes("multinomial");
  const response = classes && !levels ? callOf("factor", name(target)) : name(target);
  return { response, families: families.map(familyOf), reason };
}

export function checkClasses(target: string, levels: readonly string[] | undefined): void {
  checkLimit(levels?.length ?? 0, mostClasses, `The number of classes of ${quote(target)}`);
}
