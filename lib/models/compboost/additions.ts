import type { BasisDescription } from "../../../binding";
import { at } from "../../arrays";
import { InputError } from "../../errors";
import { mapInTurns, mapSteps, namingSteps, type Steps } from "../../native/steps";
import {
  boolean,
  type Checked,
  oneOrMore,
  optional,
  readOptions,
  record,
  text,
  withDefault,
} from "../../options";
import {
  fitsConstant,
  warnOfIdentifiers,
  warnOfSqueezedSpline,
  warnOfUncentred,
} from "../../terms/doubts";
import type { Warn } from "../../warnings";
import { Builder } from "./builder";
import { fromPart } from "./inputs";
import { degreesOfFreedom, type LearnerSpec, learnerSpec, splineChecks } from "./learner-options";
import { featureNamed, type Learner, type State, trainingRows } from "./state";

/** A request for a base-learner, or for one to each level. */
export interface Addition {
  features: number[];
  id: string;
  spec: LearnerSpec;
}

/** A name that is there already keeps its place. */
export function replacing(learners: readonly Learner[], added: readonly Learner[]): Learner[] {
  return [...new Map([...learners, ...added].map((learner) => [learner.name, learner])).values()];
}

/**
 * The model with more base-learners. With `deferred`, lambdas that can wait are left for the fit,
 * which solves them off the event loop and refuses the same df.
 */
export function* withAdditions(
  state: State,
  additions: readonly Addition[],
  { deferred = false } = {},
): Steps<State> {
  const builder = new Builder(state);
  const nameOf = (feature: number): string => at(state.setup.features, feature).name;
  const requests = additions.flatMap(({ features, id, spec }) => {
    const first = at(features, 0);
    const second = features[1] ?? first;
    const request = (chosen: LearnerSpec, ...middle: string[]) => ({
      name: [nameOf(first), ...middle, id].join("_"),
      steps: builder.build(chosen, first, second),
    });
    if (spec.name === "categoricalBinary") {
      const levels = spec.level === undefined ? builder.levels(first) : [spec.level];
      return levels.map((level) => request({ ...spec, level }, level));
    }
    if (spec.name === "tensor") return request(spec, nameOf(second));
    return spec.name === "centered" ? request(spec, nameOf(first)) : request(spec);
  });
  const added = yield* mapSteps(requests, function* ({ name, steps }) {
    const learner = { ...(yield* namingSteps(name, steps)), name };
    return deferred ? learner : yield* namingSteps(name, builder.solved(learner));
  });
  return { ...state, inputs: builder.inputs, learners: replacing(state.learners, added) };
}

export function baselearnerAddition(
  state: State,
  feature: unknown,
  id: unknown,
  type: unknown,
  given: unknown,
): Addition {
  const features = oneOrMore(text)(feature, "feature").map((name) => featureNamed(state, name));
  const options = optional(record)(given, "The arguments of the base-learner");
  const spec = learnerSpec({ ...options, name: text(type, "type") }, "type");
  const counts = spec.name === "tensor" ? [2] : spec.name === "centered" ? [1, 2] : [1];
  if (counts.includes(features.length)) return { features, id: text(id, "id"), spec };
  throw new InputError(
    "BAD_OPTION",
    `A base-learner of the type "${spec.name}" takes ${counts.join(" or ")} of the features, got ${features.length}.`,
  );
}

export function tensorAddition(
  state: State,
  names: readonly unknown[],
  given: unknown,
  warn: Warn,
): Addition {
  const margin = optional(degreesOfFreedom);
  const { df, df1, df2, isotrop, ...spline } = readOptions("addTensor", given, {
    ...splineChecks,
    df: margin,
    df1: margin,
    df2: margin,
    isotrop: withDefault(boolean, false),
  });
  if (df !== undefined && (df1 ?? df2) !== undefined)
    warn("OPTION_OVERRIDDEN", "df overrides df1 and df2; give only df, or only those.");
  const features = names.map((name) => featureNamed(state, name));
  const parts = features.map((feature, k) => ({
    ...(at(state.setup.features, feature).levels
      ? { name: "categoricalRidge" }
      : { name: "pSpline", ...spline }),
    df: df ?? [df1, df2][k],
  }));
  return { features, id: "tensor", spec: learnerSpec({ name: "tensor", parts, isotrop }, "type") };
}

/** A line, and the spline less that line. */
export function componentAdditions(
  feature: number,
  spline: Checked<typeof splineChecks>,
): Addition[] {
  const line = { name: "polynomial", degree: 1, intercept: true, binRoot: spline.binRoot } as const;
  const centred: LearnerSpec = { name: "centered", parts: [{ name: "pSpline", ...spline }, line] };
  return [
    { features: [feature], id: "linear", spec: line },
    { features: [feature], id: "spline_centered", spec: centred },
  ];
}

function splinesIn(basis: BasisDescription): (BasisDescription & { kind: "spline" })[] {
  if (basis.kind === "rowTensor") return [basis.left, basis.right].flatMap(splinesIn);
  if (basis.kind === "transform") return splinesIn(basis.basis);
  return basis.kind === "spline" ? [basis] : [];
}

/** Tells of base-learners that cannot learn. It takes them all, as one may make up for another. */
export function* warnOfAdditions(state: State, warn: Warn): Steps<void> {
  const { setup, inputs, learners } = state;
  const { train } = trainingRows(state, "Training");
  const source = fromPart(state, train);
  const column = (feature: number) => ({ ...at(setup.features, feature), values: source(feature) });
  const spacing = 'give its base-learner spacing: "quantile"';
  yield* mapInTurns(
    learners.flatMap(({ basis }) => splinesIn(basis)),
    (spline) =>
      warnOfSqueezedSpline(column(at(inputs, spline.column).feature), spline, spacing, warn),
  );
  const unpenalised = learners.filter(({ df, level }) => level !== undefined || df.includes(0));
  const labels = new Set(unpenalised.flatMap(({ features }) => features));
  const variables = [...labels].map((feature) => at(setup.features, feature));
  warnOfIdentifiers(variables, train.y.length, warn, () => "Leave it out of the data");
  const lines = learners.filter(({ type, size }) => type === "polynomial" && size === 1);
  const hasConstant = learners.some(
    ({ type, basis }) => type !== "centered" && fitsConstant(basis, []),
  );
  const level = hasConstant ? "fitted" : setup.loss.offset === 0 ? "given" : undefined;
  yield* warnOfUncentred(
    lines.map(({ features }) => column(at(features, 0))),
    { level, remedy: "set the option intercept to true" },
    warn,
  );
}
