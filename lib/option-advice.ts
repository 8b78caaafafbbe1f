import { didYouMean, suggest } from "./errors";

/** What R's packages, and so our models, call one and the same setting. */
const synonyms = [
  ["mstop", "nIter", "nTrees", "iterations", "n.trees", "nrounds"],
  ["nu", "shrinkage", "learningRate", "eta"],
  ["B", "noOfFolds", "cvFolds", "k", "nfolds"],
  ["delimiter", "sep"],
  ["missing", "na.strings"],
  ["types", "colClasses"],
];

/** A sentence that leads from an option that does not exist to what was meant. */
export function optionAdvice(name: string, known: readonly string[]): string {
  if (["k", "nfolds"].includes(name) && known.includes("B") && known.includes("type"))
    return ' For k-fold cross-validation, give { type: "kfold", B: 5 }.';
  const synonym = synonyms
    .find((names) => names.includes(name))
    ?.find((other) => known.includes(other));
  if (synonym) return didYouMean(synonym);
  if (name === "control" && known.includes("mstop"))
    return " Give the settings of boost_control() directly, as in { mstop: 500, nu: 0.1 }.";
  if (name === "tau" && known.includes("family"))
    return ' It belongs to the family, as in family: { name: "quantReg", tau: 0.9 }.';
  if (name === "type" && known.includes("folds") && known.includes("grid"))
    return ' It belongs to the folds, as in { folds: cv(model, { type: "kfold" }) }.';
  return suggest(name, known);
}
