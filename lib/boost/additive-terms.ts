import { at, concatenate, split } from "../arrays";
import { Dependence } from "../contract/dependence";
import { type DrawSettings, type Effect, meanOf } from "../contract/effect";
import { sharesOf } from "../contract/importance";
import { creditsOf, type Term } from "../contract/term";
import type { Variable } from "../data/variable";
import { type Additive, forEachClass, type Group, gridEffects, sumAt } from "./grid-effects";
import { alongOperands } from "./matrix-columns";
import { treeRiskFalls } from "./tree-shares";

function isFixed({ range, levels }: Variable): boolean {
  return range ? range[0] === range[1] : (levels?.length ?? 0) < 2;
}

/** The variables that a group reads, by position. The margin of classes is none of the user's. */
function variablesOf({ predictor: { structure }, classes }: Additive, group: Group): number[] {
  const { variables, auxiliary = [] } = at(structure.learners, at(group.members, 0));
  return alongOperands(structure.variables, [...variables, ...auxiliary]).filter(
    (j) => !(classes && at(structure.variables, j).margin),
  );
}

function dependenceOf(model: Additive, group: Group, columns: Additive["columns"]): Dependence {
  const own = variablesOf(model, group);
  return new Dependence(
    own.map((j) => at(model.predictor.structure.variables, j)),
    columns && own.map((j) => at(columns, j)),
    (values, rows) =>
      split(sumAt(model, group, new Map(own.map((j, k) => [j, at(values, k)]))), rows),
  );
}

/** Each variable's fraction of what a group did: in trees by their splits, and else evenly. */
function fractionsOf(model: Additive, group: Group): number[] {
  const { predictor } = model;
  const own = variablesOf(model, group);
  const variables = own.map((j) => at(predictor.structure.variables, j));
  const { learners, falls } = treeRiskFalls(predictor, model.risk, group.members);
  const fallOf = (j: number, k: number): number =>
    falls.reduce((sum, { variable, fall }) => {
      const operands = variable.matrix?.operands ?? [];
      if (operands.includes(j)) return sum + fall / operands.length;
      return variable === variables[k] ? sum + fall : sum;
    }, 0);
  const byTrees = sharesOf(own.map(fallOf));
  if (learners.length === group.members.length && byTrees.some((share) => share > 0))
    return byTrees;
  return sharesOf(variables.map((variable) => Number(!isFixed(variable))));
}

/** A term for each of a group's variables, whose effect is its partial dependence. */
function byVariable(model: Additive, group: Group, term: Term, alone: boolean): Term[] {
  const { structure } = model.predictor;
  // A linear model has fewer terms than base-learners, and those of several variables are products.
  const first =
    at(structure.terms, 0).kind === "columns"
      ? undefined
      : at(structure.terms, at(group.members, 0));
  const own = variablesOf(model, group);
  const sideBySide = first && "basis" in first && !["rowTensor", "grid"].includes(first.basis.kind);
  // Without the training rows, so that a loaded model has the same shares.
  const probe = sideBySide && term.selected ? dependenceOf(model, group, undefined) : undefined;
  const fractions = probe
    ? sharesOf(own.map((_, k) => probe.sensitivity(k)))
    : fractionsOf(model, group);
  const classes = structure.variables.filter(({ margin }) => margin && model.copies > 1);
  return own.map((j, k) => {
    const variable = at(structure.variables, j);
    const name = alone ? variable.name : `${variable.name} in ${group.name}`;
    const effects = (settings: DrawSettings): Effect[] => {
      const dependence = dependenceOf(model, group, model.columns);
      const { axis, curves } = dependence.along(k, settings);
      const shifted = curves.map((curve) => {
        const centre = settings.center ? meanOf(curve) : 0;
        return curve.map((value) => value - centre);
      });
      const axes = [axis, ...classes.slice(-1).map(({ name, levels = [] }) => ({ name, levels }))];
      const { notes } = dependence;
      const effect = { name, axes, values: concatenate(shifted), scale: model.scale, notes };
      return [settings.eachClass && model.classes ? forEachClass(effect, model) : effect];
    };
    return {
      ...term,
      name,
      importance: term.importance * at(fractions, k),
      credits: creditsOf([variable]),
      selected: term.selected && at(fractions, k) > 0,
      effects,
    };
  });
}

