export const lssLoaders = {};
