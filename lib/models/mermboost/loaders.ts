export const mermboostLoaders = {};
