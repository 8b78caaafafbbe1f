import type { BasisDescription } from "../../../binding";
import { at, positions } from "../../arrays";
import { binCount } from "../../boost/binning";
import { refuseInfinite } from "../../data/operands";
import { InputError, listed, quote } from "../../errors";
import { checkLimit, limits } from "../../limits";
import { type Steps, step } from "../../native/steps";
import {
  differences,
  type Entry,
  identity,
  kroneckerSum,
  scaled,
  sparse,
  squared,
} from "../../terms/matrices";
import { beside, intercept, rowTensor } from "../../terms/piece";
import { splineBlock } from "../../terms/spline";
import { designColumns } from "./custom-learner";
import { fromPart, trainingColumns } from "./inputs";
import type { LearnerSpec, SpecOf } from "./learner-options";
import type { Part } from "./part";
import { type Input, type Learner, type Setup, type State, trainingRows } from "./state";
import { factorOnPenalty, solved } from "./structure";

/** A base-learner that still lacks its name. */
type Unnamed = Omit<Learner, "name">;

const unpenalised = (size: number) => ({ size, penalty: identity(size), df: [0], lambda: [0] });

export const interceptLearner: Unnamed = {
  type: "intercept",
  features: [],
  inputs: [],
  basis: intercept.basis,
  ...unpenalised(1),
};

/** Takes the coefficients of the powers of x - centre to those of the powers of x. */
function expansion(degree: number, centre: number): Entry[] {
  return positions(degree + 1).flatMap((power) => {
    let choices = 1;
    return positions(power + 1).map((lower): Entry => {
      if (lower > 0) choices *= (power - lower + 1) / lower;
      return [lower, power, Math.round(choices) * (-centre) ** (power - lower)];
    });
  });
}

/** Builds base-learners on the training rows, and collects the inputs that they read. */
export class Builder {
  readonly setup: Readonly<Setup>;
  readonly inputs: Input[];
  readonly #train: Part;
  readonly #known: Map<string, number>;

  constructor(state: State) {
    this.setup = state.setup;
    this.inputs = [...state.inputs];
    this.#train = trainingRows(state, "Adding a base-learner").train;
    this.#known = new Map(this.inputs.map((input, position) => [JSON.stringify(input), position]));
  }