function groupsOf({ predictor: { structure } }: Additive, aggregate: boolean): Group[] {
  if (!aggregate)
    return structure.learners.map(({ name }, learner) => ({ name, members: [learner] }));
  const groups = new Map<string, Group>();
  const nameOf = (j: number): string => at(structure.variables, j).name;
  structure.learners.forEach(({ name: own, variables: read, by }, learner) => {
    const variables = alongOperands(structure.variables, read);
    const key = `${variables.toSorted((a, b) => a - b)} by ${by}`;
    const names = variables.filter((j) => j !== by).map(nameOf);
    const name = `${names.join(" × ") || own}${by === undefined ? "" : ` by ${nameOf(by)}`}`;
    const group = groups.get(key) ?? { name, members: [] };
    group.members.push(learner);
    groups.set(key, group);
  });
  return [...groups.values()];
}

/**
 * The groups that take over the lines of `joint`, one for each of its variables, if it is a sum of
 * centred lines and each has a curve too. Drawn apart, a curve would show only a part of the effect.
 */
function takingLines(model: Additive, joint: Group, groups: readonly Group[]): Group[] | undefined {
  const learner = at(joint.members, 0);
  const term = model.predictor.structure.terms[learner];
  const whole = joint.members.length === 1 && term && "basis" in term ? term.basis : undefined;
  const basis = whole?.kind === "grid" ? whole.left : whole;
  if (basis?.kind !== "linear" || !basis.centres || basis.columns.length < 3) return undefined;
  const centres = new Map(Array.from(basis.columns, (j, k) => [j, at(basis.centres ?? [], k)]));
  const own = variablesOf(model, joint);
  const takers = own.flatMap(
    (j) => groups.find((group) => String(variablesOf(model, group)) === String(j)) ?? [],
  );
  if (own.length !== centres.size || takers.length < own.length) return undefined;
  for (const [k, group] of takers.entries())
    group.lines = { learner, centres, variable: at(own, k) };
  return takers;
}

/** One for each base-learner, or with `aggregate` for each set of variables. In model order. */
export function additiveTerms(model: Additive, aggregate: boolean): Term[] {
  const { structure, used } = model.predictor;
  const selected = new Set(used);
  const loneTree = structure.learners.length === 1 && structure.terms[0]?.kind === "tree";
  const termOf = (group: Group): Term => {
    const own = variablesOf(model, group);
    const variables = own.map((j) => at(structure.variables, j));
    const fractions = own.length > 1 ? fractionsOf(model, group) : [1];
    return {
      name: group.name,
      parameter: model.parameter,
      importance: group.members.reduce((sum, k) => sum + at(model.importance, k).reduction, 0),
      credits: variables.flatMap((variable, k) => creditsOf([variable], at(fractions, k))),
      selected: group.members.some((learner) => selected.has(learner)),
      constant: variables.every(isFixed),
      effects: (settings) => gridEffects(model, group, settings),
    };
  };
  const groups = groupsOf(model, aggregate);
  const terms = new Map(groups.map((group) => [group, termOf(group)]));
  for (const [joint, whole] of aggregate ? terms : []) {
    const takers = whole.selected && takingLines(model, joint, groups);
    if (!takers) continue;
    terms.delete(joint);
    for (const [k, { importance, selected }] of byVariable(model, joint, whole, false).entries()) {
      const term = terms.get(at(takers, k));
      if (!term) continue;
      term.importance += importance;
      term.selected ||= selected;
    }
  }
  return [...terms].flatMap(([group, term]) => {
    const { by } = at(structure.learners, at(group.members, 0));
    // A chart has room for two variables, and the trees of a whole model are told one at a time.
    const crowded = variablesOf(model, group).filter((j) => j !== by).length > (loneTree ? 1 : 2);
    return crowded && !structure.grid ? byVariable(model, group, term, loneTree) : [term];
  });
}
