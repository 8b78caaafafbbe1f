export const compboostLoaders = {};
