// npm runs this before packing, and when it installs from a git URL. It has installed the
// dependencies by then. The host's binary is always made anew, so a stale one is never packed.
import { host, prebuild } from "./binaries.mjs";
import { buildLibrary } from "./setup.mjs";

buildLibrary();
prebuild(host);
