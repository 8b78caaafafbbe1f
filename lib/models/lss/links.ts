import { call } from "../../native/addon";
import { type Bounds, type Check, number } from "../../options";

/** The way from a parameter to its predictor, and back. */
export interface Link {
  /** Absent for a user's own functions. */
  name?: LinkName;
  /** Where the parameter may lie, as far as that is known. */
  bounds: Bounds;
  apply(value: number): number;
  invert(f: Float64Array): Float64Array;
}

export const linkNames = ["identity", "log", "logit"] as const;

export type LinkName = (typeof linkNames)[number];

function named(name: LinkName, bounds: Bounds, apply: Link["apply"]): Link {
  return { name, bounds, apply, invert: (f) => call("lss.respond", { link: name, f }) };
}

export const links: Record<LinkName, Link> = {
  identity: named("identity", {}, (value) => value),
  log: named("log", { above: 0 }, Math.log),
  logit: named("logit", { above: 0, below: 1 }, (value) => Math.log(value / (1 - value))),
};

export interface ParameterDefinition {
  name: string;
  link: Link;
}

/** Reads a value of a parameter, and gives it on the link scale. */
export function onLinkScale(link: Link): Check<number> {
  return (value, name) =>
    number()(link.apply(number(link.bounds)(value, name)), `The link of ${name}`);
}

/** What a parameter's predictor is, in words. */
export function scaleOf({ name, link }: ParameterDefinition): string {
  return link.name === "identity" ? name : `${link.name ?? "link"} of ${name}`;
}
