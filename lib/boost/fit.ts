import type {
  BoostProblem,
  Doubt,
  OptimizerDescription,
  Path,
  Smoothing,
  Solution,
  StepRule,
  StoppingDescription,
} from "../../binding";
import { firstSmallest } from "../arrays";
import type { RowSelection } from "../data/frame";
import { InputError, neededFor } from "../errors";
import type { Family } from "../families/family";
import { type RunOptions, runJob } from "../native/jobs";
import type { Structure } from "../terms/structure";
import type { Warn } from "../warnings";
import type { Binning } from "./binning";
import { checkComparable } from "./compared-rows";
import type { FitCallback, Monitoring } from "./operations";
import { acceleratedIterations, iterationsOf, stateAt, truncate } from "./path";
import { type CodedRows, Predictor } from "./predictor";
import { warnOfSmoothing } from "./smoothing";
import type { Training } from "./training";

/** What decides a component-wise fit, apart from its rows. */
export interface FitSettings {
  family: Family;
  structure: Structure;
  /** The classes of the response. */
  levels?: string[];
  nu: number;
  /** Absent for "guarded". */
  stepRule?: StepRule;
  optimizer: OptimizerDescription;
  /** The user's offset if it is one number. One for each row is a part of the training rows. */
  givenOffset?: number;
  /** How the training columns have been binned. */
  binning?: Binning;
  /** Further fields of the family's description, for a front with other conventions. Not saved. */
  conventions?: Readonly<Record<string, unknown>>;
  /** The function of each custom term, by its name. Not saved. */
  callbacks?: ReadonlyMap<string, FitCallback>;
}

interface FitParts extends FitSettings {
  /** The start, or undefined if the user gave one for each row. */
  offset?: number;
  path: Path;
  smoothing: (Smoothing | null)[];
  /** As of the end of the path. */
  doubt?: Doubt;
  /** The iteration in view; the path may be longer. */
  mstop: number;
  selection: RowSelection;
  /** Absent in a model loaded without its data. */
  training?: Training;
}

/** The key under which a model offers its Fit to the rest of the library. */
export const engineFit = Symbol("engineFit");

function problemOf(settings: FitSettings, training: Training, mstop: number): BoostProblem {
  return {
    columns: training.columns,
    terms: settings.structure.terms.map((term) =>
      term.kind === "custom" ? { ...term, fit: settings.callbacks?.get(term.name) } : term,
    ),
    family: { ...settings.family.forJob(), ...settings.conventions },
    response: training.response,
    weights: training.weights,
    offset: training.offset ?? settings.givenOffset,
    nu: settings.nu,
    stepRule: settings.stepRule,
    optimizer: settings.optimizer,
    mstop,
  };
}

/** Once the hybrid has switched, it is momentum for that many iterations. */
function optimizerAfterSwitch(optimizer: OptimizerDescription, path: Path): OptimizerDescription {
  const iterations = acceleratedIterations(path);
  if (optimizer.kind !== "hybrid" || iterations === iterationsOf(path)) return optimizer;
  return { kind: "momentum", momentum: optimizer.momentum, iterations };
}

/** A fold must not switch on the rows that judge it, so it keeps momentum as long as the model. */
function forRefit(optimizer: OptimizerDescription): OptimizerDescription {
  return optimizer.kind === "hybrid"
    ? { kind: "momentum", momentum: optimizer.momentum }
    : optimizer;
}

/** A fitted component-wise model at one iteration. Immutable; every model on the engine holds one. */
export class Fit {
  readonly parts: Readonly<FitParts>;
  readonly predictor: Predictor;

  constructor(parts: FitParts) {
    this.parts = parts;
    this.predictor = new Predictor(
      parts.structure,
      parts.path,
      parts.mstop,
      parts.family.predictors(parts.levels),
    );
  }

  static async run(
    settings: FitSettings & {
      mstop: number;
      stopping?: StoppingDescription;
      selection: RowSelection;
      monitoring?: Monitoring;
      strictDf?: boolean;
    },
    training: Training,
    options: RunOptions,
    warn: Warn,
  ): Promise<Fit> {
    const { mstop, stopping, monitoring, strictDf, ...kept } = settings;
    checkComparable(settings, training, warn);
    const request = {
      ...problemOf(settings, training, mstop),
      ...monitoring,
      stopping,
      strictDf,
      diagnose: true,
      oobWeights: training.oobWeights,
    };
    const { terms, ...solution } = await runJob("boost.fit", request, options);
    warnOfSmoothing(terms, solution.smoothing, warn);
    // A function does not come back from a job.
    const resolved = terms.map((term) =>
      term.kind === "custom" ? { ...term, fit: undefined } : term,
    );
    const structure = { ...settings.structure, terms: resolved };
    return new Fit({
      ...kept,
      ...solution,
      family: settings.family.settledFor(training.response),
      optimizer: optimizerAfterSwitch(settings.optimizer, solution.path),
      structure,
      training,
      mstop: iterationsOf(solution.path),
    });
  }

