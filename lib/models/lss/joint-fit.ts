import type { Doubt, Path, Smoothing, StepRule } from "../../../binding";
import { at, concatenate, positions } from "../../arrays";
import { iterationsOf, parametersAt, truncate } from "../../boost/path";
import { Predictor } from "../../boost/predictor";
import type { Training } from "../../boost/training";
import type { RowSelection } from "../../data/frame";
import { InputError, neededFor } from "../../errors";
import { type RunOptions, runJob } from "../../native/jobs";
import type { Structure } from "../../terms/structure";
import type { Law } from "./law";
import type { ParameterDefinition } from "./links";
import type { RowOffset } from "./offsets";
import type { LssProblem, Stabilization } from "./operations";
import { type Extent, type LssMethodName, totalOf } from "./options";

/** What decides the fit, apart from its rows. Lists run over the parameters. */
export interface JointSettings {
  family: Law;
  stabilization: Stabilization;
  method: LssMethodName;
  lagged: boolean;
  structures: Structure[];
  nu: number[];
  /** Absent for "guarded". */
  stepRule?: StepRule;
  /** On the link scale; NaN where the user gave none. */
  givenOffsets: Float64Array;
  /** Absent if no parameter has an offset for each row. */
  rowOffsets?: (RowOffset | null)[];
  selection: RowSelection;
}

export interface JointTraining extends Training {
  /** Each parameter's offsets by row, on the link scale. */
  offsets?: (Float64Array | null)[];
}

interface JointParts extends JointSettings {
  /** The constants, which come on top of any offsets by row. */
  offsets: Float64Array;
  /** The best such constants, in a model that is compared with its own law. */
  baseline?: Float64Array;
  smoothing: (Smoothing | null)[][];
  /** All updates in the order made. It numbers the base-learners of all parameters in one run. */
  path: Path;
  /** The updates in view; the path may be longer. */
  total: number;
  fellBack: boolean;
  /** As of the end of the path. */
  doubts?: (Doubt | null)[];
  /** Absent in a model loaded without its data. */
  training?: JointTraining;
}

/** A parameter at the updates in view. */
export interface FittedParameter extends ParameterDefinition {
  position: number;
  offset: number;
  predictor: Predictor;
}

export function problemOf(
  settings: JointSettings,
  training: JointTraining,
  extent: Extent,
): LssProblem {
  const { family, stabilization, structures, nu, stepRule, givenOffsets, lagged } = settings;
  return {
    family: family.forJob(),
    stabilization,
    columns: training.columns,
    response: training.response,
    weights: training.weights,
    terms: structures.map(({ terms }) => terms),
    nu,
    stepRule,
    offsets: givenOffsets,
    rowOffsets: training.offsets,
    method:
      typeof extent === "number"
        ? { kind: "noncyclic", lagged }
        : { kind: "cyclic", counts: extent },
    mstop: totalOf(extent),
  };
}

/** Whether the observed values alone give no fair constant, so that the law must give one. */
export function needsBaseline({ family, rowOffsets }: JointSettings): boolean {
  return family.outcome.type !== "distribution" || rowOffsets !== undefined;
}

/** The parameter of each update of a cyclic fit. */
export function cyclicOrder(counts: readonly number[]): number[] {
  const order: number[] = [];
  for (let round = 0; round < Math.max(...counts); round++) {
    for (const [parameter, count] of counts.entries()) if (round < count) order.push(parameter);
  }
  return order;
}

/** Some steps of the joint path as the path of one parameter, whose base-learners start at `first`. */
function ownPath(path: Path, steps: readonly number[], first: number): Path {
  const parts = steps.map((step) => parametersAt(path, step));
  const after = (risk: Float64Array) =>
    Float64Array.from([-1, ...steps], (step) => at(risk, step + 1));
  let end = 0;
  return {
    learners: Float64Array.from(steps, (step) => at(path.learners, step) - first),
    ends: Float64Array.from(parts, ({ length }) => {
      end += length;
      return end;
    }),
    parameters: concatenate(parts),
    risk: after(path.risk),
    oobRisk: path.oobRisk && after(path.oobRisk),
    states: new Float64Array(0),
  };
}

