import type { BasisDescription } from "../../../binding";
import { at } from "../../arrays";
import { call } from "../../native/addon";
import { finishNow } from "../../native/steps";
import { matrixRows } from "../../terms/matrices";
import { trainingColumns } from "./inputs";
import { type Learner, type LearnerType, type State, trainingRows } from "./state";
import { solved } from "./structure";

/** What a base-learner took from the training rows. */
export interface FactoryMeta {
  /** Of a spline, centred or not: the whole sequence, with `degree` knots beyond each end. */
  knots?: number[];
  /** Of a ridge, in the order of its columns; of a binary learner, its one. */
  levels?: string[];
  /** Of a centred learner: the matrix that the design of its first part is multiplied by. */
  rotation?: number[][];
  /** Of a tensor. */
  margins?: FactoryMeta[];
}

/** A base-learner's fixed parts. Matrices are arrays of rows. */
export interface BaselearnerFactory {
  /** The kind of base-learner. */
  readonly type: LearnerType;
  /** The df that was asked for, or 0; two for an anisotropic tensor. */
  getDF(): number[];
  /** Lambda; two for an anisotropic tensor. */
  getPenalty(): number[];
  /** The penalty without its lambda; for an anisotropic tensor, with both. */
  getPenaltyMat(): number[][];
  /** The design on the training rows, binned if they are. */
  getData(): number[][];
  /** The training range of each numeric feature. */
  getMinMax(): [number, number][];
  /** The levels of each categorical feature, in order of first appearance. */
  getValueNames(): string[][];
  /** What it took from the training rows, such as knots or levels. */
  getMeta(): FactoryMeta;
}

function metaOf(state: State, basis: BasisDescription): FactoryMeta {
  const { setup, inputs } = state;
  if (basis.kind === "spline") return { knots: Array.from(basis.knots) };
  if (basis.kind === "indicator")
    return { levels: setup.features[inputs[basis.column]?.feature ?? -1]?.levels?.slice() };
  if (basis.kind === "rowTensor")
    return { margins: [basis.left, basis.right].map((margin) => metaOf(state, margin)) };
  if (basis.kind !== "transform") return {};
  const inner = metaOf(state, basis.basis);
  const level = basis.matrix.kind === "given" ? basis.matrix.rowIndex?.[0] : undefined;
  if (level !== undefined) return { levels: inner.levels?.slice(level, level + 1) };
  return { ...inner, rotation: matrixRows(call("basis.matrix", { matrix: basis.matrix })) };
}

export function designOf({ basis }: Learner, columns: Float64Array[], rows: number): number[][] {
  return matrixRows(call("basis.design", { basis, columns, rows }));
}

export function factoryOf(state: State, learner: Learner): BaselearnerFactory {
  const features = learner.features.map((feature) => at(state.setup.features, feature));
  return {
    type: learner.type,
    getDF: () => [...learner.df],
    getPenalty: () => [
      ...(learner.lambda ??
        finishNow(solved(state, learner, trainingRows(state, "getPenalty()").train)).lambda ??
        []),
    ],
    getPenaltyMat: () => matrixRows(call("basis.matrix", { matrix: learner.penalty })),
    getData() {
      const { train } = trainingRows(state, "getData()");
      return designOf(learner, trainingColumns(state, [learner], train), train.y.length);
    },
    getMinMax: () => features.flatMap(({ range }) => (range ? [[...range]] : [])),
    getValueNames: () => features.flatMap(({ levels }) => (levels ? [[...levels]] : [])),
    getMeta: () => metaOf(state, learner.basis),
  };
}
