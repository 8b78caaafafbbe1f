import type { TermDescription } from "../../binding";
import { at } from "../arrays";
import type { FrameVariable, TrainingFrame } from "../data/frame";
import { multiplied } from "../data/values";
import { InputError, listed, quote } from "../errors";
import { deparse } from "../formula/deparse";
import type { Expansion } from "../formula/expand";
import { callOf, isCall } from "../formula/syntax";
import { checkLimit, limits } from "../limits";
import { call } from "../native/addon";
import { mapInTurns, type Steps } from "../native/steps";
import type { Warn } from "../warnings";
import { baseLearners } from "./additive";
import { type Contrasts, contrastsFor, refuseStrayContrasts } from "./contrasts";
import { type Level, warnOfIdentifiers, warnOfUncentred } from "./doubts";
import { centredAt, codeFactor, intercept, type LabelledBlock, linear, rowTensor } from "./piece";
import type { Learner, Plan, Structure } from "./structure";

export interface LinearSettings {
  center: boolean;
  /** By variable name. Ordered factors default to polynomials, and others to treatment coding. */
  contrasts?: Readonly<Record<string, Contrasts>>;
  /** For a bare matrix: its one constant column, if it has one, is the intercept. */
  findIntercept?: boolean;
}

class ModelMatrix {
  readonly terms: TermDescription[] = [];
  readonly learners: Learner[] = [];
  readonly #frame: TrainingFrame;
  readonly #runLength: number;
  #run: FrameVariable[] = [];

  constructor(frame: TrainingFrame, termCount: number) {
    this.#frame = frame;
    // Runs of numeric columns are one dense term: few enough for speed, several for the threads.
    this.#runLength = Math.min(512, Math.max(32, Math.ceil(termCount / 8)));
  }

