import { type Term, term } from "../../formula/formula";
import { callOf } from "../../formula/syntax";
import {
  type BolsOptions,
  buildCall,
  buildOperator,
  type PenaltyOptions,
  type SplineOptions,
} from "../../terms/builders";
import type { Spacing } from "../../terms/spline";
import type { LimitsFunction } from "./limits";

/** How strongly a term is penalised. */
type Strength = Omit<PenaltyOptions, "by">;

/** The options of bolsc(), and of brandomc(), whose contrasts default to "contr.dummy". */
export interface BolscOptions extends BolsOptions {
  /** The penalty before `by` and the constraint, as an array of rows. @default the identity */
  K?: readonly (readonly number[])[];
  /** A column that tells how often each curve counts in the constraint. @default once */
  weights?: string;
}

/** The options of bbsc(). */
export interface BbscOptions extends SplineOptions {
  /** The number of interior knots, or their places. @default 10 */
  knots?: NonNullable<SplineOptions["knots"]>;
  /** Removes the unpenalised polynomial too. @default false */
  center?: boolean;
  /** Joins the ends of the range smoothly. @default false */
  cyclic?: boolean;
}

/** The options of bconcurrent(), and the spline of a coefficient function. `df` defaults to 4. */
export interface BconcurrentOptions extends Strength {
  /** The number of interior knots, or their places. @default 10 */
  knots?: number | readonly number[];
  /** "quantile" puts a number of knots at quantiles of the distinct values. @default "equal" */
  spacing?: Spacing;
  /** @default the range of the grid */
  boundaryKnots?: readonly [number, number];
  /** @default 3 */
  degree?: number;
  /** The order of the differences that are penalised. @default 1 */
  differences?: number;
  /** Joins the ends of the range smoothly. @default false */
  cyclic?: boolean;
}

/** The shape of a coefficient function. */
type Shape = "smooth" | "linear" | "constant";

/** The options of bsignal(). */
export interface BsignalOptions extends BconcurrentOptions {
  /** The shape of the coefficient function. @default "smooth" */
  inS?: Shape;
  /** "pss" also shrinks what differences leave unpenalised. @default "ps" */
  penalty?: "ps" | "pss";
  /** Removes what differences leave unpenalised. @default false */
  center?: boolean;
  /** Warns if the curves cannot determine the coefficients, and then may choose "pss". @default false */
  checkIdent?: boolean;
}

/** One value for both directions, or one for each. */
type EachWay<Value> = Value | { s?: Value; time?: Value };

/** The options of bhist(). */
export interface BhistOptions
  extends Omit<BsignalOptions, "knots" | "boundaryKnots" | "cyclic" | "center"> {
  /** Which s act on the response at t. @default "s<=t" */
  limits?: "s<=t" | "s<t" | LimitsFunction;
  /** What the integral is divided by: nothing, t, or the length admitted. @default "no" */
  standard?: "no" | "time" | "length";
  /** The shape of the coefficient surface along s. @default "smooth" */
  inS?: Shape;
  /** Its shape along t. @default "smooth" */
  inTime?: Shape;
  /** @default 10 each way */
  knots?: EachWay<number | readonly number[]>;
  /** @default the ranges of s and t */
  boundaryKnots?: EachWay<readonly [number, number]>;
}

/** The options of bhistx(). */
export interface BhistxOptions extends BhistOptions {
  /** For both s and t. @default 10 */
  knots?: number | readonly number[];
  /** @default the range of s and t together */
  boundaryKnots?: readonly [number, number];
}

/** The options of bfpc(). `df` defaults to 4. */
export interface BfpcOptions extends Strength {
  /** A ridge, a ridge by the inverse eigenvalues, or none. @default "identity" */
  penalty?: "identity" | "inverse" | "no";
  /** The share of the variance that the components must explain. @default 0.99 */
  pve?: number;
  /** The number of components, in place of `pve`. */
  npc?: number;
  /** @default 15 */
  npcMax?: number;
}

/** For fdboost: a linear effect that sums to 0 over the curves at every time. */
export function bolsc(variables: string | readonly string[], options?: BolscOptions): Term {
  return buildCall("bolsc", variables, options);
}

/** For fdboost: a ridge-penalised effect of every level, summing to 0 over the curves. `df` defaults to 4. */
export function brandomc(variable: string, options?: BolscOptions): Term {
  return buildCall("brandomc", variable, options);
}

/** For fdboost: a P-spline that sums to 0 over the curves at every time. `df` defaults to 4. */
export function bbsc(variables: string | readonly [string, string], options?: BbscOptions): Term {
  return buildCall("bbsc", variables, options);
}

/** For fdboost: the integral of the curves `x`, on the grid `s`, against a coefficient function. */
export function bsignal(x: string, s: string, options?: BsignalOptions): Term {
  return buildCall("bsignal", [x, s], options);
}

/** For fdboost: a regression on the principal component scores of the curves `x`, on the grid `s`. */
export function bfpc(x: string, s: string, options?: BfpcOptions): Term {
  return buildCall("bfpc", [x, s], options);
}

/** For fdboost: x(t) times a coefficient function of t. The grid `s` must equal `time`. */
export function bconcurrent(
  x: string,
  s: string,
  time: string,
  options?: BconcurrentOptions,
): Term {
  return buildCall("bconcurrent", [x, s, time], options);
}

/** For fdboost: the integral of the past of the curves `x` against a coefficient surface. */
export function bhist(x: string, s: string, time: string, options?: BhistOptions): Term {
  return buildCall("bhist", [x, s, time], options);
}

/** For fdboost: bhist with the same knots in s and t, to be joined to other terms by `tensor`. */
export function bhistx(x: string, s: string, time: string, options?: BhistxOptions): Term {
  return buildCall("bhistx", [x, s, time], options);
}

/** For fdboost, R's `%A%`: a term of the curves times one of time, each smoothed to its own df. */
export function anisotropicKronecker(left: Term, right: Term): Term {
  return buildOperator("%A%", left, right);
}

/** For fdboost, R's `%A0%`: a term of the curves times one of time, of which one is unpenalised. */
export function oneWayKronecker(left: Term, right: Term): Term {
  return buildOperator("%A0%", left, right);
}

/** For fdboost, R's `%Xa0%`: the interaction of any two terms, of which one is unpenalised. */
export function oneWayTensor(left: Term, right: Term): Term {
  return buildOperator("%Xa0%", left, right);
}

/** For fdboost, R's `%Xc%`: the interaction of two terms, without their main effects. */
export function constrainedTensor(left: Term, right: Term): Term {
  return buildOperator("%Xc%", left, right);
}

/** For fdboost, R's `c()`: a term whose effect is the same at every time. */
export function constantInTime(effect: Term): Term {
  return callOf("c", term(effect, "The term"));
}
