import * as statboost from "statboost/web";
import { exercise } from "./exercise.mjs";

export default { fetch: async () => Response.json(await exercise(statboost)) };
