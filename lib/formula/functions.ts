export * from "../data/evaluate";
