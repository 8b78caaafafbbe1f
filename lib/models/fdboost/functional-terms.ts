import type { DenseMatrix } from "../../../binding";
import { at, isRecord, positions } from "../../arrays";
import type { FrameVariable } from "../../data/frame";
import { ones, rangeOf } from "../../data/values";
import { InputError, quote } from "../../errors";
import { name } from "../../formula/syntax";
import { checkLimit, limits } from "../../limits";
import { call } from "../../native/addon";
import { type Steps, step } from "../../native/steps";
import {
  anything,
  boolean,
  choiceOf,
  integer,
  number,
  optional,
  readOptions,
  withDefault,
} from "../../options";
import { baseLearner, penaltyChecks } from "../../terms/base-learner";
import { penalisedPart, type SplineSettings, splineChecks, splinePiece } from "../../terms/bbs";
import { identity, kroneckerSum, sparse } from "../../terms/matrices";
import { beside, intercept, linear, type Piece, rowTensor, strength } from "../../terms/piece";
import type { Warn } from "../../warnings";
import type { Signal } from "./curves";
import { found } from "./features";
import { CurveFrame, type FeatureBlock } from "./frame";
import { checkIdentifiability } from "./identifiability";
import { describeLimits, limitsCheck } from "./limits";

const shape = withDefault(choiceOf("smooth", "linear", "constant"), "smooth");
const flag = withDefault(boolean, false);
const penaltyKind = withDefault(choiceOf("ps", "pss"), "ps");
const smoothChecks = {
  ...splineChecks,
  differences: withDefault(splineChecks.differences, 1),
  ...penaltyChecks,
};

/** The basis of a coefficient function in one direction. */
function direction(
  variable: FrameVariable,
  kind: ReturnType<typeof shape>,
  options: SplineSettings,
  warn: Warn,
): Piece {
  if (kind === "smooth")
    return splinePiece([variable], { ...options, knots: options.knots ?? 10 }, warn).piece;
  const block = kind === "linear" ? beside([intercept, linear([variable], false)]) : intercept;
  return { ...block, penalty: identity(block.size), lambda: 0, variables: [variable.position] };
}

interface NamedSignal {
  names: Signal & { grid: Float64Array };
  curves: DenseMatrix;
  axis: FrameVariable;
  /** From its least value to its greatest. */
  spread: number;
}

/** The covariate that a call names, and its grid as the one variable of a frame of its own. */
function* signalOf(
  variables: readonly FrameVariable[],
  frame: CurveFrame,
  warn: Warn,
): Steps<NamedSignal> {
  const signal: Signal = { x: at(variables, 0).name, s: at(variables, 1).name };
  const grid = found(frame.curves.grids, signal.s);
  const curves = found(frame.curves.signals, signal.x);
  const { minimum, maximum, mean } = yield* step("data.summarise", { columns: curves });
  const [[low], [, high]] = [rangeOf(minimum), rangeOf(maximum)];
  if (frame.layout.time && mean.some((value) => Math.abs(value) > 1e-4 * (high - low))) {
    warn(
      "UNCENTRED",
      `${quote(signal.x)} is not centred at each point of its grid, so its effect will not average to 0.`,
    );
  }
  const axis: FrameVariable = {
    name: signal.s,
    range: rangeOf(grid),
    position: 0,
    mean: 0,
    values: grid,
  };
  return { names: { ...signal, grid }, curves, axis, spread: high - low };
}

function* warnOfEqualMeans({ names, curves, spread }: NamedSignal, warn: Warn): Steps<void> {
  const size = curves.columns;
  const basis = { rows: size, columns: 1, values: ones(size) };
  const sums = yield* step("functional.integrate", { curves, basis, weights: ones(size) });
  const [least, most] = rangeOf(at(sums, 0));
  if (most - least > 1e-6 * spread * size) return;
  warn(
    "LEVEL_UNIDENTIFIED",
    `All curves of ${quote(names.x)} have the same mean, so the level of its coefficient function is not identified.`,
  );
}

