// The expressions of a formula, as lib/data/evaluate.ts computes them for one row.
import { at, own } from "../arrays";
import { missingLevel, otherLevel } from "../data/cleaning";
import { labelHash } from "../data/pooling";
import { factorNames, textOf } from "../data/recoding";
import { expressionOf, type Variable } from "../data/variable";
import { InputError } from "../errors";
import { evaluateConstant } from "../formula/constants";
import { deparse } from "../formula/deparse";
import { type Call, type Expression, isCall, namesIn, operands } from "../formula/syntax";
import { arrayOf } from "../options";
import { arithmetic } from "./arithmetic";
import { labelledParts, numericParts, textReadings } from "./calendar";
import {
  type Coding,
  labelledFunctions,
  numericFunctions,
  type Operands,
  respelled,
} from "./functions";
import {
  all,
  among,
  type Condition,
  choose,
  clamp,
  infinite,
  lookup,
  missing,
  type Node,
  never,
  node,
  not,
  type Reading,
  times,
} from "./nodes";
import { remembered } from "./remembered";
import { type Curve, curvesOf } from "./splines";

/** A reason to refuse a row. */
export interface Refusal {
  when: Condition;
  /** Without its full stop. */
  message: string;
  /** A label that the message goes on to show. */
  shown?: Node;
}

const first = (call: Call): Expression => at(operands(call), 0);

function setting(call: Call, name: string): unknown {
  const argument = call.args.find((given) => given.name === name);
  return argument && evaluateConstant(argument.value, {});
}

/** The labels that a number or a boolean stands for, by that number. */
function byNumber(known: Coding["known"], wanted: (x: number) => boolean): Map<number, number> {
  const table = new Map<number, number>();
  for (const [label, code] of known) {
    const truth = ["false", "true"].indexOf(label);
    if (truth >= 0 && !known.has(String(truth))) table.set(truth, code);
    const x = Number(label);
    if (String(x) === label && Number.isFinite(x) && wanted(x)) table.set(x, code);
  }
  return table;
}

/** Smaller numbers would be dates of the first months of 1970. */
const mayBeTime = (x: number): boolean => Math.abs(x) >= 1e10 && x % 1000 === 0;

