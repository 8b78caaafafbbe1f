import { InputError, quote } from "../../errors";
import { labelOf } from "../../formula/deparse";
import { separateStrata } from "../../formula/strata";
import {
  type Argument,
  type Call,
  callOf,
  constant,
  type Expression,
  isCall,
  operands,
} from "../../formula/syntax";
import { call } from "../../native/addon";
import { evaluate } from "../evaluate";
import type { Table } from "../table";
import { rangeOf } from "../values";

function asZeroOrOne(status: Expression, table: Table): Expression {
  const { values, levels } = evaluate(status, table);
  if (levels || rangeOf(values)[1] !== 2) return status;
  const row = call("data.firstOutside", { values, lowest: 1, whole: true });
  if (row < 0) return callOf("-", status, constant(1));
  const written = labelOf(status);
  throw new InputError(
    "BAD_RESPONSE",
    `${quote(written)} must be 0 and 1, or 1 and 2, for censored and event, but has 2, and ${values[row]} in row ${row}. Say which value is the event, as in Surv(time, ${written} == 2).`,
  );
}

const place = ({ name }: Argument): number => Number(name === "event") - Number(name === "time");

/**
 * `Surv(...)` with a status that is 1 for an event and 0 otherwise. The coding is decided once, on the
 * whole training column, since later rows that are all 1 could be read either way.
 */
export function withPlainStatus(survival: Call, table: Table): Call {
  const strata = survival.args.filter(({ name }) => name === "strata");
  const times = survival.args
    .filter((argument) => !strata.includes(argument))
    .sort((a, b) => place(a) - place(b))
    .map(({ value }) => value);
  const last = times.pop();
  if (!last || times.length > 2) return survival;
  const columns =
    times.length === 0
      ? [last, callOf(">=", last, constant(0))]
      : [...times, asZeroOrOne(last, table)];
  return { ...survival, args: [...columns.map((value) => ({ value })), ...strata] };
}

/** A learnt response as its user knows it: without its strata, and without what withPlainStatus() added. */
export function withWrittenStatus(response: Expression): Expression {
  const { rest } = separateStrata(response);
  if (!isCall(rest, "Surv")) return rest;
  const times = operands(rest);
  const status = times.pop();
  const [column, other] = status && isCall(status, "-", ">=") ? operands(status) : [];
  if (!status || !column || other?.type !== "constant") return rest;
  if (isCall(status, "-") && other.value === 1) return callOf("Surv", ...times, column);
  const isImplied = other.value === 0 && times.map(labelOf).join() === labelOf(column);
  return isImplied ? callOf("Surv", column) : rest;
}
