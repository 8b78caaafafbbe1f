export const btLoaders = {};