export const bsignal = baseLearner(
  {
    inS: shape,
    ...smoothChecks,
    center: flag,
    cyclic: flag,
    penalty: penaltyKind,
    checkIdent: flag,
  },
  {
    *build({ variables, options, frame: given, warn }) {
      const frame = CurveFrame.of(given);
      const signal = yield* signalOf(variables, frame, warn);
      const { inS, cyclic, center, differences } = options;
      if (
        inS !== "smooth" &&
        (cyclic ||
          center ||
          options.checkIdent ||
          options.penalty === "pss" ||
          (options.knots ?? options.spacing) !== undefined)
      )
        throw new InputError(
          "BAD_OPTION",
          'knots, spacing, cyclic, center, penalty and check.ident need inS = "smooth".',
        );
      yield* warnOfEqualMeans(signal, warn);
      const spline = direction(signal.axis, inS, options, warn);
      const { basis, size, penalty, supports: [support] = [] } = spline;
      checkLimit(size, limits.denseColumns, "The number of columns");
      const period = support?.cyclic
        ? ([support.low, support.high] as [number, number])
        : undefined;
      const nullity = cyclic ? Math.min(1, differences) : differences;
      const inquiry = { ...signal.names, curves: signal.curves, spline, penalty: options.penalty };
      const identifiability = options.checkIdent
        ? yield* checkIdentifiability({ ...inquiry, nullity: center ? 0 : nullity }, warn)
        : undefined;
      const rule = { kind: "signal", ...signal.names, basis, period, identifiability } as const;
      const block = yield* frame.addFeature(rule);
      const piece: Piece = { ...block, penalty, ...strength(options, warn, 4) };
      if ((identifiability ?? options).penalty === "ps")
        return center ? penalisedPart(piece, nullity) : piece;
      piece.penalty = yield* step("functional.shrinkagePenalty", { penalty, nullity });
      return center ? penalisedPart(piece, 0) : piece;
    },
  },
);

export const bfpc = baseLearner(
  {
    ...penaltyChecks,
    penalty: withDefault(choiceOf("identity", "inverse", "no"), "identity"),
    pve: optional(number({ above: 0, atMost: 1 })),
    npc: optional(integer({ atLeast: 1 })),
    npcMax: withDefault(integer({ atLeast: 1 }), 15),
  },
  {
    *build({ variables, options, frame: given, warn }) {
      const frame = CurveFrame.of(given);
      const { npc, pve, npcMax } = options;
      if (npc !== undefined && pve !== undefined)
        warn("OPTION_OVERRIDDEN", `npc = ${npc} overrides pve = ${pve}; give only one of them.`);
      // The scores are centred whatever the curves are.
      const { names, curves } = yield* signalOf(variables, frame, () => {});
      const smaller = Math.min(curves.rows, curves.columns);
      checkLimit(smaller, limits.denseColumns, "The lesser of its numbers of curves and points");
      const components = yield* step("functional.principalComponents", {
        curves,
        weights: call("functional.gridWeights", { grid: names.grid, rule: "trapezoid" }),
        share: npc === undefined ? (pve ?? 0.99) : 2,
        most: Math.min(npc ?? npcMax, npcMax, smaller),
      });
      const block = yield* frame.addFeature({ kind: "components", ...names, ...components });
      if (npc !== undefined && block.size < npc)
        warn(
          "COMPONENTS_REDUCED",
          `${quote(names.x)} keeps ${block.size} components, not npc = ${npc}.`,
        );
      const weight = (k: number): number =>
        options.penalty === "inverse"
          ? 1 / at(components.eigenvalues, k)
          : Number(options.penalty !== "no");
      const penalty = sparse(
        block.size,
        block.size,
        positions(block.size).map((k) => [k, k, weight(k)]),
      );
      const unpenalised = options.penalty === "no" && options.df === undefined;
      return { ...block, penalty, ...strength(options, warn, unpenalised ? undefined : 4) };
    },
  },
);

function timeOf(frame: CurveFrame): FrameVariable {
  return frame.variable(name(frame.layout.time?.name ?? ""));
}

