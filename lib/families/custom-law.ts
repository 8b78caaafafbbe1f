// The types of a family of your own for location, scale and shape.

/** One parameter of a family of your own. `theta` and `more` are as for its loss. */
export interface CustomLssParameter<Parameter extends string = string> {
  /** From the parameter to its predictor: a name, or the function and its inverse. */
  link:
    | "identity"
    | "log"
    | "logit"
    | { link(value: number): number; inverse(eta: number): number };
  /** The derivative of one row's log-density by this parameter's predictor, not by the parameter. */
  ngradient(y: number, theta: Readonly<Record<Parameter, number>>, ...more: number[]): number;
  /** On the parameter's scale: a number, or a function of all rows and their weights. */
  start: number | ((y: Float64Array, w: Float64Array, ...more: Float64Array[]) => number);
}

/**
 * A law of your own for location, scale and shape. Its functions take one row: the response `y`, all
 * parameters on their own scales as `theta`, and then any further columns of cbind() or Surv().
 */
export interface CustomLssFamily<Parameter extends string = string> {
  /** Shown when the model is printed. @default "custom" */
  label?: string;
  /** By name, in the order of their updates. */
  parameters: Readonly<Record<Parameter, CustomLssParameter<Parameter>>>;
  /** Minus the log-density. */
  loss(y: number, theta: Readonly<Record<Parameter, number>>, ...more: number[]): number;
  /** Without it, the model has no quantiles or intervals. */
  quantile?(probability: number, theta: Readonly<Record<Parameter, number>>): number;
  /** Whether the law can have this response. @default any finite number */
  check?(y: number, ...more: number[]): boolean;
}
