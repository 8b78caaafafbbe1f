// Writes what a formula's functions learn from the training rows into the expressions themselves:
// scale(x) becomes (x - 3.2)/1.5. The model saves these, and computes all rows from them alone.
import { at, isArrayLike, own } from "../../arrays";
import { InputError, named, naming } from "../../errors";
import { badCall, matchArguments, required } from "../../formula/arguments";
import {
  builtIn,
  evaluateConstant,
  makesVector,
  type Objects,
  refuseAsArgument,
} from "../../formula/constants";
import { deparse } from "../../formula/deparse";
import {
  type Call,
  callOf,
  constant,
  type Expression,
  isCall,
  name,
  namesIn,
  operands,
} from "../../formula/syntax";
import { boolean, type Check, number, oneOrMore } from "../../options";
import type { Column } from "../column";
import { digits, evaluate, rowFunctionNames, unknownFunction } from "../evaluate";
import { isFactor } from "../factor";
import { Table } from "../table";
import { take } from "../values";
import { categoryLearners } from "./categories";
import { type Expansion, expanders } from "./expansions";
import { type Learner, type Lesson, numericOperand, setting } from "./lesson";
import { meanOf, summarise, summaryNames, varianceAbout } from "./summaries";

const flagOrNumber: Check<boolean | number> = (value, subject) =>
  (typeof value === "boolean" ? boolean : number())(value, subject);

const learners: Readonly<Record<string, Learner>> = {
  ...categoryLearners,
  scale(call, lesson) {
    const given = matchArguments(call, ["x", "center", "scale"]);
    const { x, values } = numericOperand(call, required(call, given.x, "x"), lesson);
    const center = setting(lesson, given.center, "center", flagOrNumber) ?? true;
    const scale = setting(lesson, given.scale, "scale", flagOrNumber) ?? true;
    const centre = center === true ? meanOf(values) : Number(center);
    const unit =
      scale === true ? Math.sqrt(varianceAbout(values, centre)) : scale === false || scale;
    if (!unit) throw new InputError("BAD_DATA", "It cannot be scaled, as it has no spread.");
    return callOf("/", callOf("-", x, constant(centre)), constant(Number(unit)));
  },
  log(call, lesson) {
    const { x, base } = matchArguments(call, ["x", "base"]);
    const logarithm = (operand: Expression): Expression => callOf("log", lesson.learn(operand));
    const natural = logarithm(required(call, x, "x"));
    return base ? callOf("/", natural, logarithm(base)) : natural;
  },
  round(call, lesson) {
    const given = matchArguments(call, ["x", "digits"]);
    const places = setting(lesson, given.digits, "digits", digits) ?? 0;
    return callOf("round", lesson.learn(required(call, given.x, "x")), constant(places));
  },
};

const functionNames = new Set([
  ...rowFunctionNames,
  ...Object.keys(learners),
  ...Object.keys(expanders),
  ...summaryNames,
]);

/** Whether a call computes columns, as opposed to being a base-learner. */
export function isFunction(candidate: string): boolean {
  return functionNames.has(candidate);
}

/** Whether a call gives one value for all rows. */
function isSummary(call: Call): boolean {
  return summaryNames.includes(call.name) || makesVector(call);
}

interface Sources {
  /** The values that arguments may name. @default those that the table has beside its columns */
  objects?: Objects;
  /** The rows that teach, if they are not all. It is asked only if something is learnt. */
  rows?(): Float64Array | undefined;
}

/** The training table, as the functions of a formula learn from it. */
export class Learning implements Lesson {
  readonly table: Table;
  readonly #sources: Sources;

  constructor(table: Table, sources: Sources = {}) {
    this.table = table;
    this.#sources = sources;
  }