/** A block with a row for each point, times a basis of time. */
function varyingInTime(block: FeatureBlock, time: Piece, frame: CurveFrame) {
  const spread = { size: time.size, basis: frame.spread(time.basis, "time") };
  const variables = [...block.variables, ...time.variables];
  return { ...rowTensor(spread, block), variables, supports: time.supports };
}

export const bconcurrent = baseLearner(
  { ...smoothChecks, cyclic: flag },
  {
    *build({ variables, options, frame: given, warn }) {
      const frame = CurveFrame.of(given);
      const time = direction(timeOf(frame), "smooth", options, warn);
      const block = yield* frame.addFeature({
        kind: "concurrent",
        x: at(variables, 0).name,
        s: at(variables, 1).name,
      });
      return {
        ...varyingInTime(block, time, frame),
        penalty: time.penalty,
        ...strength(options, warn, 4),
      };
    },
  },
);

/** The spline of one direction, where knots and boundaries may be given as { s, time }. */
function side(options: SplineSettings, which: "s" | "time"): SplineSettings {
  const pick = (option: unknown, subject: string): unknown =>
    isRecord(option)
      ? readOptions(subject, option, { s: anything, time: anything })[which]
      : option;
  return {
    ...options,
    knots: pick(options.knots, "knots"),
    boundaryKnots: pick(options.boundaryKnots, "boundary.knots"),
  };
}

/** Both axes with the values of the two, so that they get the same knots. */
function sharingKnots(axes: Record<"s" | "time", FrameVariable>, options: SplineSettings) {
  if (isRecord(options.knots) || isRecord(options.boundaryKnots))
    throw new InputError("BAD_OPTION", "s and time share their knots. To set each, use bhist.");
  const { s, time } = axes;
  const values = new Float64Array(s.values.length + time.values.length);
  values.set(s.values);
  values.set(time.values, s.values.length);
  const shared = { values, range: rangeOf(values) };
  return { s: { ...s, ...shared }, time: { ...time, ...shared } };
}

const historyChecks = {
  limits: limitsCheck,
  standard: withDefault(choiceOf("no", "time", "length"), "no"),
  inS: shape,
  inTime: shape,
  ...smoothChecks,
  penalty: penaltyKind,
  checkIdent: flag,
};

function historicalLearner(modified: boolean) {
  return baseLearner(historyChecks, {
    *build({ variables, options, frame: given, warn }) {
      const frame = CurveFrame.of(given);
      const { names, axis, curves } = yield* signalOf(variables, frame, warn);
      const { inS, inTime, standard, checkIdent, differences: nullity } = options;
      if (options.spacing && inS !== "smooth" && inTime !== "smooth")
        throw new InputError("BAD_OPTION", 'spacing needs inS or inTime = "smooth".');
      if (inS !== "smooth" && (checkIdent || options.penalty === "pss"))
        throw new InputError("BAD_OPTION", 'penalty and check.ident need inS = "smooth".');
      const own = { s: axis, time: timeOf(frame) };
      const axes = modified ? sharingKnots(own, options) : own;
      const past = direction(axes.s, inS, side(options, "s"), warn);
      const time = direction(axes.time, inTime, side(options, "time"), warn);
      checkLimit(past.size, limits.denseColumns, "The number of columns");
      const window = describeLimits(options.limits, frame.objects);
      const history = { limits: window, objects: frame.objects, data: frame.curves };
      const inquiry = {
        ...names,
        curves,
        spline: past,
        nullity,
        penalty: options.penalty,
        history,
      };
      const identifiability = checkIdent ? yield* checkIdentifiability(inquiry, warn) : undefined;
      if ((identifiability ?? options).penalty === "pss")
        past.penalty = yield* step("functional.shrinkagePenalty", {
          penalty: past.penalty,
          nullity,
        });
      const block = yield* frame.addFeature({
        kind: "historical",
        ...names,
        basis: past.basis,
        limits: window,
        standard,
        modified: modified || undefined,
        identifiability,
      });
      const penalty = kroneckerSum(time, past);
      return { ...varyingInTime(block, time, frame), penalty, ...strength(options, warn, 4) };
    },
  });
}

export const bhist = historicalLearner(false);
export const bhistx = historicalLearner(true);