  /** A tensor or a centred base-learner may have a second feature. */
  *build(spec: LearnerSpec, feature: number, second = feature): Steps<Unnamed> {
    switch (spec.name) {
      case "polynomial":
        return this.#polynomial(spec, feature);
      case "pSpline":
        return this.#spline(spec, feature);
      case "categoricalRidge":
        return this.#ridge(spec, feature);
      case "categoricalBinary":
        return this.#binary(spec, feature);
      case "custom":
        return this.#custom(spec, feature);
      case "centered":
        return yield* this.#centred(
          yield* this.build(spec.parts[0], feature),
          yield* this.build(spec.parts[1], second),
        );
      case "tensor":
        return yield* this.#tensor(
          yield* this.build(spec.parts[0], feature),
          yield* this.build(spec.parts[1], second),
          spec.isotrop,
        );
    }
  }

  levels(feature: number): string[] {
    const { name, levels } = at(this.setup.features, feature);
    if (levels) return levels;
    throw new InputError(
      "BAD_DATA",
      `${quote(name)} is numeric; wrap it in factor() for categories.`,
    );
  }

  solved<Built extends Unnamed>(learner: Built): Steps<Built> {
    return solved(this, learner, this.#train);
  }

  #input(input: Input): number {
    const key = JSON.stringify(input);
    const position =
      (input.custom ? undefined : this.#known.get(key)) ?? this.inputs.push(input) - 1;
    this.#known.set(key, position);
    return position;
  }

  #range(feature: number): [number, number] {
    const { name, range } = at(this.setup.features, feature);
    if (!range) {
      throw new InputError(
        "BAD_DATA",
        `${quote(name)} is categorical; it takes "categoricalRidge" or "categoricalBinary".`,
      );
    }
    if (range[0] < range[1]) return range;
    throw new InputError("BAD_DATA", `${quote(name)} is constant on the training rows.`);
  }

  #bins(root: number): number | undefined {
    return root > 0 ? binCount(this.#train.y.length, root) : undefined;
  }

  /** With an intercept it is fitted about the middle of the range, and reported in raw powers. */
  #polynomial(
    { degree, intercept: withIntercept, binRoot }: SpecOf<"polynomial">,
    feature: number,
  ): Unnamed {
    const [low, high] = this.#range(feature);
    const centre = withIntercept ? low + (high - low) / 2 : 0;
    const bins = this.#bins(binRoot);
    const columns = positions(degree).map((k) =>
      this.#input({ feature, bins, power: k > 0 ? { centre, exponent: k + 1 } : undefined }),
    );
    const centres = columns.map((_, k) => (k === 0 ? centre : 0));
    let basis: BasisDescription = { kind: "linear", columns, centres };
    const size = degree + Number(withIntercept);
    if (withIntercept) {
      const matrix = sparse(size, size, expansion(degree, centre));
      basis = {
        kind: "reported",
        basis: beside([intercept, { basis, size: degree }]).basis,
        matrix,
      };
    }
    const line = bins && degree === 1 ? { raw: this.#input({ feature }), centre } : undefined;
    const inputs = line ? [...columns, line.raw] : columns;
    return { type: "polynomial", features: [feature], inputs, basis, line, ...unpenalised(size) };
  }

  #spline(spec: SpecOf<"pSpline">, feature: number): Unnamed {
    const { degree, nKnots: knots, df, differences: order } = spec;
    const boundary = this.#range(feature);
    const input = this.#input({ feature, bins: this.#bins(spec.binRoot) });
    const quantilesOf =
      spec.spacing === "quantile" ? fromPart(this, this.#train)(feature) : undefined;
    if (quantilesOf && spec.binRoot > 0)
      throw new InputError(
        "BAD_OPTION",
        'binRoot rounds to equally spaced points, which would undo spacing "quantile"; leave it out.',
      );
    const block = splineBlock(input, { knots, quantilesOf, boundary, degree, outside: "clamp" });
    if (block.size <= order)
      throw new InputError(
        "BAD_OPTION",
        `its ${block.size} splines are too few for differences = ${order}.`,
      );
    if (df > 0 && (df <= order || df > block.size)) {
      throw new InputError(
        "BAD_OPTION",
        `df = ${df} cannot be reached; it must be above differences = ${order}, and at most its ${block.size} splines.`,
      );
    }
    return {
      type: "pSpline",
      features: [feature],
      inputs: [input],
      ...block,
      penalty: squared(differences(block.size, order)),
      df: [df],
      ...(df > 0 ? { targetDf: df } : { lambda: [spec.penalty] }),
    };
  }

  #ridge({ df }: Pick<SpecOf<"categoricalRidge">, "df">, feature: number): Unnamed {
    const size = this.levels(feature).length;
    if (df > size)
      throw new InputError("BAD_OPTION", `df = ${df} cannot be reached with ${size} levels.`);
    const input = this.#input({ feature });
    return {
      type: "categoricalRidge",
      features: [feature],
      inputs: [input],
      basis: { kind: "indicator", column: input, levels: size, first: 0 },
      ...unpenalised(size),
      ...(df > 0 && { df: [df], targetDf: df, lambda: undefined }),
    };
  }

  #binary({ level: label }: SpecOf<"categoricalBinary">, feature: number): Unnamed {
    const levels = this.levels(feature);
    const level = levels.indexOf(label ?? "");
    if (level < 0)
      throw new InputError(
        "BAD_OPTION",
        `level must be one of ${listed(levels)}, got ${quote(label)}.`,
      );
    const all = this.#ridge({ df: 0 }, feature);
    const matrix = sparse(all.size, 1, [[level, 0, 1]]);
    const basis: BasisDescription = { kind: "transform", basis: all.basis, matrix };
    return { ...all, type: "categoricalBinary", basis, ...unpenalised(1), df: [1], level };
  }

  #custom({ name: _, ...functions }: SpecOf<"custom">, feature: number): Unnamed {
    this.#range(feature);
    const design = designColumns(functions, fromPart(this, this.#train)(feature));
    for (const values of design) refuseInfinite("its design", values);
    if (design.some((values) => values.includes(Number.NaN)))
      throw new InputError("BAD_DATA", "its design has a missing value.");
    const size = design.length;
    const inputs = design.map((_, column) =>
      this.#input({ feature, custom: { functions, column, size } }),
    );
    const basis: BasisDescription = { kind: "linear", columns: inputs };
    return { type: "custom", features: [feature], inputs, basis, functions, ...unpenalised(size) };
  }

  /** A centred spline keeps the lambda that was solved for the uncentred one. */
  *#centred(whole: Unnamed, removed: Unnamed): Steps<Unnamed> {
    checkLimit(
      Math.max(whole.size, removed.size),
      limits.denseColumns,
      "For centring, the number of columns",
    );
    const { features, inputs, df, lambda } = yield* this.solved(whole);
    const { rotation, penalty } = yield* step("basis.centre", {
      basis: whole.basis,
      against: removed.basis,
      penalty: whole.penalty,
      columns: trainingColumns(this, [whole, removed], this.#train),
      weights: this.#train.weights,
    });
    return {
      type: "centered",
      features,
      inputs,
      basis: { kind: "transform", basis: whole.basis, matrix: { kind: "given", ...rotation } },
      size: rotation.columns,
      penalty: { kind: "given", ...penalty },
      df,
      lambda,
    };
  }

  *#tensor(first: Unnamed, second: Unnamed, isotrop: boolean): Steps<Unnamed> {
    const product = {
      type: "tensor" as const,
      features: [...first.features, ...second.features],
      inputs: [...first.inputs, ...second.inputs],
      ...rowTensor(first, second),
    };
    const df = [...first.df, ...second.df];
    if (isotrop) {
      const targetDf = at(df, 0) * at(df, 1);
      if (targetDf === 0)
        throw new InputError("BAD_OPTION", "an isotropic tensor needs the df of both margins.");
      return { ...product, penalty: kroneckerSum(first, second), df: [targetDf], targetDf };
    }
    const weighted = (margin: Unnamed) => {
      const lambda = factorOnPenalty(margin);
      return { size: margin.size, penalty: scaled(lambda, margin.penalty), lambda };
    };
    const [outer, inner] = [
      weighted(yield* this.solved(first)),
      weighted(yield* this.solved(second)),
    ];
    return {
      ...product,
      penalty: kroneckerSum(outer, inner),
      df,
      lambda: [outer.lambda, inner.lambda],
    };
  }
}