  /** The one column that most expressions are, or the several of a call such as poly(x, 3). */
  expand(written: Expression): Expansion {
    const [inner, other] = isCall(written, "(", "I") ? operands(written) : [];
    if (inner && !other && this.#expands(inner)) return this.expand(inner);
    const expander = written.type === "call" && own(expanders, written.name);
    if (expander)
      return naming(deparse(written), () => expander(written, this, (x) => this.#readsRows(x)));
    const expression = written.type === "call" ? this.learn(written) : written;
    return { columns: [{ suffix: "", expression }], operands: [] };
  }

  learn(written: Expression): Expression {
    if (written.type === "constant") return written;
    if (written.type === "name") {
      const value = this.#single(written.name);
      return value === undefined ? written : constant(value);
    }
    if (own(expanders, written.name)) {
      const { columns } = this.expand(written);
      if (columns.length === 1) return at(columns, 0).expression;
      throw badCall(written, `has ${columns.length} columns, so it must be a term of its own.`);
    }
    const learner = own(learners, written.name);
    if (learner) return this.#named(written, () => learner(written, this));
    if (isSummary(written) && (written.name !== ":" || !this.#readsRows(written, true)))
      return this.#summarised(written);
    if (!functionNames.has(written.name)) throw unknownFunction(written, [...functionNames]);
    const args = written.args.map((argument) =>
      argument.name ? argument : { value: this.learn(argument.value) },
    );
    return { ...written, args };
  }

  column(learnt: Expression): Column {
    const column = evaluate(learnt, this.table);
    const rows = column.values.length === this.table.rows && this.#sources.rows?.();
    return rows ? { ...column, values: take(column.values, rows) } : column;
  }

  value(written: Expression): unknown {
    const objects = this.#sources.objects ?? this.#objectsIn(written);
    return evaluateConstant(written, objects, (call) => this.#compute(call));
  }

  /** Errors that do not quote the call are given its text. */
  #named<Result>(call: Call, work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw error instanceof InputError && error.code === "BAD_FORMULA"
        ? error
        : named(deparse(call), error);
    }
  }

  #expands(written: Expression): boolean {
    if (isCall(written, "(", "I")) return operands(written).some((inner) => this.#expands(inner));
    return written.type === "call" && own(expanders, written.name) !== undefined;
  }

  #objectsIn(written: Expression): Objects {
    const names = namesIn(written).filter((own) => this.table.has(own));
    const columns = new Set(names.length > 0 ? this.table.names() : []);
    const others = names.filter((own) => !columns.has(own));
    return Object.fromEntries(others.map((own) => [own, this.table.input(own)]));
  }

  /** The value of a name that stands for one number, label or truth value. */
  #single(given: string): unknown {
    if (!this.table.has(given)) return given === "pi" ? undefined : own(builtIn, given);
    const value = this.table.input(given);
    return ["number", "boolean", "string"].includes(typeof value) ? value : undefined;
  }

  #readsRows(written: Expression, evenIfSummary = false): boolean {
    if (written.type === "constant") return false;
    if (written.type === "call")
      return (
        (evenIfSummary || !isSummary(written)) &&
        operands(written).some((operand) => this.#readsRows(operand))
      );
    // A name that is nowhere is taken for a column, whose absence is told best.
    if (!this.table.has(written.name)) return !Object.hasOwn(builtIn, written.name);
    const input = this.table.input(written.name);
    return isFactor(input) || (isArrayLike(input) && input.length >= this.table.rows);
  }

  #summarised(call: Call): Expression {
    const values = oneOrMore((value) => value)(this.value(call), deparse(call));
    if (values.length === 1) return constant(values[0]);
    const advice = "To test for any of several, write x %in% c(...).";
    throw badCall(call, `has ${values.length} values, where one is needed. ${advice}`);
  }

  #compute(call: Call): unknown {
    if (summaryNames.includes(call.name)) {
      return this.#named(call, () =>
        summarise(call, this, (operand) =>
          this.#readsRows(operand)
            ? numericOperand(call, operand, this).values
            : Float64Array.from(oneOrMore(number())(this.value(operand), "Its argument")),
        ),
      );
    }
    if (!functionNames.has(call.name)) refuseAsArgument(call);
    // The vectors among its arguments become the columns of a table of their own.
    const vectors: Record<string, unknown> = {};
    const args = call.args.map((argument, k) => {
      const value = this.value(argument.value);
      if (!isArrayLike(value) || argument.name || (call.name === "%in%" && k > 0))
        return { ...argument, value: constant(value) };
      const label = deparse(argument.value);
      Object.defineProperty(vectors, label, { value, enumerable: true, configurable: true });
      return { value: name(label) };
    });
    const inner = new Learning(new Table(vectors, { ragged: true }));
    const { values, levels, logical } = inner.column(inner.learn({ ...call, args }));
    const cells = Array.from(values, (x) => (levels ? levels[x] : logical ? x === 1 : x));
    return cells.length === 1 ? cells[0] : cells;
  }
}
