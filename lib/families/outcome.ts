/** What a model predicts of its target. That decides how it is scored, and its best constant. */
export type Outcome =
  /** Counts and costs have the `power` of their Tweedie deviance. */
  | { type: "mean" | "distribution"; power?: number }
  | { type: "quantile" | "expectile"; probability: number }
  /** With `scored` there are two, and no probabilities: a score is above 0 for the second. */
  | { type: "classes"; scored?: boolean }
  /** No one number: a law that is judged by the density it gives to what was observed. */
  | { type: "likelihood" }
  /** A prediction rises with the time to the event, or with its hazard. */
  | { type: "survival"; rises: "time" | "hazard" };
