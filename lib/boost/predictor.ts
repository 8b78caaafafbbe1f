import type { Aggregate, Columns, Evaluators, Path } from "../../binding";
import { at } from "../arrays";
import { encode, RowPacker, type UnseenLevels } from "../data/encode";
import { Table } from "../data/table";
import { InputError, quote } from "../errors";
import { call, compile, translating } from "../native/addon";
import type { Support } from "../terms/piece";
import type { Structure } from "../terms/structure";
import type { Warn } from "../warnings";
import { learnersUsed } from "./path";

/** Rows coded for the core. `rows` counts entries of the predictor, so all classes and grid cells. */
export interface CodedRows {
  columns: Columns;
  rows: number;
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
  readonly #copies: number;
  #evaluator: ReturnType<Evaluators["boost.predictor"]> | undefined;
  #packer: RowPacker | null | undefined;

  /** `copies` is the number of entries the predictor has for each row. */
  constructor(structure: Structure, path: Path, iteration: number, copies = 1) {
    this.structure = structure;
    this.path = path;
    this.iteration = iteration;
    this.used = learnersUsed(path, iteration);
    this.#copies = copies;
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
      columns[position] = encode(
        at(variables, position),
        table,
        random ? "zero" : (options.unseenLevels ?? "error"),
      );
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
    for (const support of learners.flatMap(({ supports = [] }) => supports))
      this.#checkSupport(support, columns, options.warn);
    return { columns, rows: rows * this.#copies };
  }

  /** The same for a few plain row objects, much sooner; undefined if they need more care. */
  codeQuickly(newdata: unknown): CodedRows | undefined {
    if (this.#packer === undefined) this.#packer = this.#makePacker();
    const columns = this.#packer?.pack(newdata);
    return columns && { columns, rows: columns.rows };
  }

  /** `offset` plus the part of one base-learner, or of all. */
  evaluate(
    { columns, rows }: CodedRows,
    offset?: number | Float64Array,
    learner?: number,
  ): Float64Array {
    return translating(() => this.#compiled()({ columns, rows, offset, learner }));
  }

  /** The same at every iteration: the running sums, or the steps without any offset. */
  evaluatePath(
    { columns, rows }: CodedRows,
    path: "cumsum" | "none",
    offset?: number | Float64Array,
    learner?: number,
  ): Float64Array[] {
    return translating(() => this.#compiled()({ columns, rows, offset, learner, path }));
  }

  /** For each base-learner its coefficients, iteration after iteration unless summed. */
  coefficients(learners: readonly number[], aggregate: Aggregate = "sum"): Float64Array[] {
    return call("boost.coefficients", {
      terms: this.structure.terms,
      path: this.path,
      iteration: this.iteration,
      learners,
      aggregate,
    });
  }

  /** How many base-learners the terms hold. Throws unless the core accepts them and every step. */
  learnerCount(): number {
    return call("boost.check", {
      terms: this.structure.terms,
      path: this.path,
      iteration: this.path.learners.length,
    });
  }

  #compiled(): ReturnType<Evaluators["boost.predictor"]> {
    this.#evaluator ??= compile("boost.predictor", {
      terms: this.structure.terms,
      path: this.path,
      iteration: this.iteration,
    });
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

  #checkSupport(
    { variable, low, high, cyclic }: Support,
    columns: readonly (Float64Array | null)[],
    warn: Warn | undefined,
  ): void {
    const values = columns[variable];
    if (!values || !(cyclic || warn)) return;
    const row = call("data.firstOutside", { values, lowest: low, highest: high });
    if (row < 0) return;
    const outside = `${quote(at(this.structure.variables, variable).name)} is ${values[row]} in row ${row}, outside ${low} to ${high}`;
    if (cyclic) throw new InputError("BAD_DATA", `${outside}, the period of its cyclic spline.`);
    warn?.("EXTRAPOLATION", `${outside}, the range its spline was fitted on.`);
  }
}
