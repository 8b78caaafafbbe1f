export const lincdeLoaders = {};
