import { at, concatenate, own, split } from "../arrays";
import {
  type Axis,
  axesOf,
  axisOf,
  countsOf,
  type DrawSettings,
  drawable,
  type Effect,
  meanOf,
  rugOf,
  sampleOf,
  sizeOf,
} from "../contract/effect";
import type { Variable } from "../data/variable";
import { InputError, quote } from "../errors";
import { signed } from "../text/labels";
import { effectGrid } from "./effect-grid";
import type { Importance } from "./importance";
import { alongOperands, withMatrixColumns } from "./matrix-columns";
import type { CodedRows, Predictor } from "./predictor";

/** An additive predictor, with what its plots need to know of its model. */
export interface Additive {
  predictor: Predictor;
  /** The entries of the predictor for each row: one, or one for each class but the last. */
  copies: number;
  /** The training rows, if they are there. */
  columns?: readonly Float64Array[];
  importance: readonly Importance[];
  /** At the start and after each of the predictor's own steps. */
  risk: ArrayLike<number>;
  scale: string;
  /** Set if there is a predictor for each of them but the last. */
  classes?: readonly string[];
  parameter?: string;
}

/** Base-learners on the same variables, which are drawn as their sum. */
export interface Group {
  name: string;
  members: number[];
  /** A term of many straight lines, of which that of this group's one variable is drawn with it. */
  lines?: Lines;
}

/** A base-learner that is a sum of lines, each through 0 at its column's centre. */
export interface Lines {
  learner: number;
  centres: ReadonlyMap<number, number>;
  /** The variable whose line is meant. */
  variable: number;
}

const surfacePoints = 70;

function lineAt({ predictor }: Additive, lines: Lines, { columns, rows }: CodedRows): Float64Array {
  const given = "rows" in columns ? [] : columns;
  const length = given[lines.variable]?.length ?? 0;
  const held = given.map((values, j) => {
    const centre = j === lines.variable ? undefined : lines.centres.get(j);
    return centre === undefined ? values : new Float64Array(length).fill(centre);
  });
  return predictor.evaluate({ columns: held, rows }, undefined, lines.learner);
}

function sumOf(model: Additive, { members, lines }: Group, rows: CodedRows): Float64Array {
  const { predictor } = model;
  const used = new Set(predictor.used);
  return members
    .filter((learner) => used.has(learner))
    .reduce<Float64Array>(
      (sum, learner) => predictor.evaluate(rows, sum, learner),
      lines ? lineAt(model, lines, rows) : new Float64Array(rows.rows),
    );
}

/** The sum at these values of some variables. Margins, such as the classes, are always whole. */
export function sumAt(
  model: Additive,
  group: Group,
  given: Map<number, Float64Array>,
): Float64Array {
  const { variables } = model.predictor.structure;
  const columns = withMatrixColumns(
    variables,
    variables.map(({ margin }, j) => given.get(j) ?? margin ?? null),
  );
  const [first = []] = given.values();
  return sumOf(model, group, { columns, rows: first.length * model.copies });
}

/** The knots that autoboost put at a column's quantiles. They show where its rows lie, even without them. */
function quantileKnots({ predictor }: Additive, learner: number, variable: Variable): number[] {
  const term = variable.expression ? predictor.structure.terms[learner] : undefined;
  const whole = term && "basis" in term ? term.basis : undefined;
  const basis = whole?.kind === "grid" ? whole.left : whole;
  const [low, high] = variable.range ?? [0, 0];
  const knots = basis?.kind === "spline" ? Array.from(basis.knots) : [];
  return [...new Set(knots)].filter((knot) => knot >= low && knot <= high);
}

/** Where a log scale should begin, if most of a column's knots crowd into its lowest twelfth. */
function logAbove(knots: readonly number[]): number | undefined {
  const [low = 0, high = 0, middle = 0] = [
    knots[0],
    knots.at(-1),
    knots[Math.floor(knots.length * 0.6)],
  ];
  if (knots.length < 8 || low < 0 || middle - low > (high - low) / 12 || high < 30 * low)
    return undefined;
  return 10 ** Math.floor(Math.log10(at(knots, 1)));
}

function bandOf({ name }: Group, { bands }: DrawSettings, length: number) {
  const band = bands && own(bands.intervals, name);
  if (!band || (band.at && band.lower?.length === length && band.upper?.length === length))
    return band;
  throw new InputError(
    "BAD_OPTION",
    `bands: the limits of ${quote(name)} must come from this model's confint(), without newdata.`,
  );
}

/** The mean of an effect of one variable, for each class: over the training rows, or else its points. */
function centresOf(
  model: Additive,
  group: Group,
  position: number,
  values: Float64Array,
): number[] {
  const column = model.columns?.[position];
  // autoboost's penalties keep each effect's mean near 0, which is nearer than the grid would get.
  if (!column && at(model.predictor.structure.variables, position).expression) return [];
  const rows = column ? sumAt(model, group, new Map([[position, sampleOf(column, 2000)]])) : values;
  return split(rows, rows.length / model.copies).map(meanOf);
}