  /** The steps computed so far, which may be more than are in view. */
  get computed(): number {
    return iterationsOf(this.parts.path);
  }

  /** The first iteration up to the one in view with the least out-of-bag risk, if there is one. */
  get bestIteration(): number | undefined {
    const { path, mstop } = this.parts;
    return path.oobRisk && firstSmallest(path.oobRisk.subarray(0, mstop + 1));
  }

  /** The last iteration with momentum, if coordinate descent takes over after it. */
  get switchIteration(): number | undefined {
    const { optimizer } = this.parts;
    return optimizer.kind === "momentum" ? optimizer.iterations : undefined;
  }

  /** The one number that the predictor starts from, on top of any offset for each row. */
  get constant(): number | undefined {
    const { offset, path } = this.parts;
    return offset ?? (path.start?.length === 1 ? path.start[0] : undefined);
  }

  /** The family's nuisance parameters and other state at the iteration in view. */
  get state(): Float64Array {
    return stateAt(this.parts.path, this.parts.mstop);
  }

  /** The training rows, which `purpose` needs. */
  training(purpose: string): Training {
    return neededFor(purpose, this.parts.training);
  }

  trainingRows(purpose: string): CodedRows {
    const { columns, weights } = this.training(purpose);
    return { columns, rows: weights.length * this.parts.family.predictors(this.parts.levels) };
  }

  /** The request that fits this model again, to `mstop` steps. */
  problem(purpose: string, mstop = this.parts.mstop): BoostProblem {
    const optimizer = forRefit(this.parts.optimizer);
    return problemOf({ ...this.parts, optimizer }, this.training(purpose), mstop);
  }

  /** The predictor on the training rows. */
  fitted(purpose: string): Float64Array {
    return this.predictor.evaluate(
      this.trainingRows(purpose),
      this.training(purpose).offset ?? this.parts.offset,
    );
  }

  /** The family's risk and negative gradient on the training rows. */
  evaluate(purpose: string): ReturnType<Family["evaluate"]> {
    const { response, weights } = this.training(purpose);
    return this.parts.family.evaluate(response, this.fitted(purpose), weights, this.state);
  }

  /** The same fit at an iteration that has been computed. */
  at(mstop: number): Fit {
    if (mstop <= this.computed) return new Fit({ ...this.parts, mstop });
    throw new InputError(
      "BAD_OPTION",
      `Only ${this.computed} iterations have been computed; await setMstop(${mstop}) for more.`,
    );
  }

  /** The same fit, with the held-out risk that its number of steps is chosen by. */
  forTuning(): Fit {
    const { conventions, family } = this.parts;
    return new Fit({ ...this.parts, conventions: { ...conventions, ...family.whenTuned } });
  }

  /** The same fit at any iteration, computing only the steps that are missing. */
  async extendedTo(mstop: number, options: RunOptions, monitoring?: Monitoring): Promise<Fit> {
    if (mstop <= this.computed) return this.at(mstop);
    const purpose = "Fitting more iterations";
    const request = {
      ...problemOf(this.parts, this.training(purpose), mstop),
      ...monitoring,
      path: this.parts.path,
      diagnose: true,
      oobWeights: this.training(purpose).oobWeights,
    };
    const { path, doubt } = await runJob("boost.fit", request, options);
    const optimizer = optimizerAfterSwitch(this.parts.optimizer, path);
    return new Fit({ ...this.parts, optimizer, path, doubt, mstop });
  }

  /** The fit that a fold gave, under that fold's weights. */
  refitted(
    { offset, path, smoothing }: Solution,
    weights: Pick<Training, "weights" | "oobWeights">,
  ): Fit {
    const training = { ...this.training("A refit"), oobWeights: undefined, ...weights };
    const optimizer = forRefit(this.parts.optimizer);
    return new Fit({
      ...this.parts,
      optimizer,
      offset,
      path,
      smoothing,
      doubt: undefined,
      training,
      mstop: iterationsOf(path),
    });
  }

  /** What boost/schema.ts reads back. Steps past the iteration in view are left out. */
  savedFields(withData: boolean): object {
    const {
      family,
      levels,
      nu,
      stepRule,
      doubt,
      optimizer,
      givenOffset,
      offset,
      structure,
      smoothing,
      path,
      mstop,
      selection,
      binning,
    } = this.parts;
    const settings = { family: family.description, levels, nu, optimizer, givenOffset, offset };
    const training = withData ? this.training("Saving the data") : undefined;
    return {
      ...settings,
      stepRule,
      doubt,
      binning,
      structure,
      smoothing,
      path: truncate(path, mstop),
      selection,
      training,
    };
  }
}