  addNumber(variable: FrameVariable, name: string, center: boolean): void {
    const centre = center ? variable.mean : 0;
    this.#run.push({ ...variable, mean: centre });
    this.learners.push({ name, variables: [variable.position], centre });
    if (this.#run.length === this.#runLength) this.endRun();
  }

  addBlock(block: LabelledBlock, name: string, variables: number[], center: boolean): void {
    this.endRun();
    checkLimit(this.learners.length + block.size, limits.terms, "The number of columns");
    const columns = this.#frame.columns.map((column, j) => (variables.includes(j) ? column : null));
    const means = center
      ? call("basis.means", { basis: block.basis, columns, rows: this.#frame.rows })
      : undefined;
    this.terms.push({
      kind: "columns",
      name,
      basis: (means ? centredAt(block, means) : block).basis,
    });
    for (const [j, label] of block.labels.entries())
      this.learners.push({ name: label, variables, centre: means?.[j] ?? 0 });
  }

  endRun(): void {
    const [first] = this.#run;
    if (!first) return;
    const name =
      this.#run.length === 1 ? first.name : `One of ${first.name} to ${this.#run.at(-1)?.name}`;
    this.terms.push({ kind: "columns", name, basis: linear(this.#run, true).basis });
    this.#run = [];
  }
}

/** The first variable runs fastest, as in R. */
function interact(blocks: readonly LabelledBlock[]): LabelledBlock {
  return blocks.reduce((inner, outer) => {
    checkLimit(inner.size * outer.size, limits.terms, "The number of columns");
    const labels = outer.labels.flatMap((slow) => inner.labels.map((fast) => `${fast}:${slow}`));
    return { ...rowTensor(outer, inner), labels };
  });
}

function* build(
  expansion: Expansion,
  settings: LinearSettings,
  frame: TrainingFrame,
  warn: Warn,
  otherLevel?: Level,
): Steps<Structure> {
  const matrix = new ModelMatrix(frame, expansion.terms.length);
  const members = yield* mapInTurns(expansion.terms, (term) =>
    term.map((k) => frame.variable(at(expansion.variables, k))),
  );
  const constants = members.flat().filter(({ range }) => range && range[0] === range[1]);
  const nonZero = constants.filter(({ mean }) => mean !== 0);
  const ownIntercept = settings.findIntercept && nonZero.length === 1 ? nonZero[0] : undefined;
  let interceptAt: number | undefined;
  if (expansion.intercept) {
    interceptAt = 0;
    matrix.addBlock({ ...intercept, labels: ["(Intercept)"] }, "(Intercept)", [], false);
  }

  const keys = new Set(expansion.terms.map((term) => term.join()));
  let spansConstant = expansion.intercept;
  const code = (variable: FrameVariable, rest: number[]): LabelledBlock => {
    if (!variable.levels) return { ...linear([variable], false), labels: [variable.name] };
    // A factor gives up a level only where the model already holds what its dummies would sum to.
    const redundant = rest.length > 0 ? keys.has(rest.join()) : spansConstant;
    spansConstant ||= rest.length === 0;
    return codeFactor(variable, redundant ? contrastsFor(variable, settings.contrasts) : undefined);
  };
  const numbers: FrameVariable[] = [];
  yield* mapInTurns(expansion.terms.entries(), ([position, term]) => {
    const variables = at(members, position);
    const name = variables.map((variable) => variable.name).join(":");
    if (variables.some(({ levels }) => levels)) {
      const blocks = variables.map((variable, k) => code(variable, term.toSpliced(k, 1)));
      matrix.addBlock(
        interact(blocks),
        name,
        variables.map((variable) => variable.position),
        settings.center,
      );
      return;
    }
    const isIntercept = variables[0] === ownIntercept;
    if (isIntercept) interceptAt = matrix.learners.length;
    const column = term.length === 1 ? at(variables, 0) : addProduct(term, expansion, frame);
    numbers.push(column);
    matrix.addNumber(column, name, settings.center && !isIntercept);
  });
  matrix.endRun();

  const idle = constants.filter(
    (variable) => variable !== ownIntercept && (settings.center || variable.mean === 0),
  );
  if (idle.length > 0)
    warn(
      "CONSTANT_COLUMN",
      `No effect can be fitted for the constant ${listed([...new Set(idle.map(({ name }) => name))])}.`,
    );
  warnOfIdentifiers(members.flat(), frame.observations, warn);
  if (!settings.center) {
    const level = spansConstant || nonZero.length > 0 ? "fitted" : otherLevel;
    const remedy = "set the option center to true";
    yield* warnOfUncentred(numbers, { level, remedy }, warn);
  }
  refuseAmbiguity(matrix.learners, settings, frame);
  return {
    variables: frame.variables,
    terms: matrix.terms,
    learners: matrix.learners,
    intercept: interceptAt,
  };
}

function addProduct(
  term: readonly number[],
  expansion: Expansion,
  frame: TrainingFrame,
): FrameVariable {
  const factors = term.map((k) => at(expansion.variables, k));
  const values = factors
    .map((factor) => frame.column(frame.variable(factor)).values)
    .reduce(multiplied);
  return frame.add(
    factors.reduce((left, right) => callOf("*", left, right)),
    { values },
  );
}

function refuseAmbiguity(
  learners: readonly Learner[],
  settings: LinearSettings,
  frame: TrainingFrame,
): void {
  const names = new Set<string>();
  for (const { name } of learners) {
    if (names.has(name))
      throw new InputError(
        "BAD_FORMULA",
        `Two columns of the model would be named ${quote(name)}; rename one variable.`,
      );
    names.add(name);
  }
  refuseStrayContrasts(
    "contrasts",
    settings.contrasts,
    frame.variables.filter(({ levels }) => levels),
  );
}

/** Every column of R's model matrix is one base-learner. */
export function planLinear(expansion: Expansion, settings: LinearSettings): Plan {
  if (expansion.terms.length === 0 && !expansion.intercept)
    throw new InputError("BAD_FORMULA", "The formula has no terms.");
  const variables = [...new Set(expansion.terms.flat())].map((k) => at(expansion.variables, k));
  const smooth = variables.find((variable) => isCall(variable, ...Object.keys(baseLearners)));
  if (smooth)
    throw new InputError(
      "BAD_FORMULA",
      `${deparse(smooth)} is a base-learner of gamboost; a linear model takes plain columns.`,
    );
  return { variables, build: (...given) => build(expansion, settings, ...given) };
}
