import { isRecord } from "../arrays";
import { type Term, term } from "../formula/formula";
import { type Argument, callOf, constant, type Expression } from "../formula/syntax";
import { oneOrMore, refuse } from "../options";
import type { TreeOptions } from "./btree";
import type { Contrasts } from "./contrasts";
import type { Operator } from "./operators";
import type { Constraint } from "./shapes";
import type { Spacing } from "./spline";

/** What most base-learners take. Give `df` or `lambda`, not both. */
export interface PenaltyOptions {
  /** A column that modifies the effect: a number scales it, a factor gives each level but the first its own. */
  by?: string;
  /**
   * The degrees of freedom of one step, tr(2S - S²). Equal df make selection fair.
   * @default 4; 6 in bspatial; no penalty in bols, bolsc and buser without `K`
   */
  df?: number;
  /** The weight of the penalty. @default the one that gives `df` */
  lambda?: number;
}

/** The options of bols(). */
export interface BolsOptions extends PenaltyOptions {
  /** @default true */
  intercept?: boolean;
  /**
   * For all factors, or for some by name. "contr.dummy" gives a factor a column for every level, and
   * no intercept. @default "contr.treatment"
   */
  contrastsArg?: ByVariable<Contrasts> | "contr.dummy";
}

/** One value for all variables, or one for each by name. */
type ByVariable<Value> = Value | Readonly<Record<string, Value>>;

/** What every spline term takes. */
export interface SplineOptions extends PenaltyOptions {
  /** The number of interior knots, or their places. @default 20 */
  knots?: ByVariable<number | readonly number[]>;
  /** "quantile" puts a number of knots at quantiles of the distinct values. @default "equal" */
  spacing?: Spacing;
  /** @default the range of the variable */
  boundaryKnots?: ByVariable<readonly [number, number]>;
  /** @default 3 */
  degree?: number;
  /** The order of the differences that are penalised. @default 2 */
  differences?: number;
}

/** The options of bbs(). */
export interface BbsOptions extends SplineOptions {
  /** Removes the unpenalised polynomial, so that other terms can fit it. @default false */
  center?: boolean | "differenceMatrix" | "spectralDecomp";
  /** Joins the ends of the range smoothly. @default false */
  cyclic?: boolean;
  /** Fits as bmono does; not with `center` or `cyclic`. @default "none" */
  constraint?: "none" | "increasing" | "decreasing";
  /** For extract(): the design holds the splines' derivatives of this order. @default 0 */
  deriv?: number;
}

/** The options of brad(). */
export interface BradOptions extends PenaltyOptions {
  /** How many of the rows become knots, or a row for each knot; for one variable, also their places. @default 100 */
  knots?: number | readonly number[] | readonly (readonly number[])[];
  /** The correlation. It replaces the whole default. @default { Covariance: "Matern", smoothness: 1.5, theta: null } */
  args?: {
    /** @default "Exponential" */
    Covariance?: "Matern" | "Exponential";
    /** For "Matern", from 0.1 to 30. @default 0.5 */
    smoothness?: number;
    /** The unit of distance. With null, the farthest two rows have the correlation 0.001. @default 1 */
    theta?: number | null;
  };
}

/** The options of bmono(). */
export interface BmonoOptions extends SplineOptions {
  /** One shape, or one for each variable. @default "increasing" */
  constraint?: Constraint | readonly Constraint[];
  /** For a lone ordered factor. @default true */
  intercept?: boolean;
  /** Makes both ends of a spline in one variable flat or straight. @default false */
  boundaryConstraints?: boolean;
  /** How `boundaryConstraints` does so. */
  consArg?: {
    /** The weight of the penalty on the ends. @default 1e6 */
    lambda?: number;
    /** How many differences of coefficients it covers at each end. @default a tenth of the knots */
    n?: number | readonly [number, number];
    /** 1 for flat ends, 2 for straight ones. @default 1 for a monotone shape, else 2 */
    diffOrder?: 1 | 2;
  };
}

/** The options of bmrf(). */
export interface BmrfOptions extends PenaltyOptions {
  /** Each region's neighbours, or the graph's Laplacian with the names of its rows. */
  bnd:
    | Readonly<Record<string, readonly string[]>>
    | { names: readonly string[]; rows: readonly (readonly number[])[] };
  /** Removes the constant. @default false */
  center?: boolean;
}

