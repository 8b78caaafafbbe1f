// The ES module is a view of the CommonJS one, so that both share classes, jobs and the addon.
export * from "./index.js";
