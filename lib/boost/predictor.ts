import type { Aggregate, Columns, Evaluators, Path, PredictorAt } from "../../binding";
import { at } from "../arrays";
import { encode, RowPacker, type UnseenLevels } from "../data/encode";
import { encodePooled, poolsLabels } from "../data/pooling";
import { Table } from "../data/table";
import { InputError, quote } from "../errors";
import { call, compile, translating } from "../native/addon";
import { ask, type Steps } from "../native/steps";
import type { Structure } from "../terms/structure";
import type { Warn } from "../warnings";
import { blankUnseen, checkSupports, type UnseenByTree, unseenByTrees } from "./new-rows";
import { learnersUsed } from "./path";

/** Rows coded for the core. `rows` counts entries of the predictor, so all classes and grid cells. */
export interface CodedRows {
  columns: Columns;
  rows: number;
  unseen?: UnseenByTree[];
}

export interface CodingOptions {
  unseenLevels?: UnseenLevels;
  /** Told of extrapolation. */
  warn?: Warn;
}

/** An additive predictor at one iteration: the part that all component-wise models share. */
export class Predictor {
  readonly structure: Structure;
  readonly path: Path;
  readonly iteration: number;
  /** The base-learners selected so far, in model order. */
  readonly used: readonly number[];
  /** The number of entries that the predictor has for each row. */
  readonly copies: number;
  #evaluator: ReturnType<Evaluators["boost.predictor"]> | undefined;
  #packer: RowPacker | null | undefined;

  constructor(structure: Structure, path: Path, iteration: number, copies = 1) {
    this.structure = structure;
    this.path = path;
    this.iteration = iteration;
    this.used = learnersUsed(path, iteration);
    this.copies = copies;
  }

  table(newdata: unknown): Table {
    return new Table(newdata, { ragged: this.structure.grid !== undefined });
  }

  /** Codes the variables that are needed: those of the chosen base-learners that have been selected. */
  code(
    table: Table,
    options: CodingOptions = {},
    chosen: readonly number[] = this.used,
  ): CodedRows {
    const used = new Set(this.used);
    return this.codeFor(
      table,
      chosen.filter((learner) => used.has(learner)),
      options,
    );
  }

  /** Codes the variables of these base-learners, selected or not. */
  codeFor(table: Table, chosen: readonly number[], options: CodingOptions = {}): CodedRows {
    const { variables, grid } = this.structure;
    const learners = chosen.map((learner) => at(this.structure.learners, learner));
    const tolerant = new Map<number, boolean>(grid?.map((position) => [position, true]));
    for (const { variables: own, auxiliary = [], random = [] } of learners) {
      for (const position of [...own, ...auxiliary]) {
        tolerant.set(position, tolerant.get(position) !== false && random.includes(position));
      }
    }
    const columns: (Float64Array | null)[] = variables.map(() => null);
    for (const [position, random] of tolerant) {
      const variable = at(variables, position);
      columns[position] = poolsLabels(variable)
        ? encodePooled(variable, table, options.unseenLevels, options.warn)
        : encode(variable, table, random ? "zero" : (options.unseenLevels ?? "error"));
    }
    const rows = grid
      ? grid.reduce((cells, position) => cells * (columns[position]?.length ?? 0), 1)
      : table.rows;
    for (const position of tolerant.keys()) {
      const { name, margin } = at(variables, position);
      if (margin || columns[position]?.length === rows) continue;
      throw new InputError(
        "BAD_DATA",
        `${quote(name)} has ${columns[position]?.length} values, but there are ${rows} rows.`,
      );
    }
    checkSupports(this.structure, chosen, columns, options.warn);
    // Pooled labels are missing only where they are unseen, and -1 for other reasons too.
    const marked = (j: number): Float64Array =>
      poolsLabels(at(variables, j))
        ? call("data.fill", { values: columns[j] ?? [], low: 0, high: 0, gap: -1 })
        : encode(at(variables, j), table, "zero");
    const unseen =
      options.unseenLevels === "missing"
        ? unseenByTrees(this.structure, chosen, marked)
        : undefined;
    return { columns, rows: rows * this.copies, unseen };
  }

  /** The same for a few plain row objects, much sooner; undefined if they need more care. */
  codeQuickly(newdata: unknown): CodedRows | undefined {
    if (this.#packer === undefined) this.#packer = this.#makePacker();
    const columns = this.#packer?.pack(newdata);
    return columns && { columns, rows: columns.rows };
  }

  /** The part of one base-learner, or of all, plus any `offset` with the path's own start. */
  evaluate(
    { columns, rows, unseen }: CodedRows,
    offset?: number | Float64Array,
    learner?: number,
  ): Float64Array {
    const f = translating(() => this.#compiled()({ columns, rows, offset, learner }));
    if (unseen) blankUnseen(f, unseen, learner);
    return f;
  }

  /** The same for the training rows of a fit that is still running. */
  evaluateInSteps(
    { columns, rows }: CodedRows,
    offset?: number | Float64Array,
  ): Steps<Float64Array> {
    return ask("boost.predictor", this.#request(), { columns, rows, offset });
  }

  /** The same at every iteration: the running sums, or the steps without any offset. */
  evaluatePath(
    { columns, rows, unseen }: CodedRows,
    path: "cumsum" | "none",
    offset?: number | Float64Array,
    learner?: number,
  ): Float64Array[] {
    const all = translating(() => this.#compiled()({ columns, rows, offset, learner, path }));
    if (unseen) for (const f of all) blankUnseen(f, unseen, learner);
    return all;
  }

  /** One or the other, as `aggregate` says. */
  aggregated(
    rows: CodedRows,
    aggregate: Aggregate,
    offset?: number | Float64Array,
    learner?: number,
  ): Float64Array | Float64Array[] {
    return aggregate === "sum"
      ? this.evaluate(rows, offset, learner)
      : this.evaluatePath(rows, aggregate, offset, learner);
  }

  /** For each base-learner its coefficients, iteration after iteration unless summed. */
  coefficients(learners: readonly number[], aggregate: Aggregate = "sum"): Float64Array[] {
    return call("boost.coefficients", { ...this.#request(), learners, aggregate });
  }

  /** How many base-learners the terms hold. Throws unless the core accepts them and every step. */
  learnerCount(): number {
    return call("boost.check", { ...this.#request(), iteration: this.path.learners.length });
  }

  #request(): PredictorAt {
    const { learners, ends, parameters, momentum, start } = this.path;
    const path = { learners, ends, parameters, momentum, start };
    return { terms: this.structure.terms, path, iteration: this.iteration };
  }

  #compiled(): ReturnType<Evaluators["boost.predictor"]> {
    this.#evaluator ??= compile("boost.predictor", this.#request());
    return this.#evaluator;
  }

  #makePacker(): RowPacker | null {
    const { variables, grid } = this.structure;
    const learners = this.used.map((learner) => at(this.structure.learners, learner));
    const cyclic = learners.some(({ supports }) => supports?.some((support) => support.cyclic));
    if (cyclic || grid || variables.some(({ margin }) => margin)) return null;
    const needed = new Set(
      learners.flatMap((learner) => [...learner.variables, ...(learner.auxiliary ?? [])]),
    );
    return (needed.size > 0 && RowPacker.for(variables, [...needed])) || null;
  }
}
