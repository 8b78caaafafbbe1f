// R's rules for the factors of a model matrix: which get contrasts, and which a column for every level.
import { at } from "../arrays";
import type { FrameVariable, TrainingFrame } from "../data/frame";
import { expressionOf } from "../data/variable";
import type { Expansion } from "../formula/expand";
import { callOf } from "../formula/syntax";
import { type Contrasts, contrastsFor } from "./contrasts";
import { codeFactor, type LabelledBlock } from "./piece";

export interface CodingSettings {
  /** By variable name. Ordered factors default to polynomials, and others to treatment coding. */
  contrasts?: Readonly<Record<string, Contrasts>>;
  /** For a bare matrix: its one constant column, if it has one, is the intercept. */
  findIntercept?: boolean;
}

/** One variable of a term. Without `factor`, its columns enter as the numbers that they are. */
interface CodedVariable {
  columns: FrameVariable[];
  factor?: LabelledBlock;
}

/** Codes the terms of a formula, which it must be given in their order. */
export class TermCoder {
  /** Whether the terms so far can fit a constant. */
  spansConstant: boolean;
  readonly #written: Expansion["variables"];
  readonly #settings: CodingSettings;
  readonly #frame: TrainingFrame;
  /** For each variable, the terms so far that have it. */
  readonly #termsWith: (readonly number[])[][];
  readonly #logicalFactors = new Map<number, FrameVariable>();
  /** Without an intercept, the first factor of all stands in for it. */
  #needsIntercept: boolean;

  constructor({ intercept, variables }: Expansion, settings: CodingSettings, frame: TrainingFrame) {
    this.spansConstant = intercept;
    this.#needsIntercept = !intercept;
    this.#written = variables;
    this.#settings = settings;
    this.#frame = frame;
    this.#termsWith = variables.map(() => []);
  }

  /** `members` has the columns of each of the term's variables. */
  code(term: readonly number[], members: readonly FrameVariable[][]): CodedVariable[] {
    const { contrasts = {}, findIntercept } = this.#settings;
    const coded = members.map((columns, k): CodedVariable => {
      const variable = at(columns, 0);
      if (!variable.levels && (!variable.logical || findIntercept)) return { columns };
      // A factor gives up a level only where the model already holds what its dummies would sum to.
      const everyLevel = this.#needsIntercept || !this.#holds(term.toSpliced(k, 1));
      this.#needsIntercept = false;
      this.spansConstant ||= term.length === 1;
      const chosen = everyLevel ? undefined : contrastsFor(variable, contrasts);
      if (variable.levels) return { columns, factor: codeFactor(variable, chosen) };
      // The one dummy of a logical is the column itself.
      if (chosen === "contr.treatment") return { columns };
      const factor = this.#asFactor(variable, at(term, k));
      const spelled = { ...factor, levels: ["FALSE", "TRUE"] };
      return { columns: [factor], factor: codeFactor(spelled, chosen) };
    });
    for (const variable of term) at(this.#termsWith, variable).push(term);
    return coded;
  }

  /** Whether one earlier term has all of these variables. */
  #holds([first, ...others]: readonly number[]): boolean {
    if (first === undefined) return true;
    return at(this.#termsWith, first).some((term) => others.every((k) => term.includes(k)));
  }

  #asFactor(logical: FrameVariable, written: number): FrameVariable {
    const factor =
      this.#logicalFactors.get(written) ??
      this.#frame.add(
        callOf("I", expressionOf(logical)),
        { values: logical.values, levels: ["false", "true"] },
        false,
        at(this.#written, written),
      );
    this.#logicalFactors.set(written, factor);
    return factor;
  }
}
