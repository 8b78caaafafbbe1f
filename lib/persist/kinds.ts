import { mboostLoaders } from "../models/mboost/loaders";

/** The loader of each kind of saved model. */
export const loaders = { ...mboostLoaders };
