import type { TreeControls } from "../../binding";
import type { Table } from "../data/table";
import { InputError } from "../errors";
import { deparse } from "../formula/deparse";
import { expandTerms } from "../formula/expand";
import { type Call, constant, type Expression, type Summand } from "../formula/syntax";
import type { Checked } from "../options";
import { planAdditive } from "../terms/additive";
import { type LinearSettings, planLinear } from "../terms/model-matrix";
import type { Plan } from "../terms/structure";
import type { additiveChecks } from "./options";

/** Turns the right side of a formula into a plan. `others` gives the columns that `.` stands for. */
export type Planner = (
  summands: readonly Summand[],
  table: Table,
  others: () => readonly string[],
  response?: Expression,
) => Plan;

/** glmboost's. */
export function linearPlanner(settings: LinearSettings): Planner {
  return (summands, _, others) => planLinear(expandTerms(summands, others), settings);
}

/** gamboost's and mboost's. */
export function additivePlanner(
  settings: Checked<typeof additiveChecks> & { dfbase?: number },
): Planner {
  const { baselearner: given, objects, dfbase } = settings;
  const baselearner = given === "bss" || given === "bns" ? "bbs" : given;
  if (dfbase !== undefined && baselearner !== "bbs") {
    throw new InputError("BAD_OPTION", 'dfbase applies only to baselearner "bbs".');
  }
  return (summands, table, others, response) => {
    const plan = planAdditive(summands, { table, others, response, baselearner, objects, dfbase });
    return {
      ...plan,
      build(frame, warn, level) {
        if (given !== baselearner)
          warn("OLD_NAME", `baselearner "${given}" is an old name; "bbs" is used in its place.`);
        return plan.build(frame, warn, level);
      },
    };
  };
}

/** blackboost's: one tree on all the variables. */
export function treePlanner(controls: TreeControls): Planner {
  return (summands, table, others, response) => {
    const { terms, variables } = expandTerms(summands, others);
    const used = new Set(terms.flat());
    const args = variables.filter((_, position) => used.has(position)).map((value) => ({ value }));
    const expression: Call = {
      type: "call",
      name: "btree",
      args: [...args, { name: "tree_controls", value: constant(controls) }],
    };
    const plan = planAdditive([{ removed: false, expression }], {
      table,
      others,
      response,
      baselearner: "btree",
      objects: {},
    });
    const name = deparse({ ...expression, args });
    return {
      ...plan,
      *build(frame, warn) {
        const { terms: built, learners, ...structure } = yield* plan.build(frame, warn);
        return {
          ...structure,
          terms: built.map((term) => ({ ...term, name })),
          learners: learners.map((learner) => ({ ...learner, name })),
        };
      },
    };
  };
}
