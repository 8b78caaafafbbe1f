import { autoboostLoaders } from "./autoboost/loaders";
import { btLoaders } from "./bt/loaders";
import { compboostLoaders } from "./compboost/loaders";
import { fdboostLoaders } from "./fdboost/loaders";
import { lincdeLoaders } from "./lincde/loaders";
import { lssLoaders } from "./lss/loaders";
import { mboostLoaders } from "./mboost/loaders";
import { mermboostLoaders } from "./mermboost/loaders";

/** The loader of each kind of saved model. */
export const loaders = {
  ...mboostLoaders,
  ...btLoaders,
  ...lincdeLoaders,
  ...compboostLoaders,
  ...fdboostLoaders,
  ...mermboostLoaders,
  ...lssLoaders,
  ...autoboostLoaders,
};
