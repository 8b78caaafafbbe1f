import type { TreeControls } from "../../binding";
import type { FrameVariable } from "../data/frame";
import { treeVariable } from "../data/variable";
import { InputError, quote } from "../errors";
import { call } from "../native/addon";
import {
  type Check,
  choiceOf,
  integer,
  number,
  optional,
  readOptions,
  refuse,
  withDefault,
} from "../options";
import { baseLearner, by } from "./base-learner";
import { warnOfIdentifiers } from "./doubts";

/** Stands for no limit, in a form that JSON can hold. */
const unlimitedDepth = 1000;

/** The controls of a tree, and the two others that R's users write in ctree_control(). */
export interface TreeOptions extends TreeControls {
  /** "max" is for variables that are numeric, ordered or of two categories. @default "quad" */
  teststat?: "quad" | "quadratic" | "max" | "maximum";
  /** A tree never keeps its tests. @default false */
  saveinfo?: false;
}

export function treeControls(defaultDepth: number): Check<TreeOptions> {
  const depth: Check<number> = (value, name) =>
    value === Infinity
      ? unlimitedDepth
      : integer({ atLeast: 1, atMost: unlimitedDepth })(value, name);
  return (value, name) => {
    const controls = readOptions(name, value, {
      testtype: withDefault(choiceOf("Teststatistic", "Univariate", "Bonferroni"), "Teststatistic"),
      mincriterion: withDefault(number({ atLeast: 0 }), 0),
      minsplit: withDefault(number({ atLeast: 0 }), 10),
      minbucket: withDefault(number({ atLeast: 0 }), 4),
      maxdepth: withDefault(depth, defaultDepth),
      teststat: optional(choiceOf("quad", "quadratic", "max", "maximum")),
      saveinfo: optional(choiceOf(false)),
    });
    if (controls.testtype === "Teststatistic" || controls.mincriterion < 1) return controls;
    return refuse(
      "mincriterion",
      `a probability below 1 for testtype ${quote(controls.testtype)}`,
      controls.mincriterion,
    );
  };
}

/** With one degree of freedom, the largest standardised statistic is the root of the quadratic one. */
function inQuadraticForm(
  { teststat, saveinfo: _, ...controls }: TreeOptions,
  variables: readonly FrameVariable[],
): TreeControls {
  if (!teststat?.startsWith("max")) return controls;
  const nominal = variables.find(({ levels = [], ordered }) => levels.length > 2 && !ordered);
  if (nominal) {
    throw new InputError(
      "UNSUPPORTED",
      `teststat = "max" cannot judge ${quote(nominal.name)}, which has over two unordered categories. Leave teststat out.`,
    );
  }
  const { testtype, mincriterion } = controls;
  return testtype === "Teststatistic" ? { ...controls, mincriterion: mincriterion ** 2 } : controls;
}

export const btree = baseLearner(
  { by, treeControls: treeControls(1) },
  {
    build({ variables, by, options, frame, warn }) {
      warnOfIdentifiers(variables, frame.observations, warn);
      if (
        by &&
        call("data.firstOutside", {
          values: frame.column(by).values,
          lowest: 0,
          highest: 1,
          whole: true,
        }) >= 0
      ) {
        throw new InputError(
          "BAD_DATA",
          `by must be 0 or 1, or have two categories, but ${quote(by.name)} does not.`,
        );
      }
      return {
        tree: {
          variables: variables.map((variable) => ({
            column: variable.position,
            ...treeVariable(variable),
          })),
          by: by?.position,
          controls: inQuadraticForm(options.treeControls, variables),
        },
        variables: variables.map(({ position }) => position),
      };
    },
  },
);
