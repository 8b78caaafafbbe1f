import type {
  BasisDescription,
  BoostProblem,
  Columns,
  DenseMatrix,
  FamilyDescription,
  FoldResult,
  MatrixDescription,
  Numbers,
  Response,
  Solution,
  TermDescription,
} from "../../../binding";

/** Cubic B-splines on the whole sequence of `knots`. On a cycle the last three are the first three. */
interface SplineCurve {
  kind: "spline";
  knots: Float64Array;
  cyclic: boolean;
  coefficients: Float64Array;
}

/** An offset that varies in time. Between given points it is straight, and beyond them level. */
export type OffsetCurve =
  SplineCurve | { kind: "points"; times: Float64Array; values: Float64Array };

export interface SmoothOffsetRequest {
  family: FamilyDescription;
  levels?: number;
  /** Whether the predictor is on another scale than the response. */
  linked: boolean;
  /** If so, `times` is the grid and the curve runs fastest; if not, each point has a time. */
  regular: boolean;
  times: Float64Array;
  /** With its gaps. */
  response: Float64Array;
  weights: Float64Array;
  kMin: number;
  cyclic: boolean;
  period?: Numbers;
}

/** The times of some points: each of `times` for `copies` curves. */
export interface PointTimes {
  times: Float64Array;
  copies: number;
}

/** A model built anew on one fold's curves. Its offset is `smooth`, `curve` or the problem's own. */
export interface CurveFold extends PointTimes {
  problem: BoostProblem;
  smooth?: SmoothOffsetRequest;
  curve?: OffsetCurve;
  heldOut?: PointTimes & { columns: Columns; response: Response; weights: Float64Array };
}

export interface CurveRefit extends Solution {
  terms: TermDescription[];
  curve?: OffsetCurve;
  /** Along the grid, for a fold with `heldOut`. */
  risk?: Float64Array;
}

/** What a basis is multiplied by to meet a constraint, and the penalty that it then has. */
type Constraint = Record<"matrix" | "penalty", MatrixDescription>;

declare module "../../../binding" {
  interface Operations {
    /** "riemann" is "trapezoid", but for full weights at the ends of an even grid. */
    "functional.gridWeights"(request: {
      grid: Float64Array;
      rule: "riemann" | "trapezoid" | "left";
    }): Float64Array;
    "functional.curveWeights"(request: { curves: DenseMatrix; grid: Float64Array }): DenseMatrix;
    "functional.pointWeights"(request: {
      times: Float64Array;
      id: Float64Array;
      curves: number;
    }): Float64Array;
    "functional.integrate"(request: {
      curves: DenseMatrix;
      basis: DenseMatrix;
      weights: Float64Array;
      centre?: Float64Array;
    }): Float64Array[];
    /** `limits` may be 0 or 1 for each point of the grid, time after time. */
    "functional.integrateHistory"(request: {
      curves: DenseMatrix;
      basis: DenseMatrix;
      grid: Float64Array;
      times: Float64Array;
      id?: Float64Array;
      limits: "s<=t" | "s<t" | Float64Array;
      standard: "no" | "time" | "length";
      /** For each function of the basis, a value for each point. */
      into: Float64Array[];
    }): null;
    "functional.interpolate"(request: {
      grid: Float64Array;
      values: Float64Array;
      at: Float64Array;
    }): Float64Array;
    "functional.repeatCurves"(request: {
      id: Float64Array;
      counts: Float64Array;
    }): Record<"points" | "id", Float64Array>;
    "functional.fillGaps"(request: { columns: Float64Array[] }): {
      columns: Float64Array[];
      observed: Float64Array;
    };
    "functional.splitRows"(request: { values: Float64Array; rows: number }): Float64Array[];
    "functional.byCurve"(request: { values: Float64Array; id: Float64Array; curves: number }): {
      values: Float64Array;
      varies: number;
    };
    "functional.sumToZero"(request: {
      basis: BasisDescription;
      penalty: MatrixDescription;
      columns: Columns;
      weights: Float64Array;
    }): Constraint;
    /** Null if no part of `basis` is orthogonal to `others`. */
    "functional.orthogonalPart"(request: {
      basis: BasisDescription;
      penalty: MatrixDescription;
      others: BasisDescription;
      columns: Columns;
      weights: Float64Array;
    }): (Constraint & { size: number }) | null;
    /** `admitted` is 0 or 1 for each point of the grid, time after time. */
    "functional.identifiability"(request: {
      curves: DenseMatrix;
      basis: DenseMatrix;
      weights: Float64Array;
      penalty: MatrixDescription;
      nullity: number;
      admitted?: Float64Array;
    }): { rank: number; illConditioned: boolean; overlap: number };
    "functional.shrinkagePenalty"(request: {
      penalty: MatrixDescription;
      nullity: number;
    }): MatrixDescription;
    "functional.principalComponents"(request: {
      curves: DenseMatrix;
      weights: Float64Array;
      share: number;
      most: number;
      uncentred?: boolean;
    }): Record<"mean" | "eigenvalues" | "functions", Float64Array>;
    "functional.smoothOffset"(request: SmoothOffsetRequest): SplineCurve;
    "functional.offsetAt"(request: PointTimes & { curve: OffsetCurve }): Float64Array;
    "functional.refit"(request: {
      folds: CurveFold[];
      grid: Numbers;
      keepSteps: boolean;
    }): FoldResult<CurveRefit>[];
  }
}
