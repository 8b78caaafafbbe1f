import type { TermDescription } from "../../binding";
import { at } from "../arrays";
import type { FrameVariable, TrainingFrame } from "../data/frame";
import { multiplied } from "../data/values";
import { expressionOf, termNameOf } from "../data/variable";
import { InputError, listed, quote } from "../errors";
import { deparse } from "../formula/deparse";
import type { Expansion } from "../formula/expand";
import { callOf, type Expression, isCall } from "../formula/syntax";
import { checkLimit, limits } from "../limits";
import { call } from "../native/addon";
import { mapInTurns, type Steps } from "../native/steps";
import type { Warn } from "../warnings";
import { baseLearners } from "./additive";
import { refuseStrayContrasts } from "./contrasts";
import { type Level, warnOfIdentifiers, warnOfUncentred } from "./doubts";
import { centredAt, intercept, type LabelledBlock, linear, rowTensor, supportsOf } from "./piece";
import { addSupports, type Learner, type Plan, type Structure } from "./structure";
import { type CodingSettings, TermCoder } from "./term-coding";

export interface LinearSettings extends CodingSettings {
  center: boolean;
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
    const learner = { name, variables: [variable.position], centre };
    this.learners.push(addSupports(learner, supportsOf([variable])));
    if (this.#run.length === this.#runLength) this.endRun();
  }

  addBlock(block: LabelledBlock, name: string, read: FrameVariable[], center: boolean): void {
    const [variables, supports] = [read.map(({ position }) => position), supportsOf(read)];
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
      this.learners.push(
        addSupports({ name: label, variables, centre: means?.[j] ?? 0 }, supports),
      );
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
    term.map((k) => frame.columnsOf(at(expansion.variables, k))),
  );
  const constants = members.flat(2).filter(({ range }) => range && range[0] === range[1]);
  const nonZero = constants.filter(({ mean }) => mean !== 0);
  const ownIntercept = settings.findIntercept && nonZero.length === 1 ? nonZero[0] : undefined;
  let interceptAt: number | undefined;
  if (expansion.intercept) {
    interceptAt = 0;
    matrix.addBlock({ ...intercept, labels: ["(Intercept)"] }, "(Intercept)", [], false);
  }

  const coder = new TermCoder(expansion, settings, frame);
  const numbers: FrameVariable[] = [];
  yield* mapInTurns(expansion.terms.entries(), ([position, term]) => {
    const parts = coder.code(term, at(members, position));
    const variables = parts.flatMap(({ columns }) => columns);
    const name = parts.map(({ columns }) => termNameOf(at(columns, 0))).join(":");
    const hasMatrix = variables.length > parts.length;
    if (parts.some(({ factor }) => factor) || (hasMatrix && parts.length > 1)) {
      const blocks = parts.map(
        ({ columns, factor }) =>
          factor ?? { ...linear(columns, false), labels: columns.map((column) => column.name) },
      );
      matrix.addBlock(interact(blocks), name, variables, settings.center);
      return;
    }
    const isIntercept = variables[0] === ownIntercept;
    if (isIntercept) interceptAt = matrix.learners.length;
    const columns = term.length === 1 ? variables : [addProduct(term, expansion, frame)];
    for (const column of columns)
      matrix.addNumber(column, hasMatrix ? column.name : name, settings.center && !isIntercept);
    if (!hasMatrix) numbers.push(...columns);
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
  warnOfIdentifiers(members.flat(2), frame.observations, warn);
  if (!settings.center) {
    const level = coder.spansConstant || nonZero.length > 0 ? "fitted" : otherLevel;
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
  const read = factors.map((factor) => frame.variable(factor));
  const values = read.map((variable) => variable.values).reduce(multiplied);
  const product = (parts: Expression[]) => parts.reduce((left, right) => callOf("*", left, right));
  return frame.add(product(read.map(expressionOf)), { values }, false, product(factors));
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
    frame.variables.filter(({ levels, logical }) => levels || logical),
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
