import path from "node:path";

const modules = import.meta.glob("./systems/*.ts", { eager: true, import: "default" });
export const systems = new Map(
  Object.entries(modules).map(([file, system]) => [path.basename(file, ".ts"), system]),
);
