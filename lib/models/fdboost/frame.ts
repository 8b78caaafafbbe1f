import type { BasisDescription } from "../../../binding";
import { type FrameVariable, TrainingFrame } from "../../data/frame";
import { ones, rangeOf } from "../../data/values";
import { InputError } from "../../errors";
import type { Objects } from "../../formula/constants";
import { deparse, labelOf } from "../../formula/deparse";
import { type Expression, name, namesIn } from "../../formula/syntax";
import { call } from "../../native/addon";
import { mapInTurns, type Steps } from "../../native/steps";
import { type Block, intercept, linear } from "../../terms/piece";
import type { Warn } from "../../warnings";
import { type Curves, type Needs, tableOf } from "./curves";
import { type Feature, type FeatureRule, featureColumns } from "./features";

/** Which of a model's variables are not scalar covariates, and how data give them. Plain data. */
export interface Layout {
  /** How many were fitted. */
  curves: number;
  /** Absent for a scalar response. */
  time?: {
    name: string;
    range: [number, number];
    /** The variables that are functions of it. */
    columns: number[];
    /** Absent in long form. */
    grid?: Float64Array;
  };
  /** In long form. */
  id?: { name: string; column: number };
  features: Feature[];
}

/** What a basis has a row for. On a grid, a time is shared by the points of all curves. */
export type Unit = "curve" | "time" | "point";

function columnsOf(basis: BasisDescription): number[] {
  if ("parts" in basis) return basis.parts.flatMap(columnsOf);
  if ("left" in basis) return [basis.left, basis.right].flatMap(columnsOf);
  if ("basis" in basis) return columnsOf(basis.basis);
  return "columns" in basis ? [...basis.columns] : "column" in basis ? [basis.column] : [];
}

export type FeatureBlock = Block & { variables: number[] };

/**
 * A frame whose rows are the curves. Columns of other lengths join it as terms ask for them:
 * functions of time, and what functional covariates are reduced to.
 */
export class CurveFrame extends TrainingFrame {
  readonly layout: Layout;
  readonly curves: Curves;
  readonly objects: Objects;
  readonly #read: Set<string>;

  constructor(
    curves: Curves,
    plan: { needs: Needs; variables: readonly Expression[]; objects: Objects },
    warn: Warn,
  ) {
    const { needs, variables } = plan;
    const companions = [{ name: "curves", column: { values: ones(curves.count) } }];
    super(tableOf(curves.covariates), { variables, withOperands: true, companions }, warn);
    for (const variable of this.variables)
      if (curves.covariates.get(variable.name)?.date) variable.date = true;
    this.layout = { curves: curves.count, features: [] };
    this.curves = curves;
    this.objects = plan.objects;
    this.#read = new Set(variables.map(deparse));
    const { times, id } = curves;
    if (times && needs.time !== undefined) {
      const grid = id ? undefined : times;
      this.layout.time = { name: needs.time, range: rangeOf(times), columns: [], grid };
    }
    if (id && needs.id !== undefined) {
      const column = this.add(name(needs.id), { values: id }, false).position;
      this.layout.id = { name: needs.id, column };
    }
  }

  /** The frame that fdboost's base-learners are built on. */
  static of(frame: TrainingFrame): CurveFrame {
    if (frame instanceof CurveFrame) return frame;
    throw new RangeError("A functional base-learner was built outside fdboost.");
  }

  override get observations(): number {
    const { times, id } = this.curves;
    return id?.length ?? this.rows * (times?.length ?? 1);
  }

  /** A functional covariate and its grid are no columns, so they have only their name. */
  override variable(expression: Expression): FrameVariable {
    if (this.#has(expression)) return super.variable(expression);
    return {
      name: labelOf(expression),
      position: -1,
      mean: Number.NaN,
      values: new Float64Array(),
    };
  }

  override columnsOf(expression: Expression): FrameVariable[] {
    return this.#has(expression) ? super.columnsOf(expression) : [this.variable(expression)];
  }

  /** Whether it is a scalar covariate or a function of the time, which joins the frame here. */
  #has(expression: Expression): boolean {
    const text = deparse(expression);
    if (this.#read.has(text)) return true;
    const { time } = this.layout;
    const { times } = this.curves;
    if (!time || !times || !namesIn(expression).includes(time.name)) return false;
    time.columns.push(...this.read(expression, tableOf([[time.name, { values: times }]])));
    this.#read.add(text);
    return true;
  }

  /** Adds the columns that `rule` makes, and gives them as a block. */
  *addFeature(rule: FeatureRule): Steps<FeatureBlock> {
    const made = yield* featureColumns(rule, this.curves, this.objects);
    const added = yield* mapInTurns(made.entries(), ([k, values]) =>
      this.add(name(`${rule.x}[${k}]`), { values }, false),
    );
    const columns = added.map(({ position }) => position);
    this.layout.features.push({ ...rule, columns });
    return { ...linear(added, false), variables: columns };
  }

  /** For a basis of scalar covariates, of time, or of both. */
  unitOf(basis: BasisDescription): Unit {
    const timed = columnsOf(basis).map((column) => this.layout.time?.columns.includes(column));
    return timed.includes(true) ? (timed.includes(false) ? "point" : "time") : "curve";
  }

  count(unit: Unit): number {
    if (unit === "point") return this.observations;
    return unit === "curve" ? this.rows : (this.curves.times?.length ?? 1);
  }

  /** How many points each curve, time or point stands for, up to a common factor. */
  pointsIn(unit: Unit): Float64Array {
    const { id, count } = this.curves;
    return id && unit === "curve"
      ? call("data.countLevels", { codes: id, levels: count })
      : ones(this.count(unit));
  }

  /** The same basis with a row for each point. */
  spread(basis: BasisDescription, unit: Unit): BasisDescription {
    if (unit === "point") return basis;
    return unit === "curve"
      ? this.onPoints(basis, intercept.basis)
      : this.onPoints(intercept.basis, basis);
  }

  /** Where a basis reads both covariates and time, spreads each of its parts over the points. */
  aligned(basis: BasisDescription): BasisDescription {
    if (this.unitOf(basis) !== "point") return basis;
    const spread = (part: BasisDescription): BasisDescription =>
      this.spread(this.aligned(part), this.unitOf(part));
    if ("parts" in basis) return { ...basis, parts: basis.parts.map(spread) };
    if ("left" in basis) return { ...basis, left: spread(basis.left), right: spread(basis.right) };
    if ("basis" in basis) return { ...basis, basis: spread(basis.basis) };
    throw new InputError(
      "UNSUPPORTED",
      "it cannot hold both the time and a covariate. Join a base-learner of each with %X%.",
    );
  }

  /**
   * The product of a basis on the curves and one on the times, with a row for each point. The
   * curves' columns run fastest, which keeps its equations in a band.
   */
  onPoints(ofCurves: BasisDescription, ofTime: BasisDescription): BasisDescription {
    const { time, id } = this.layout;
    if (!time) return ofCurves;
    if (!id) return { kind: "grid", left: ofCurves, right: ofTime };
    if (ofCurves.kind === "intercept") return ofTime;
    const indexed = { kind: "indexed", basis: ofCurves, column: id.column } as const;
    return ofTime.kind === "intercept"
      ? indexed
      : { kind: "rowTensor", left: ofTime, right: indexed };
  }
}
