import type { Loader } from "../../persist/loader";
import { BtModel } from "./model";

const saved = (): typeof import("./saved") => require("./saved");

const bt: Loader<BtModel> = (json, options) => new BtModel(saved().restore(json, options));

export const btLoaders = { bt };
