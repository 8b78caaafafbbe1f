import { at } from "../../arrays";
import { Fit } from "../../boost/fit";
import type { Family } from "../../families/family";
import { mapInTurns, runSteps } from "../../native/steps";
import type { ResampleOptions } from "../../resample/run";
import { type Candidate, type Rows, unfitted } from "./candidate";
import { familyOfFolds } from "./family";
import type { Feature } from "./features";
import type { Fold, Splitting } from "./folds";
import { Judge, type Score } from "./judge";
import { derivatives, type Unexplained } from "./screen";
import { foldsAt, type Patience, runTrial, type Trial } from "./trial";

/** A candidate that has been tried. */
export interface Entry extends Trial {
  /** For each fold, and last for all rows. Terms picked on held-out rows would always seem to help. */
  candidates: Candidate[];
  score: Score;
  /** For a candidate with trees: the entry that they went on from. The trial is of them alone. */
  base?: Entry;
}

/** The most trials of one search, by which progress is counted. */
const mostTrials = 12;

/** Tries candidates on the same folds, and scores them. */
export class Contest {
  readonly rows: Rows;
  readonly splitting: Splitting;
  readonly judge: Judge;
  /** The weights of each fold, and last those of all rows. */
  readonly weightings: Float64Array[];
  /** For work that is not counted as progress. */
  readonly run: ResampleOptions;
  readonly #onProgress: ResampleOptions["onProgress"];
  readonly #total: number;
  #done = 0;

  constructor(rows: Rows, family: Family, splitting: Splitting, options: ResampleOptions) {
    const { onProgress, signal, threads, executor } = options;
    this.rows = rows;
    this.splitting = splitting;
    this.judge = new Judge(rows, family, splitting);
    this.weightings = [...splitting.folds.map(({ fitting }) => fitting), rows.training.weights];
    this.run = { signal, threads, executor };
    this.#onProgress = onProgress;
    this.#total = mostTrials * splitting.folds.length + 1;
    onProgress?.({ done: 0, total: this.#total });
  }

  /** `changed` gives what differs from the candidate of each weighting. */
  async vary(
    { candidates }: Pick<Entry, "candidates">,
    changed: (weighting: number) => Partial<Candidate>,
    patience: Patience,
  ): Promise<Entry> {
    const varied = candidates.map((candidate, k) => ({ ...candidate, ...changed(k) }));
    const fitOf = (k: number): Fit => this.#ofFold(this.rows, at(varied, k));
    return this.#enter(varied, fitOf, patience);
  }

  /** The entry at an earlier iteration. */
  async cutBack(entry: Entry, mstop: number): Promise<Entry> {
    const earlier = await runSteps(foldsAt(entry.folds, this.splitting.folds, mstop), this.run);
    return { ...entry, ...earlier, score: this.judge.score({ ...entry, ...earlier }) };
  }

  /** Goes on from where each fold of `base` stopped, with trees on these features. */
  async addTrees(base: Entry, trees: readonly Feature[][][], patience: Patience): Promise<Entry> {
    const varied = base.candidates.map((candidate, k) => ({ ...candidate, trees: at(trees, k) }));
    const fitOf = (k: number): Fit => {
      const training = { ...this.rows.training, offset: this.#predictor(base, k) };
      return this.#ofFold(
        { ...this.rows, training },
        { ...at(varied, k), mains: [], joint: undefined, pairs: [] },
      );
    };
    return { ...(await this.#enter(varied, fitOf, patience)), base };
  }

  /** What an entry leaves unexplained under one of the weightings: in its fold's fit, or held out. */
  unexplained(entry: Entry, weighting: number, heldOut: boolean): Unexplained {
    const f = heldOut ? entry.f : this.#predictor(entry, weighting);
    return { ...derivatives(at(entry.folds, 0).fit, f), weights: at(this.weightings, weighting) };
  }

  /** Fits the candidate of an entry to all rows, to the iteration that its folds chose. */
  fitAll({ candidates, base, mstop }: Entry): Promise<Fit> {
    const before = base?.mstop ?? 0;
    const fit = unfitted(this.rows, at(candidates, candidates.length - 1), before);
    const { path, smoothing, training, ...settings } = fit.parts;
    const rows = fit.training("Fitting");
    return Fit.run({ ...settings, mstop: before + mstop }, rows, this.run, () => {});
  }

  finish(): void {
    this.#onProgress?.({ done: this.#total, total: this.#total });
  }

  #predictor({ folds, f }: Entry, weighting: number): Float64Array {
    return folds.find(({ fold }) => fold === weighting)?.f ?? f;
  }

  #ofFold(rows: Rows, candidate: Candidate): Fit {
    return unfitted(rows, { ...candidate, family: familyOfFolds(candidate.family) });
  }

  async #enter(candidates: Candidate[], fitOf: (fold: number) => Fit, patience: Patience) {
    const folds: readonly Fold[] = this.splitting.folds;
    const [before, total] = [this.#done, this.#total];
    if (patience.most > 0) this.#done += folds.length;
    const report = patience.most > 0 ? this.#onProgress : undefined;
    const fits = await runSteps(mapInTurns(folds.keys(), fitOf), this.run);
    const trial = await runTrial(folds, fits, patience, {
      ...this.run,
      onProgress:
        report && (({ done }) => report({ done: Math.min(before + done, total - 1), total })),
    });
    return { ...trial, candidates, score: this.judge.score(trial) };
  }
}
