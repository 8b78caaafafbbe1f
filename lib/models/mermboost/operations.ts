import type {
  BoostProblem,
  FamilyDescription,
  FoldResult,
  Response,
  TermDescription,
} from "../../../binding";

/**
 * The native loss "mixed". The columns of its response are y or successes and failures, each term's
 * cluster and slopes, and each covariate of the fixed terms.
 */
export interface MixedLoss extends FamilyDescription {
  name: "mixed";
  distribution: string;
  link: string;
  theta?: number;
  fixedIntercept: boolean;
  trials: boolean;
  terms: {
    group: string;
    clusters: number;
    /** Whether held-out rows keep its effects. */
    crossed: boolean;
    randomIntercept: boolean;
    effects: string[];
  }[];
  /** For each covariate its number of levels, or 0 for numbers. */
  covariateLevels: number[];
}

declare module "../../../binding" {
  interface Operations {
    /** The negative binomial's shape in the mixed model whose f is `offset`, or 0. */
    "mixed.theta"(request: {
      family: Omit<FamilyDescription, "name">;
      response: Response;
      weights: Float64Array;
      offset?: Float64Array;
    }): number;
    /** Each fold's held-out risk at iterations 0 to mstop, with the crossed effects alone. */
    "mixed.crossValidate"(
      request: BoostProblem & { folds: { weights: Float64Array; terms: TermDescription[] }[] },
    ): FoldResult<{ risk: Float64Array }>[];
    /** `columns` are f, the cluster, and each random slope. */
    "mixed.addEffects"(request: {
      columns: Float64Array[];
      effects: Float64Array;
      randomIntercept: boolean;
    }): Float64Array;
    /** The distinct rows of these columns of codes, in order. */
    "mixed.findCells"(request: { columns: Float64Array[] }): Float64Array[];
    /** Each row's position among those: -1 if it is not there, and missing if a code is. */
    "mixed.locateCells"(request: {
      columns: Float64Array[];
      cells: { columns: Float64Array[] };
    }): Float64Array;
    "mixed.constantWithin"(request: {
      values: Float64Array;
      cluster: Float64Array;
      clusters: number;
    }): boolean;
  }
}
