import type { StepRule } from "../../../binding";
import { at } from "../../arrays";
import {
  type Importance,
  importance,
  type SelectionShare,
  selectionShares,
  sharesTable,
} from "../../boost/importance";
import { describeSteps } from "../../boost/summary";
import { treeImportance } from "../../boost/tree-importance";
import { rowsKept } from "../../data/frame";
import {
  fieldLines,
  formatNumber,
  plural,
  printable,
  shortFormula,
  warningLines,
} from "../../text/format";
import type { Warning } from "../../warnings";
import type { LssFamilyName } from "./families";
import type { LssOrigin } from "./fitting";
import type { FittedParameter, JointFit } from "./joint-fit";
import { scaleOf } from "./links";
import type { Stabilization } from "./operations";
import type { LssMethodName } from "./options";

/** The functions that fit a model for location, scale and shape. */
export type LssKind = "glmboostLSS" | "gamboostLSS" | "blackboostLSS";

/** One parameter's predictor in brief. */
export interface ParameterSummary {
  /** The formula, as text. */
  formula: string;
  /** What the predictor is, such as "log of sigma". */
  scale: string;
  /** The number of its updates. */
  mstop: number;
  /** The step length. */
  nu: number;
  /** On the link scale. */
  offset: number;
  /** What each row has on top of that, such as "log(years)". */
  rowOffset?: string;
  /** Each selected base-learner's share of the parameter's updates, largest first. */
  selection: SelectionShare[];
}

/** A model in brief. It prints as text, and is plain data. */
export interface LssSummary<
  Parameter extends string = string,
  Name extends string = LssFamilyName,
> {
  /** The function that fitted the model. */
  kind: LssKind;
  /** The name of the distribution. */
  family: Name;
  /** That of a custom family. */
  label?: string;
  /** How the parameters take turns. */
  method: LssMethodName;
  /** How the gradients are scaled. */
  stabilization: Stabilization;
  /** Absent for "guarded". */
  stepRule?: StepRule;
  /** The number of rows fitted. */
  rows: number;
  /** Each parameter's own model, by name. */
  parameters: Record<Parameter, ParameterSummary>;
  /** What was reduced, dropped or doubtful. */
  warnings: Warning[];
}

/** A parameter is credited with the falls in risk at its own updates alone. */
export function ownRisk(fit: JointFit, { position }: FittedParameter): number[] {
  const { risk } = fit;
  const own = [0];
  fit.order.forEach((parameter, step) => {
    if (parameter === position)
      own.push(at(own, own.length - 1) + at(risk, step + 1) - at(risk, step));
  });
  return own;
}

/** For each base-learner, or with `byVariable` for each variable of a parameter's trees. */
export function importanceOf(
  fit: JointFit,
  parameter: FittedParameter,
  byVariable = false,
): Importance[] {
  const { predictor } = parameter;
  const [risk, rows] = [ownRisk(fit, parameter), rowsKept(fit.parts.selection)];
  if (byVariable) return treeImportance(predictor, risk, rows);
  return importance(predictor.structure.learners, [...predictor.path.learners], risk, rows);
}

function rowOffsetOf(fit: JointFit, { position, link }: FittedParameter): { rowOffset?: string } {
  const own = fit.parts.rowOffsets?.[position];
  if (!own?.source) return own ? { rowOffset: "one for each row" } : {};
  const plain = own.scale === "link" || link.name === "identity";
  return { rowOffset: plain ? own.source.name : `${link.name ?? "link"}(${own.source.name})` };
}

type SummaryOf<Kind> = Omit<LssSummary<string, string>, "kind"> & { kind: Kind };

export function summarise<Kind extends string>(
  kind: Kind,
  fit: JointFit,
  origin: Pick<LssOrigin, "formulas">,
  warnings: Warning[],
): SummaryOf<Kind> {
  const { family, method, stabilization, stepRule, nu } = fit.parts;
  const parameters = fit.named(
    (parameter): ParameterSummary => ({
      formula: at(origin.formulas, parameter.position),
      scale: scaleOf(parameter),
      mstop: parameter.predictor.iteration,
      nu: at(nu, parameter.position),
      offset: parameter.offset,
      ...rowOffsetOf(fit, parameter),
      selection: selectionShares(
        parameter.predictor.structure.learners,
        parameter.predictor.path.learners,
      ),
    }),
  );
  const summary = {
    kind,
    family: family.name,
    ...(family.name === "custom" && { label: String(family) }),
    method,
    stabilization,
    ...(stepRule && { stepRule }),
    rows: rowsKept(fit.parts.selection),
    parameters,
    warnings,
  };
  return printable(summary, () => render(summary, true));
}

/** What a model of other rows than a table's prints in their place, and adds for each parameter. */
interface Additions {
  rows: Record<string, string>;
  fields(position: number): Record<string, string | undefined>;
  lines(position: number): string[];
}

export function render(summary: SummaryOf<string>, withTables: boolean, added?: Additions): string {
  const { kind, family, method, stabilization, stepRule, rows, parameters, warnings } = summary;
  const blocks = Object.values(parameters).flatMap((parameter, position) => {
    const { formula, scale, mstop, nu, offset, rowOffset, selection } = parameter;
    return [
      "",
      `Predictor: ${scale}`,
      ...fieldLines({
        Formula: shortFormula(formula),
        ...added?.fields(position),
        Updates: describeSteps(mstop, { nu, stepRule }),
        Offset: [rowOffset, (offset !== 0 || !rowOffset) && formatNumber(offset, 7)]
          .filter(Boolean)
          .join(" plus "),
        Selected: plural(selection.length, "base-learner"),
      }),
      ...(withTables && mstop > 0 ? [sharesTable(selection)] : []),
      ...(added?.lines(position) ?? []),
    ];
  });
  return [
    `Boosted model for location, scale and shape (${kind})`,
    ...fieldLines({
      Family: summary.label ?? family,
      Fitting: stabilization === "none" ? method : `${method}, stabilised by ${stabilization}`,
      ...(added?.rows ?? { Rows: rows }),
    }),
    ...blocks,
    ...warningLines(warnings),
  ].join("\n");
}
