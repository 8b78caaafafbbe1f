export const fdboostLoaders = {};
