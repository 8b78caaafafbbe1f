// For the functions that take a table and a target, and make a base-learner of every other column.
import { type Data, Table } from "../../data/table";
import { InputError } from "../../errors";
import { labelOf } from "../../formula/deparse";
import { readFormula } from "../../formula/formula";
import { type Expression, isCall } from "../../formula/syntax";
import type { Model } from "../../persist/model";
import { boosted } from "./boosted";
import { type FitFlags, type Kind, onlyFormula } from "./kind";

function columnOf(expression: Expression): string {
  if (expression.type === "name") return expression.name;
  const message = `This model takes --target, or a formula of plain columns, which ${labelOf(expression)} is not.`;
  throw new InputError("BAD_FORMULA", message);
}

function chooseColumns(all: string[], flags: FitFlags): { target: string; features: string[] } {
  const { target, ignore = [], groups } = flags;
  if (target !== undefined)
    return { target, features: all.filter((name) => name !== groups && !ignore.includes(name)) };
  const { response, summands } = readFormula(onlyFormula(flags));
  const features = new Set<string>();
  for (const { expression, removed } of summands) {
    for (const name of isCall(expression, ".") ? all : [columnOf(expression)])
      if (removed) features.delete(name);
      else features.add(name);
  }
  return { target: columnOf(response), features: [...features] };
}

export function byColumns<Own extends Model>(
  train: (settings: { data: Data; target: string }) => Promise<Own>,
): Kind<Own> {
  return boosted(
    (data, options, flags) => {
      const table = new Table(data);
      const { target, features } = chooseColumns(table.names(), flags);
      const names = [...features, target, flags.weights].filter((name) => name !== undefined);
      const chosen = Object.fromEntries(names.map((name) => [name, table.input(name)]));
      return train({ ...options, data: chosen, target });
    },
    {
      names: { mstop: "iterations", nu: "learningRate", family: "loss" },
      seeded: true,
      takesTarget: true,
    },
  );
}
