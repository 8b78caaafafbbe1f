import { at } from "../../arrays";
import { printable } from "../../text/format";
import type { Warning } from "../../warnings";
import {
  describeResponse,
  type FdboostSummary,
  shapeOf,
  summariseTerms,
  termsTable,
} from "../fdboost/summary";
import type { LssFamilyName } from "../lss/families";
import {
  type LssSummary,
  type ParameterSummary,
  render as renderLaw,
  summarise as summariseLaw,
} from "../lss/summary";
import type { CurveLaw } from "./fitting";

/** An fdboostLSS model in brief. It prints as text, and is plain data. */
export interface FdboostLssSummary<
  Parameter extends string = string,
  Name extends string = LssFamilyName,
> extends Omit<LssSummary<Parameter, Name>, "kind" | "parameters" | "rows">,
    Pick<FdboostSummary, "response" | "curves" | "rows"> {
  /** The function that fitted the model. */
  kind: "fdboostLSS";
  /** Each parameter's own model, by name. */
  parameters: Record<Parameter, ParameterSummary & Pick<FdboostSummary, "timeformula" | "terms">>;
}

export function summarise(state: CurveLaw, warnings: Warning[]): FdboostLssSummary<string, string> {
  const { fit, origin, layout } = state;
  const shared = summariseLaw("fdboostLSS", fit, origin, warnings);
  const parameters = fit.named(({ position, predictor }) => {
    const own = at(Object.values(shared.parameters), position);
    const smoothing = at(fit.parts.smoothing, position);
    return {
      ...own,
      timeformula: origin.timeformulas[position] ?? undefined,
      terms: summariseTerms(predictor.structure.learners, smoothing, own.selection),
    };
  });
  const summary = { ...shared, response: shapeOf(state), curves: layout.curves, parameters };
  return printable(summary, () => render(summary, true));
}

export function render(summary: FdboostLssSummary<string, string>, withTables: boolean): string {
  const own = Object.values(summary.parameters);
  return renderLaw(summary, false, {
    rows: { Response: describeResponse(summary) },
    fields: (position) => ({ "In time": at(own, position).timeformula }),
    lines: (position) => (withTables ? [termsTable(at(own, position).terms)] : []),
  });
}
