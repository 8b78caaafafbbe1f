import { at, positions } from "../arrays";
import { checkLimit, limits } from "../limits";
import type { SparseSelection } from "./operations";

/** A candidate is in the model from one step up to, but without, another. */
interface Spell {
  candidate: number;
  from: number;
  until: number;
}

/** What one fit selected, and by which steps. */
export interface Outcome {
  selected: ArrayLike<number>;
  /** Absent if the fit has no path. */
  path?: { steps: number; spells: Spell[] };
}

/** A path stays as it ended, so that a shorter one can be averaged with longer ones. */
export function outcomeOfSelection({ selected, path }: SparseSelection): Outcome {
  if (!path) return { selected };
  const { members, ends } = path;
  const spells: Spell[] = [];
  const latest = new Map<number, Spell>();
  ends.forEach((end, step) => {
    const until = step === ends.length - 1 ? Infinity : step + 1;
    for (const candidate of members.subarray(step === 0 ? 0 : at(ends, step - 1), end)) {
      const running = latest.get(candidate);
      if (running?.until === step) {
        running.until = until;
      } else {
        const spell = { candidate, from: step, until };
        latest.set(candidate, spell);
        spells.push(spell);
      }
    }
  });
  return { selected, path: { steps: ends.length, spells } };
}

/** A boosted fit selects its first q distinct base-learners, each from its first step on. */
export function outcomeOfSteps(learners: ArrayLike<number>, q: number, mstop: number): Outcome {
  const entries = new Map<number, number>();
  for (let step = 0; step < Math.min(learners.length, mstop) && entries.size < q; step++) {
    if (!entries.has(at(learners, step))) entries.set(at(learners, step), step);
  }
  const spells = [...entries].map(([candidate, from]) => ({ candidate, from, until: Infinity }));
  return { selected: [...entries.keys()], path: { steps: mstop, spells } };
}

export function checkPathSize(candidates: number, steps: number): void {
  checkLimit(candidates * steps, limits.pathEntries, "Candidates times steps");
}

export function selectionFrequencies(outcomes: readonly Outcome[], p: number): Float64Array {
  const counts = new Float64Array(p);
  for (const { selected } of outcomes) {
    for (const candidate of Array.from(selected)) counts[candidate] = at(counts, candidate) + 1;
  }
  return counts.map((count) => count / outcomes.length);
}

/** For each candidate, the share of the fits that hold it at each step. */
export function stabilityPaths(
  outcomes: readonly Outcome[],
  p: number,
): Float64Array[] | undefined {
  const paths = outcomes.flatMap(({ path }) => path ?? []);
  if (paths.length < outcomes.length) return undefined;
  const steps = paths.reduce((most, path) => Math.max(most, path.steps), 0);
  checkPathSize(p, steps);
  const shares = new Float64Array(p * steps);
  const rows = positions(p).map((row) => shares.subarray(row * steps, (row + 1) * steps));
  const touched = new Set<Float64Array>();
  for (const { spells } of paths) {
    for (const { candidate, from, until } of spells) {
      const changes = at(rows, candidate);
      changes[from] = at(changes, from) + 1;
      if (until < steps) changes[until] = at(changes, until) - 1;
      touched.add(changes);
    }
  }
  for (const row of touched) {
    let count = 0;
    row.forEach((change, step) => {
      count += change;
      row[step] = count / paths.length;
    });
  }
  return rows;
}