/** From values for each class but the last, which has 0, to all classes less their mean. */
function againstMeanClass(values: ArrayLike<number>, copies: number): Float64Array {
  const size = values.length / copies;
  const classes = [...split(Float64Array.from(values), size), new Float64Array(size)];
  const means = at(classes, 0).map((_, k) => meanOf(classes.map((one) => at(one, k))));
  return concatenate(classes.map((one) => one.map((value, k) => value - at(means, k))));
}

/** `effect` is against the last class, and has the others as its last axis if they are several. */
export function forEachClass(effect: Effect, { copies, classes = [] }: Additive): Effect {
  const axes = copies > 1 ? effect.axes.slice(0, -1) : effect.axes;
  return {
    ...effect,
    axes: [...axes, { name: "class", levels: [...classes] }],
    values: againstMeanClass(effect.values, copies),
    scale: "Effect on the log-odds against the average class",
  };
}

export function gridEffects(model: Additive, group: Group, settings: DrawSettings): Effect[] {
  const { structure } = model.predictor;
  const { variables } = structure;
  const first = at(group.members, 0);
  const { variables: named, auxiliary = [], by } = at(structure.learners, first);
  const read = alongOperands(variables, [...named, ...auxiliary]);
  const free = read.filter((j) => !at(variables, j).margin);
  const multiplier = by !== undefined && at(variables, by).range ? at(variables, by) : undefined;
  const numeric = free.filter((j) => j !== by && at(variables, j).range);
  const { npoints = numeric.length > 1 ? surfacePoints : 100 } = settings;
  const banded = numeric.length < 2 && settings.bands !== undefined;
  const grid = effectGrid(
    structure,
    first,
    model.copies,
    numeric.length > 1 ? npoints ** 2 / 16 : npoints,
  );
  const margins = (structure.grid ?? read.filter((j) => at(variables, j).margin)).map((j) => {
    const { name, levels, margin = [] } = at(variables, j);
    return axisOf(
      name,
      levels ? Array.from(margin, (code) => at(levels, code)) : Array.from(margin),
    );
  });
  const pointsOf = (j: number) =>
    [at(variables, j).name, own(grid.values, at(variables, j).name) ?? []] as const;
  const axes = axesOf(free.map(pointsOf)).map((axis): Axis => {
    const position = free.find((j) => at(variables, j).name === axis.name) ?? 0;
    const { date, range, levels = [] } = at(variables, position);
    const column = settings.rug ? model.columns?.[position] : undefined;
    if ("levels" in axis) return { ...axis, counts: column && countsOf(column, levels.length) };
    return { ...axis, date, rug: column && rugOf(column, range?.[0]) };
  });
  let values = sumOf(model, group, grid);
  const notes = multiplier ? [`Multiplied by ${multiplier.name}`] : [];

  const [lone] = free.length === 1 && axes.length === 1 && !structure.grid ? free : [];
  const [axis] = axes;
  if (lone !== undefined && axis && "values" in axis && !banded) {
    const knots = quantileKnots(model, first, at(variables, lone));
    axis.values = [...new Set([...axis.values, ...knots])].sort((a, b) => a - b);
    axis.logAbove = logAbove(knots);
    if (knots.length > 0)
      values = sumAt(model, group, new Map([[lone, Float64Array.from(axis.values)]]));
  }
  const centres =
    settings.center && lone !== undefined ? centresOf(model, group, lone, values) : [];
  const centred = (raw: ArrayLike<number>): Float64Array =>
    Float64Array.from(
      raw,
      (value, k) => value - (centres[Math.floor((k * model.copies) / raw.length)] ?? 0),
    );
  const eachClass = settings.eachClass && model.classes;
  const gap = lone === undefined ? undefined : at(variables, lone).gap;
  if (lone !== undefined && gap !== undefined) {
    const raw = centred(sumAt(model, group, new Map([[lone, Float64Array.of(gap)]])));
    const missing = eachClass ? againstMeanClass(raw, model.copies) : raw;
    const each = missing.length > 1 ? ", by class" : "";
    notes.push(`Where it is missing${each}: ${Array.from(missing, signed).join(", ")}`);
  }
  const band = banded ? bandOf(group, settings, values.length) : undefined;
  const all = [...axes, ...margins.filter((margin) => sizeOf(margin) > 1)];
  const effect = {
    name: group.name,
    axes: all,
    values: centred(values),
    lower: band && centred(band.lower),
    upper: band && centred(band.upper),
    scale: model.scale,
    coefficient: multiplier !== undefined,
    notes,
  };
  return drawable(eachClass ? forEachClass(effect, model) : effect);
}
