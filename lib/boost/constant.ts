import type { BoostProblem } from "../../binding";

/** The parts of a request that takes no step, and so finds only where a family starts. */
export const constantModel: Pick<BoostProblem, "columns" | "terms" | "nu" | "mstop" | "optimizer"> =
  {
    columns: [],
    terms: [{ kind: "columns", name: "start", basis: { kind: "intercept" } }],
    nu: 0,
    mstop: 0,
    optimizer: { kind: "descent" },
  };
