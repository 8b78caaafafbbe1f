import { expressionOf, type Source } from "../data/variable";
import { namesIn } from "../formula/syntax";
import type { DrawSettings, Effect } from "./effect";

/** A column of the user's table, and its fraction of a term's importance. */
export type Credit = readonly [column: string, fraction: number];

/** A part of a model, whatever its kind, as importance and effects are told. */
export interface Term {
  name: string;
  /** The parameter that it belongs to, in a model of several. */
  parameter?: string;
  /** On a scale that all the model's terms share; 0 if it was never selected. */
  importance: number;
  /** Empty if it reads no column, as an intercept does. */
  credits: readonly Credit[];
  selected: boolean;
  /** Set if it only shifts all predictions alike. */
  constant?: boolean;
  effects(settings: DrawSettings): Effect[];
}

export function labelOf({ name, parameter }: Term): string {
  return parameter ? `${name} (${parameter})` : name;
}

/** Divides `whole` evenly among the columns that these variables are computed from. */
export function creditsOf(variables: readonly Source[], whole = 1): Credit[] {
  const columns = new Set(variables.flatMap((variable) => namesIn(expressionOf(variable))));
  return Array.from(columns, (column) => [column, whole / columns.size]);
}

/** The selected terms that tell rows apart, the most important first. */
export function ranked(terms: readonly Term[]): Term[] {
  return terms
    .filter(({ selected, constant }) => selected && !constant)
    .sort((a, b) => b.importance - a.importance);
}
