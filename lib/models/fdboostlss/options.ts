import type { Term } from "../../formula/formula";
import { anything } from "../../options";
import { type FdboostOptions, fdboostChecks } from "../fdboost/options";
import type { LssFamilyName, LssParameter } from "../lss/families";
import { type LssMethodName, type LssOptions, lssChecks, type PerParameter } from "../lss/options";

/** The options of fdboostLSS(). */
export interface FdboostLssOptions<
  Family extends LssFamilyName = LssFamilyName,
  Method extends LssMethodName = LssMethodName,
> extends Omit<
      LssOptions<Family, Method>,
      "weights" | "offsets" | "offset" | "risk" | "oobWeights"
    >,
    Pick<FdboostOptions, "id" | "numInt" | "weights" | "objects"> {
  /** How effects vary in time, for all parameters or for each. @default null, for a scalar response */
  timeformula?: PerParameter<NoInfer<Family>, Term> | null;
  /** Where parameters start, on their own scale. @default estimates from all points of the response */
  offsets?: Readonly<Partial<Record<LssParameter<NoInfer<Family>>, number>>>;
}

const { id, numInt, objects } = fdboostChecks;

export const fdboostLssChecks = { ...lssChecks, timeformula: anything, id, numInt, objects };
