// The bundling puts this where the readers of files use Node's global.
export const { Buffer }: typeof import("node:buffer") = require("buffer/");
