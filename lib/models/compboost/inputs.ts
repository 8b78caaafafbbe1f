import { at } from "../../arrays";
import { binColumn } from "../../boost/binning";
import { findLevels } from "../../data/column";
import { encode, type UnseenLevels } from "../../data/encode";
import type { Table } from "../../data/table";
import { InputError, quote } from "../../errors";
import { call } from "../../native/addon";
import type { Warn } from "../../warnings";
import { designColumns } from "./custom-learner";
import type { Part } from "./part";
import type { Input, Learner, State } from "./state";

/** Gives a feature's values, or its levels' positions among those of the training rows. */
export type FeatureSource = (feature: number) => Float64Array;

type Coding = Pick<State, "setup" | "inputs">;

function warnOfUnseen(name: string, codes: Float64Array, warn: Warn | undefined): void {
  if (!warn || call("data.firstOutside", { values: codes, lowest: 0 }) < 0) return;
  warn(
    "UNSEEN_LEVELS",
    `${quote(name)} has categories that training never saw; they contribute 0.`,
  );
}

export function fromPart({ setup }: Coding, { columns }: Part, warn?: Warn): FeatureSource {
  return (feature) => {
    const { name, levels } = at(setup.features, feature);
    const column = columns[feature];
    if (!column) throw new InputError("BAD_DATA", `The data have no column ${quote(name)}.`);
    if (!levels && column.levels)
      throw new InputError("BAD_DATA", `${quote(name)} was numeric in training, but is text.`);
    if (!levels) return column.values;
    const codes = findLevels(column, levels, -1);
    warnOfUnseen(name, codes, warn);
    return codes;
  };
}

export function fromTable(
  { setup }: Coding,
  table: Table,
  unseen: UnseenLevels,
  warn: Warn,
): FeatureSource {
  return (feature) => {
    const variable = at(setup.features, feature);
    const values = encode(variable, table, unseen);
    if (variable.levels) warnOfUnseen(variable.name, values, warn);
    return values;
  };
}

function remembered<Value>(store: Map<unknown, Value>, key: unknown, make: () => Value): Value {
  const value = store.get(key) ?? make();
  store.set(key, value);
  return value;
}

/** The engine's columns, empty where none of `learners` reads them. Only training rows are `binned`. */
export function codeInputs(
  { setup, inputs }: Coding,
  learners: readonly Pick<Learner, "inputs">[],
  source: FeatureSource,
  { binned = false } = {},
): Float64Array[] {
  const needed = new Set(learners.flatMap((learner) => learner.inputs));
  const features = new Map<unknown, Float64Array>();
  const designs = new Map<unknown, Float64Array[]>();
  const code = ({ feature, bins, power, custom }: Input): Float64Array => {
    const raw = remembered(features, feature, () => source(feature));
    if (custom) {
      const { functions, size, column } = custom;
      return at(
        remembered(designs, functions, () => designColumns(functions, raw, size)),
        column,
      );
    }
    const x = binned ? binColumn(raw, setup.features[feature], bins) : raw;
    if (!power) return x;
    const centred = call("data.apply", { name: "-", left: x, right: [power.centre] });
    return call("data.apply", { name: "^", left: centred, right: [power.exponent] });
  };
  const unneeded = new Float64Array();
  return inputs.map((input, position) => (needed.has(position) ? code(input) : unneeded));
}

export function trainingColumns(
  coding: Coding,
  learners: readonly Pick<Learner, "inputs">[],
  train: Part,
): Float64Array[] {
  return codeInputs(coding, learners, fromPart(coding, train), { binned: true });
}