/** A fitted model for location, scale and shape at one point of its path. Immutable. */
export class JointFit {
  readonly parts: Readonly<JointParts>;
  readonly parameters: readonly FittedParameter[];
  /** The parameter of each update that has been computed. */
  readonly #order: number[];

  constructor(parts: JointParts) {
    this.parts = parts;
    const { structures, path, total, offsets } = parts;
    const owners = structures.flatMap(({ learners }, position) => learners.map(() => position));
    this.#order = Array.from(path.learners, (learner) => at(owners, learner));
    this.parameters = parts.family.parameters.map((definition, position) => {
      const steps = positions(total).filter((step) => this.#order[step] === position);
      const own = ownPath(path, steps, owners.indexOf(position));
      const predictor = new Predictor(at(structures, position), own, steps.length);
      return { ...definition, position, offset: at(offsets, position), predictor };
    });
  }

  /** The parameter of each update in view. */
  get order(): number[] {
    return this.#order.slice(0, this.parts.total);
  }

  get counts(): number[] {
    return this.parameters.map(({ predictor }) => predictor.iteration);
  }

  get extent(): Extent {
    return this.parts.method === "cyclic" ? this.counts : this.parts.total;
  }

  /** At the start and after each update in view; out of bag, if the fit tracks that. */
  get risk(): Float64Array {
    const { risk, oobRisk = risk } = this.parts.path;
    return oobRisk.slice(0, this.parts.total + 1);
  }

  /** A value for each parameter, under its name. */
  named<Value>(result: (parameter: FittedParameter) => Value): Record<string, Value> {
    return Object.fromEntries(this.parameters.map((own) => [own.name, result(own)]));
  }

  /** The training rows, which `purpose` needs. */
  training(purpose: string): JointTraining {
    return neededFor(purpose, this.parts.training);
  }

  /** The request that fits this model again. */
  problem(purpose: string, extent = this.extent): LssProblem {
    return problemOf(this.parts, this.training(purpose), extent);
  }

  /** The same fit at a point on the path that has been computed. */
  at(extent: Extent): JointFit {
    const total = totalOf(extent);
    if (this.#shared(extent) === total) return new JointFit({ ...this.parts, total });
    const reason =
      typeof extent === "number"
        ? `Only ${iterationsOf(this.parts.path)} updates have been computed`
        : `The updates computed so far never come to the counts ${extent.join(", ")}`;
    throw new InputError("BAD_OPTION", `${reason}; await setMstop() for those.`);
  }

  /** Equal to a fresh fit, but goes on from the last update that the two share. */
  async movedTo(extent: Extent, options: RunOptions): Promise<JointFit> {
    const [shared, total] = [this.#shared(extent), totalOf(extent)];
    if (shared === total) return this.at(extent);
    const request = {
      ...this.problem("Fitting further updates", extent),
      offsets: this.parts.offsets,
      givenOffsets: this.parts.givenOffsets,
      oobWeights: this.parts.training?.oobWeights,
      path: truncate(this.parts.path, shared),
    };
    const { path, fellBack, doubts } = await runJob("lss.fit", request, options);
    return new JointFit({
      ...this.parts,
      path,
      total,
      doubts,
      fellBack: fellBack || this.parts.fellBack,
    });
  }

  /** What saved.ts reads back. Updates past those in view are left out. */
  savedFields(withData: boolean): object {
    const { path, total, training, doubts, ...kept } = this.parts;
    const rows = withData ? this.training("Saving the data") : undefined;
    return {
      ...kept,
      family: kept.family.saved(),
      doubts: doubts?.some(Boolean) ? doubts : undefined,
      path: truncate(path, total),
      training: rows,
    };
  }

  #shared(extent: Extent): number {
    if (typeof extent === "number") return Math.min(extent, this.#order.length);
    const wanted = cyclicOrder(extent);
    const parting = wanted.findIndex((parameter, step) => parameter !== this.#order[step]);
    return parting < 0 ? wanted.length : parting;
  }
}