/** The options of buser(). */
export interface BuserOptions extends PenaltyOptions {
  /** The penalty, as an array of rows. @default none */
  K?: readonly (readonly number[])[];
  /** A column that gives each row's position in the design, which is then one of the `objects`. */
  index?: string;
}

/** The options of btree(). */
export interface BtreeOptions {
  /** A column of 0 and 1, or of two categories; the tree acts on the rows of the second. */
  by?: string;
  /** @default { testtype: "Teststatistic", mincriterion: 0, minsplit: 10, minbucket: 4, maxdepth: 1 } */
  treeControls?: Partial<TreeOptions>;
}

/** R's spelling, so that a built term has the name of the same term in a formula. */
const spelling: Readonly<Record<string, string>> = {
  boundaryKnots: "boundary.knots",
  checkIdent: "check.ident",
  boundaryConstraints: "boundary.constraints",
  consArg: "cons.arg",
  contrastsArg: "contrasts.arg",
  treeControls: "tree_controls",
};

/** The call of a base-learner. Its options are checked when it is fitted. */
export function buildCall(
  learner: string,
  variables: string | readonly string[],
  options: object = {},
): Expression {
  if (!isRecord(options))
    refuse(`The options of ${learner}`, "an object; put several variables in an array", options);
  const named = Object.entries(options).flatMap(([key, value]): Argument[] => {
    if (value === undefined) return [];
    return [
      {
        name: Object.hasOwn(spelling, key) ? spelling[key] : key,
        value: key === "by" ? term(value, "by") : constant(value),
      },
    ];
  });
  const columns = oneOrMore(term)(variables, `The variable of ${learner}`);
  const written =
    learner === "buser" && columns.length > 1 ? [callOf("cbind", ...columns)] : columns;
  return { type: "call", name: learner, args: [...written.map((value) => ({ value })), ...named] };
}

/** A linear effect of numbers and factors, unpenalised unless `df` or `lambda` is given. */
export function bols(variables: string | readonly string[], options?: BolsOptions): Term {
  return buildCall("bols", variables, options);
}

/** A P-spline in one variable, or a surface in two. `df` defaults to 4. */
export function bbs(variables: string | readonly [string, string], options?: BbsOptions): Term {
  return buildCall("bbs", variables, options);
}

/** A surface in two variables. `df` defaults to 6. */
export function bspatial(variables: readonly [string, string], options?: BbsOptions): Term {
  return buildCall("bspatial", variables, options);
}

/** Radial functions of the distance from some knots, as in kriging. `df` defaults to 4. */
export function brad(variables: string | readonly string[], options?: BradOptions): Term {
  return buildCall("brad", variables, options);
}

/** A ridge-penalised effect for every level of a factor. `df` defaults to 4. */
export function brandom(variable: string, options?: PenaltyOptions): Term {
  return buildCall("brandom", variable, options);
}

/** A spline, surface or ordered factor whose effect keeps a shape. `df` defaults to 4. */
export function bmono(variables: string | readonly [string, string], options?: BmonoOptions): Term {
  return buildCall("bmono", variables, options);
}

/** An effect for each region, drawn towards those of its neighbours. `df` defaults to 4. */
export function bmrf(variable: string, options: BmrfOptions): Term {
  return buildCall("bmrf", variable, options);
}

/** Your own design: several columns, or one whose cells are arrays. With `K`, `df` defaults to 4. */
export function buser(variables: string | readonly string[], options?: BuserOptions): Term {
  return buildCall("buser", variables, options);
}

/** A small conditional inference tree. */
export function btree(variables: string | readonly string[], options?: BtreeOptions): Term {
  return buildCall("btree", variables, options);
}

export function buildOperator(operator: Operator, left: Term, right: Term): Term {
  return callOf(operator, term(left, "left"), term(right, "right"));
}

/** R's `%+%`: two base-learners fitted and selected as one. */
export function joined(left: Term, right: Term): Term {
  return buildOperator("%+%", left, right);
}

/** R's `%X%`: the interaction of two base-learners, row by row. */
export function tensor(left: Term, right: Term): Term {
  return buildOperator("%X%", left, right);
}

/** R's `%O%`: the interaction of two base-learners on the margins of a grid; `left` runs fastest. */
export function kronecker(left: Term, right: Term): Term {
  return buildOperator("%O%", left, right);
}
