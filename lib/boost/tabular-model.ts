import { at, positions } from "../arrays";
import { termNameOf } from "../data/variable";
import { InputError } from "../errors";
import { boolean, oneOf, optional, readOptions, withDefault } from "../options";
import { reportedLearners } from "./coefficients";
import { engineFit } from "./fit";
import {
  type ExpandOption,
  expandOption,
  extractParts,
  type LearnerParts,
  learnerParts,
} from "./learner-parts";
import { PathModel } from "./path-model";
import { type Which, which } from "./which";

/** The options of variableNames(). */
export interface VariableNamesOptions {
  /** @default all base-learners */
  which?: Which;
  /** Only the selected ones. @default false */
  usedOnly?: boolean;
}

/** A path of steps whose base-learners read the columns of a table, and not curves. */
export abstract class TabularModel<Kind extends string = string> extends PathModel<Kind> {
  /** The constant that the fit started from. On top of an offset for each row, only scaled steps have one. */
  get offset(): number {
    return this[engineFit].constant ?? 0;
  }

  /** For each base-learner its variables, joined by ", "; for a linear model, the names of the columns. */
  variableNames(options?: VariableNamesOptions): string[] {
    const { learners, variables, terms } = this[engineFit].parts.structure;
    const { which: chosen, usedOnly } = readOptions("variableNames", options, {
      which: optional(which(learners)),
      usedOnly: withDefault(boolean, false),
    });
    const used = new Set(reportedLearners(this[engineFit].predictor));
    return (chosen ?? positions(learners.length))
      .filter((learner) => !usedOnly || used.has(learner))
      .map((learner) => {
        const { name, variables: own } = at(learners, learner);
        return at(terms, 0).kind === "columns" || own.length === 0
          ? name
          : [...new Set(own.map((position) => termNameOf(at(variables, position))))].join(", ");
      });
  }

  /** A part of each base-learner by name; without `what`, the design. */
  extract<What extends keyof LearnerParts = "design">(
    what?: What,
    options?: ExpandOption & {
      /** @default the selected base-learners */
      which?: Which;
    },
  ): Record<string, LearnerParts[What]>;
  /** The rescaled weights, or the offset, of each training row. */
  extract(what: "weights" | "offset"): Float64Array;
  extract(given = "design", options?: object): unknown {
    const what = oneOf(...learnerParts, "weights", "offset")(given, "what");
    const { which: chosen, expand } = readOptions("extract", options, {
      expand: expandOption(what),
      which: optional(which(this[engineFit].parts.structure.learners)),
    });
    if (what !== "weights" && what !== "offset")
      return extractParts(
        this[engineFit],
        what,
        chosen ?? reportedLearners(this[engineFit].predictor),
        expand,
      );
    if (chosen) throw new InputError("BAD_OPTION", `which does not apply to "${what}".`);
    const training = this[engineFit].training(`extract("${what}")`);
    if (what === "weights") return training.weights.slice();
    const start = this[engineFit].at(0);
    return training.offset || start.parts.path.start
      ? start.fitted("extract()")
      : new Float64Array(this.rows).fill(this.offset);
  }
}
