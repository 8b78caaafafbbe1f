// Which body measurements predict body fat, and how long should boosting run?
import { cv, gamboost, readTable } from "statboost";

const data = await readTable("examples/bodyfat.csv");
const model = await gamboost("DEXfat ~ .", data, { mstop: 300 });
const validation = await model.cvrisk({ folds: cv(model, { type: "kfold", seed: 1 }) });
const best = model.at(validation.mstop);

console.log(`${validation}\n\n${best}\n\nWhat matters\n${best.varimp()}`);
