export * from "../data/cleaning";