export class Formulas {
  /** Those that the expressions met so far bring with them. */
  readonly refusals: Refusal[] = [];
  readonly #piIsColumn: boolean;
  readonly #dates: ReadonlySet<string>;
  readonly #read = remembered(
    (reading: Reading): Node => ({ type: "read", ...reading }),
    ({ column, as, optional, lenient }) => JSON.stringify([column, as, !!optional, !!lenient]),
  );

  readonly #numbers = remembered(
    ({ call, optional }: { call: Call; optional: boolean }) => this.#computed(call, optional),
    ({ call, optional }) => `${optional} ${deparse(call)}`,
  );
  readonly #curvesIn = remembered((x: Node) =>
    remembered(
      (spline: Curve) => curvesOf(spline, x),
      (spline) => JSON.stringify(spline),
    ),
  );

  /** `sources` are all that the model reads, which tell what some of their columns are. */
  constructor(sources: readonly Variable[]) {
    const names = (source: Variable): string[] => namesIn(expressionOf(source));
    // A column named pi hides the constant. It shows as a variable that reads nothing else.
    this.#piIsColumn = sources.some((source) => [...new Set(names(source))].join() === "pi");
    this.#dates = new Set(sources.filter(({ date }) => date).flatMap(names));
  }

  /** `as` and `optional` say how a bare column is read. */
  number(expression: Expression, as: Reading["as"], optional = false): Node {
    if (expression.type === "constant") return node(Number(expression.value));
    if (expression.type === "name") {
      if (expression.name === "pi" && !this.#piIsColumn) return node(Math.PI);
      const column = expression.name;
      return this.#read({ column, as: this.#dates.has(column) ? "time" : as, optional });
    }
    if (isCall(expression, "(", "I")) return this.number(first(expression), as, optional);
    return this.#numbers({ call: expression, optional });
  }

  /** The number that `coding` gives to the expression's label. */
  coded(expression: Expression, coding: Coding, optional = false): Node {
    const { known, otherwise, gap } = coding;
    const codeOf = (label: string): number => known.get(label) ?? otherwise;
    const unlisted = (of: Node, code = node(otherwise)): Node =>
      gap === otherwise && code.type === "constant" ? code : choose(missing(of), gap, code);

    if (expression.type === "name") {
      const cell = { column: expression.name, optional };
      const label = this.#read({ ...cell, as: "label" });
      // Databases print fractions and dates in ways of their own, so those are matched by value.
      const values = byNumber(known, (x) => !Number.isInteger(x) || Math.abs(x) >= 1e10);
      const as = [...values.keys()].some(mayBeTime) ? "time" : "number";
      const byValue = lookup(this.#read({ ...cell, as, lenient: true }), values, otherwise);
      const exact = lookup(label, known, unlisted(label, byValue));
      return coding.loose ? respelled(exact, label, coding) : exact;
    }
    if (isCall(expression, "(", "I")) return this.coded(first(expression), coding, optional);
    const text = textOf(expression);
    if (text !== undefined) return node(codeOf(text));
    const labelled =
      expression.type === "call" &&
      own(labelledFunctions, expression.name)?.(expression, this.#operands(optional), coding);
    if (labelled) return labelled;
    if (isCall(expression, "lump")) {
      const kept = arrayOf(String)(setting(expression, "keep"), "keep")
        .filter((label) => label !== otherLevel && label !== missingLevel)
        .map((label) => [label, codeOf(label)] as const);
      const pooling = { known: new Map(kept), otherwise: codeOf(otherLevel), loose: coding.loose };
      const gaps = setting(expression, "optional") === true;
      return this.coded(first(expression), { ...pooling, gap: codeOf(missingLevel) }, gaps);
    }
    const part = this.#labelledPart(expression, optional);
    const of = part?.position ?? this.number(expression, "number", optional);
    const table = part
      ? new Map(part.labels.map((label, k) => [k, codeOf(label)]))
      : byNumber(known, () => true);
    return lookup(of, table, unlisted(of));
  }

  /** The label of the cell that an expression makes a category of, if it does no more. */
  labelOf(expression: Expression, optional = false): Node | undefined {
    if (expression.type === "name")
      return this.#read({ column: expression.name, as: "label", optional });
    if (!isCall(expression, "(", "I", ...factorNames, "relevel", "lump")) return undefined;
    return this.labelOf(first(expression), optional || setting(expression, "optional") === true);
  }

  /** Whether lump() is given a label, and none of those with these hashes. */
  hasOtherLabel(lump: Call, hashes: readonly number[]): Condition {
    const [source, optional] = [first(lump), setting(lump, "optional") === true];
    const part = this.#labelledPart(source, optional);
    if (part) {
      const { position, labels } = part;
      const listed = [...labels.keys()].filter((k) => hashes.includes(labelHash(at(labels, k))));
      return all([not(missing(position)), not(among(position, listed))]);
    }
    const label = this.labelOf(lump) ?? {
      type: "label",
      of: this.number(source, "number", optional),
    };
    return all([not(missing(label)), not(among({ type: "hash", of: label }, hashes))]);
  }

  #labelledPart(expression: Expression, optional: boolean) {
    if (expression.type !== "call") return undefined;
    return own(labelledParts, expression.name)?.(this.number(first(expression), "time", optional));
  }

  #operands(optional: boolean): Operands {
    const number = (expression: Expression): Node => this.number(expression, "operand", optional);
    return {
      number,
      coded: (expression, coding) => this.coded(expression, coding, optional),
      refuse: (when, message) => this.refusals.push({ when, message }),
      curves: (expression, spline) => this.#curvesIn(number(expression))(spline),
    };
  }

  #filled(call: Call): Node {
    const bound = (name: string): number => Number(setting(call, name));
    const x = this.number(first(call), "number", setting(call, "optional") === true);
    const when = isCall(first(call), ...Object.keys(numericParts)) ? never : infinite(x);
    this.refusals.push({ when, message: `${deparse(first(call))} must be finite` });
    return choose(missing(x), bound("gap"), clamp(x, bound("low"), bound("high")));
  }

  #computed(call: Call, optional: boolean): Node {
    if (call.name === "fill") return this.#filled(call);
    const [as, [cell]] = [own(textReadings, call.name), operands(call)];
    if (as && cell?.type === "name") return this.#read({ column: cell.name, as, optional });
    const part = own(numericParts, call.name);
    if (part) return part(this.number(first(call), "time", optional));
    const withSettings = own(numericFunctions, call.name);
    if (withSettings) return withSettings(call, this.#operands(optional));
    const apply = own(arithmetic, call.name);
    if (!apply) throw new InputError("UNSUPPORTED", `${deparse(call)} cannot be exported.`);
    const [, second] = operands(call);
    if (second?.type === "constant" && typeof second.value === "string") {
      const equal = Number(call.name === "==");
      const known = new Map([[second.value, equal]]);
      return this.coded(first(call), { known, otherwise: 1 - equal, gap: Number.NaN }, optional);
    }
    const x = this.number(first(call), "operand", optional);
    if (second) return apply(x, this.number(second, "operand", optional));
    return call.name === "-" ? times(x, -1) : apply(x, x);
  }
}
