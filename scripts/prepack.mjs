// npm runs this before packing, but not when it installs from a git URL, which so needs no cross
// toolchain.
import { buildWeb } from "./web.mjs";

buildWeb();
