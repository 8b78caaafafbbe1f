import {
  type BoostOptions,
  boostChecks,
  type GlmboostOptions,
  type MboostOptions,
} from "../../boost/options";
import { anything, oneOf, withDefault } from "../../options";
import type { MixedFamily } from "./families";

/** What mermboost and glmermboost both take. */
export interface MixedOptions extends Omit<BoostOptions, "family" | "offset"> {
  /** @default "gaussian" */
  family?: MixedFamily["name"] | MixedFamily;
  /** The start: one number, a column, or a number for each row. @default 0 */
  offset?: BoostOptions["offset"];
  /** Whether rows with a missing value are dropped, or are an error. @default "omit" */
  naAction?: "omit" | "fail";
}

/** The options of mermboost(). */
export interface MermboostOptions
  extends MixedOptions,
    Pick<MboostOptions, "baselearner" | "objects"> {}

/** The options of glmermboost(). */
export interface GlmermboostOptions
  extends MixedOptions,
    Pick<GlmboostOptions, "center" | "contrasts" | "objects"> {}

export const mixedChecks = {
  ...boostChecks,
  family: withDefault(anything, "gaussian"),
  naAction: withDefault(oneOf("omit", "fail"), "omit"),
};
