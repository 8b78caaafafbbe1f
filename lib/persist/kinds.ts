import { autoboostLoaders } from "../models/autoboost/loaders";
import { btLoaders } from "../models/bt/loaders";
import { compboostLoaders } from "../models/compboost/loaders";
import { fdboostLoaders } from "../models/fdboost/loaders";
import { lincdeLoaders } from "../models/lincde/loaders";
import { lssLoaders } from "../models/lss/loaders";
import { mboostLoaders } from "../models/mboost/loaders";
import { mermboostLoaders } from "../models/mermboost/loaders";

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
