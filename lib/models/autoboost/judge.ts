import { at, positions } from "../../arrays";
import { classProbabilities } from "../../boost/prediction";
import {
  combined,
  indicator,
  mapped,
  multiplied,
  rowsWithCode,
  take,
  total,
} from "../../data/values";
import type { Family } from "../../families/family";
import { concordance } from "../../metrics/survival";
import { call } from "../../native/addon";
import type { Rows } from "./candidate";
import type { Choices } from "./choices";
import { isFamily } from "./family";
import type { Splitting } from "./folds";
import type { Trial } from "./trial";

type Measure = Choices["validation"]["measure"];

/** A model's held-out error. */
export interface Score {
  error: number;
  /** What each independent unit of rows adds to it. */
  parts: Float64Array;
  squared?: boolean;
  /** Set if the rows hold plenty of information. */
  plenty?: boolean;
}

/** Concordance is no sum over rows, so its parts are so many batches of them. */
const batches = 30;
const leastProbability = 1e-15;
/** A smaller share of the error is a trifle, however sure. */
const leastGain = 0.001;
/** Terms of noise hardly ever gain so much: on rows with plenty of information, and on any. */
const largeGain = { plenty: 0.02, any: 0.05 };
const manyUnits = 1000;

function measureOf(family: Family): Measure {
  if (isFamily("ofClasses", family)) return "log loss";
  if (isFamily("ofSurvival", family)) return "discordance";
  return family.name === "quantReg" ? "pinball loss" : family.name === "huber" ? "MAE" : "RMSE";
}

/** Whether one score is lower than another by more than a trifle, and by more than chance. */
export function clearlyBelow(score: Score, other: Score, standardErrors = 2): boolean {
  if (!(score.error < (1 - leastGain) * other.error)) return false;
  const gains = combined(other.parts, "-", score.parts);
  const { plain, clipped, units } = call("autoboost.compare", { gains });
  // A few units cannot reach more than the root of their number, even if all agree.
  const needed = Math.min(standardErrors, 0.8 * Math.sqrt(units));
  // A few huge squares can hide a gain that the other rows are sure of.
  return plain > needed || (score.squared === true && clipped > needed);
}

/** The same for a change to a model, where a large gain needs less proof. */
export function earnsItsPlace(score: Score, other: Score): boolean {
  const large = score.error < (1 - largeGain[score.plenty ? "plenty" : "any"]) * other.error;
  return clearlyBelow(score, other, large ? 1 : 2);
}

/** Scores trials on the rows that their folds hold out, by the measure that is printed. */
export class Judge {
  readonly measure: Measure;
  /** The weight of each row that some fold holds out. */
  readonly weights: Float64Array;
  readonly #rows: Rows;
  readonly #units: Float64Array | undefined;
  readonly #plenty: boolean;

  constructor(rows: Rows, family: Family, { folds, units }: Splitting) {
    this.measure = measureOf(family);
    this.weights = folds
      .map(({ heldOut }) => heldOut)
      .reduce((all, own) => combined(all, "pmax", own));
    this.#rows = rows;
    this.#units = units;
    // Rare events and claims tell as much as their own number does, not as all the rows.
    const { levels } = rows;
    const commonest = levels
      ? Math.max(...call("data.countLevels", { codes: this.#y, levels: levels.length }))
      : call("data.totals", { values: this.#y }).zeros;
    const independent = units ? call("resample.countDistinct", { values: units }) : Infinity;
    this.#plenty = Math.min(independent, 2 * (this.#y.length - commonest)) >= manyUnits;
  }

  /** The held-out predictions on the response's scale: one array, or one for each of many classes. */
  responses({ f, folds }: Trial): Float64Array[] {
    const { fit } = at(folds, 0);
    return fit.parts.family.respond(f, fit.state, this.#rows.levels?.length ?? 0);
  }

  score(trial: Trial): Score {
    const { family } = at(trial.folds, 0).fit.parts;
    if (this.measure === "discordance") return this.#discordance(trial.f, family);
    const score = this.#summed(this.#losses(this.responses(trial), family));
    return this.measure === "RMSE"
      ? { ...score, error: Math.sqrt(score.error), squared: true }
      : score;
  }

  /** The part of a Tweedie deviance that models differ in. Rare large costs sway it less than RMSE. */
  deviance(trial: Trial): Score {
    const roots = mapped("sqrt", at(this.responses(trial), 0));
    return this.#summed(combined(roots, "+", combined(this.#y, "/", roots)));
  }

  get #y(): Float64Array {
    return at(this.#rows.training.response.columns, 0);
  }

  #losses(responses: Float64Array[], { description: { tau } }: Family): Float64Array {
    const { levels } = this.#rows;
    if (levels) {
      const shares = classProbabilities(levels, responses);
      const own = levels
        .map((level, code) => multiplied(shares[level] ?? [], indicator(this.#y, code)))
        .reduce((sum, part) => combined(sum, "+", part));
      return multiplied(mapped("log", combined(own, "pmax", [leastProbability])), [-1]);
    }
    const residuals = combined(this.#y, "-", at(responses, 0));
    if (typeof tau === "number")
      return multiplied(residuals, combined([tau], "-", combined(residuals, "<", [0])));
    return this.measure === "MAE" ? mapped("abs", residuals) : multiplied(residuals, residuals);
  }

  #summed(losses: Float64Array): Score {
    const weights = multiplied(losses, this.weights);
    const codes = this.#units;
    return {
      error: total(weights) / total(this.weights),
      plenty: this.#plenty,
      parts: codes ? call("data.countLevels", { codes, levels: codes.length, weights }) : weights,
    };
  }

  #discordance(f: Float64Array, { name }: Family): Score {
    const risk = multiplied(f, [name === "coxPH" ? 1 : -1]);
    const { columns } = this.#rows.training.response;
    const [status, start, strata] = [at(columns, 1), columns[2], columns[3]];
    const errorOf = (pick: (values: Float64Array) => Float64Array): number => {
      const rows = { time: pick(this.#y), status: pick(status), weights: pick(this.weights) };
      const sets = { start: start && pick(start), strata: strata && pick(strata) };
      const agreement =
        total(rows.weights) > 0 ? concordance({ ...rows, ...sets, risk: pick(risk) }) : 0.5;
      return Number.isNaN(agreement) ? 0.5 : 1 - agreement;
    };
    const batch = combined(this.#units ?? positions(f.length), "%%", [batches]);
    const parts = Float64Array.from(positions(batches), (code) => {
      const members = rowsWithCode(batch, batches, code);
      return errorOf((values) => take(values, members));
    });
    return { error: errorOf((values) => values), parts };
  }
}
