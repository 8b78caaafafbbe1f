import type { BasisDescription, TermDescription } from "../../../binding";
import { at } from "../../arrays";
import { heldByBin } from "../../boost/binning";
import type { FitSettings } from "../../boost/fit";
import { smoothingOf } from "../../boost/smoothing";
import type { Training } from "../../boost/training";
import { byCodePoint } from "../../data/factor";
import type { Steps } from "../../native/steps";
import { type Entry, sparse } from "../../terms/matrices";
import type { Structure } from "../../terms/structure";
import { fitCallback } from "./custom-learner";
import { fromPart, trainingColumns } from "./inputs";
import { familyOf } from "./losses";
import type { Part } from "./part";
import type { Learner, State } from "./state";

/** In the engine's order, where the first wins a tie. */
export function inEngineOrder(learners: readonly Learner[]): Learner[] {
  return [...learners].sort((a, b) => byCodePoint(a.name, b.name));
}

/** The penalty of an anisotropic tensor holds its two lambdas already. */
export function factorOnPenalty({ lambda = [0] }: Pick<Learner, "lambda">): number {
  return lambda.length > 1 ? Number(lambda.some((value) => value > 0)) : at(lambda, 0);
}

function termOf(learner: Learner): TermDescription {
  const { name, basis, penalty, targetDf: df, line, functions } = learner;
  if (functions) return { kind: "custom", name, basis };
  if (line) return { kind: "binnedLine", name, basis, ...line };
  const strength = df === undefined ? { lambda: factorOnPenalty(learner) } : { df };
  return { kind: "ridge", name, basis, penalty, ...strength };
}

/** The base-learner with its lambda. Throws if its df cannot be reached. */
export function* solved<Built extends Omit<Learner, "name">>(
  coding: Pick<State, "setup" | "inputs">,
  learner: Built,
  train: Part,
): Steps<Built> {
  if (learner.lambda) return learner;
  const term = termOf({ name: `its ${learner.type}`, ...learner });
  const columns = trainingColumns(coding, [learner], train);
  const smoothing = yield* smoothingOf(term, columns, train.weights, { strictDf: true });
  return { ...learner, lambda: [smoothing?.lambda ?? 0] };
}

/** Neighbouring levels of one feature share a term, so that one pass over the rows serves them all. */
function termsOf(ordered: readonly Learner[], { setup }: State): TermDescription[] {
  const runs: Learner[][] = [];
  for (const learner of ordered) {
    const run = runs.at(-1);
    const joins = (other?: Learner): boolean =>
      other?.level !== undefined && other.inputs[0] === learner.inputs[0];
    if (run && joins(learner) && joins(run[0])) run.push(learner);
    else runs.push([learner]);
  }
  return runs.map((run) => {
    const first = at(run, 0);
    if (first.level === undefined) return termOf(first);
    const levels = setup.features[first.features[0] ?? 0]?.levels?.length ?? 0;
    const basis: BasisDescription = {
      kind: "transform",
      basis: { kind: "indicator", column: first.inputs[0] ?? 0, levels, first: 0 },
      matrix: sparse(
        levels,
        run.length,
        run.map(({ level = 0 }, k): Entry => [level, k, 1]),
      ),
    };
    return { kind: "columns", name: first.name, basis };
  });
}

/** The model in the engine's terms. */
export function fitSettingsOf(state: State, optimizer: FitSettings["optimizer"]): FitSettings {
  const { setup, inputs, rows } = state;
  const { loss, classes, learningRate: nu, stepRule } = setup;
  const ordered = inEngineOrder(state.learners);
  const structure: Structure = {
    variables: inputs.map(({ feature, power, custom }) => ({
      ...at(setup.features, feature),
      computed: (power ?? custom) !== undefined,
    })),
    terms: termsOf(ordered, state),
    learners: ordered.map(({ name, inputs: variables }) => ({ name, variables })),
  };
  const { family, conventions } = familyOf(loss, classes);
  const binning = inputs.map(({ bins = 0 }) => bins);
  structure.terms = heldByBin(structure, binning, { family, optimizer });
  const callbacks = new Map(
    ordered.flatMap(({ name, functions, features, size }) =>
      functions && rows
        ? [[name, fitCallback(functions, fromPart(state, rows.train)(at(features, 0)), size)]]
        : [],
    ),
  );
  const givenOffset = typeof loss.offset === "number" ? loss.offset : undefined;
  return {
    family,
    conventions,
    structure,
    levels: classes,
    nu,
    stepRule,
    optimizer,
    givenOffset,
    callbacks,
  };
}

export function trainingOf(state: State, train: Part): Training {
  return {
    columns: trainingColumns(state, state.learners, train),
    response: { columns: [train.y], levels: state.setup.classes?.length },
    weights: train.weights,
    offset: train.offset,
  };
}
