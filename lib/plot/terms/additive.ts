import { at, concatenate, split } from "../../arrays";
import type { Fit } from "../../boost/fit";
import type { Variable } from "../../data/variable";
import { Dependence } from "./dependence";
import { type DrawSettings, type Effect, meanOf, type Term } from "./effect";
import { type Additive, type Group, gridEffects, sumAt } from "./grid-effects";

/** What a fit's predictor is, with the classes that it compares. */
export function predictorScale({ parts: { family, levels = [] } }: Fit): string {
  if (family.predictorPerClass) return `log-odds against “${levels.at(-1)}”`;
  return levels.length === 2 ? `${family.scale} of “${levels[1]}”` : family.scale;
}

/** A term of more variables than a chart has room for, or a tree that is `alone` in its model, is told by variable. */
function byVariable(model: Additive, group: Group, term: Term, alone: boolean): Term[] | undefined {
  const { structure } = model.predictor;
  const first = at(group.members, 0);
  const { variables, auxiliary = [], by } = at(structure.learners, first);
  const variableAt = (j: number): Variable => at(structure.variables, j);
  const free = [...new Set([...variables, ...auxiliary])].filter((j) => !variableAt(j).margin);
  const most = alone ? 1 : 2;
  if (free.filter((j) => j !== by).length <= most || structure.grid) return undefined;
  const dependence = new Dependence(
    free.map(variableAt),
    model.columns && free.map((j) => at(model.columns ?? [], j)),
    (columns, rows) =>
      split(sumAt(model, group, new Map(free.map((j, k) => [j, at(columns, k)]))), rows),
  );
  const sizes = free.map((_, k) => (term.selected ? dependence.sensitivity(k) : 0));
  const total = sizes.reduce((sum, size) => sum + size, 0);
  const classes = structure.variables.filter(({ margin }) => margin && model.copies > 1);
  return free.map((j, k) => {
    const name = alone ? variableAt(j).name : `${variableAt(j).name} in ${group.name}`;
    const effects = (settings: DrawSettings): Effect[] => {
      const { axis, curves } = dependence.along(k, settings);
      const shifted = curves.map((curve) => {
        const centre = settings.center ? meanOf(curve) : 0;
        return curve.map((value) => value - centre);
      });
      const axes = [axis, ...classes.slice(-1).map(({ name, levels = [] }) => ({ name, levels }))];
      return [
        { name, axes, values: concatenate(shifted), scale: model.scale, notes: dependence.notes },
      ];
    };
    const share = total > 0 ? at(sizes, k) / total : 1 / free.length;
    return {
      ...term,
      name,
      importance: term.importance * share,
      selected: term.selected && share > 0,
      effects,
    };
  });
}

function groupsOf({ predictor: { structure } }: Additive, aggregate: boolean): Group[] {
  if (!aggregate)
    return structure.learners.map(({ name }, learner) => ({ name, members: [learner] }));
  const groups = new Map<string, Group>();
  const nameOf = (j: number): string => at(structure.variables, j).name;
  structure.learners.forEach(({ name: own, variables, by }, learner) => {
    const key = `${variables.toSorted((a, b) => a - b)} by ${by}`;
    const names = variables.filter((j) => j !== by).map(nameOf);
    const name = `${names.join(" × ") || own}${by === undefined ? "" : ` by ${nameOf(by)}`}`;
    const group = groups.get(key) ?? { name, members: [] };
    group.members.push(learner);
    groups.set(key, group);
  });
  return [...groups.values()];
}

/** One for each base-learner, or with `aggregate` for each set of variables. In model order. */
export function additiveTerms(model: Additive, aggregate: boolean): Term[] {
  const { structure, used } = model.predictor;
  const selected = new Set(used);
  const isFixed = ({ range, levels }: Variable): boolean =>
    range ? range[0] === range[1] : (levels?.length ?? 0) < 2;
  const loneTree = structure.learners.length === 1 && structure.terms[0]?.kind === "tree";
  return groupsOf(model, aggregate).flatMap((group) => {
    const { variables } = at(structure.learners, at(group.members, 0));
    const term: Term = {
      name: group.name,
      parameter: model.parameter,
      importance: group.members.reduce((sum, k) => sum + at(model.importance, k).reduction, 0),
      selected: group.members.some((learner) => selected.has(learner)),
      constant: variables.every((j) => isFixed(at(structure.variables, j))),
      effects: (settings) => gridEffects(model, group, settings),
    };
    return byVariable(model, group, term, loneTree) ?? [term];
  });
}
