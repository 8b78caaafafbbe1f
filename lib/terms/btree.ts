import type { TreeControls } from "../../binding";
import { treeVariable } from "../data/variable";
import { InputError, quote } from "../errors";
import { call } from "../native/addon";
import { type Check, integer, number, oneOf, readOptions, refuse, withDefault } from "../options";
import { baseLearner, by } from "./base-learner";
import { warnOfIdentifiers } from "./doubts";

/** Stands for no limit, in a form that JSON can hold. */
const unlimitedDepth = 1000;

export function treeControls(defaultDepth: number): Check<TreeControls> {
  const depth: Check<number> = (value, name) =>
    value === Infinity
      ? unlimitedDepth
      : integer({ atLeast: 1, atMost: unlimitedDepth })(value, name);
  return (value, name) => {
    const controls = readOptions(name, value, {
      testtype: withDefault(oneOf("Teststatistic", "Univariate", "Bonferroni"), "Teststatistic"),
      mincriterion: withDefault(number({ atLeast: 0 }), 0),
      minsplit: withDefault(number({ atLeast: 0 }), 10),
      minbucket: withDefault(number({ atLeast: 0 }), 4),
      maxdepth: withDefault(depth, defaultDepth),
    });
    if (controls.testtype === "Teststatistic" || controls.mincriterion < 1) return controls;
    return refuse(
      "mincriterion",
      `a probability below 1 for testtype ${quote(controls.testtype)}`,
      controls.mincriterion,
    );
  };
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
          controls: options.treeControls,
        },
        variables: variables.map(({ position }) => position),
      };
    },
  },
);
