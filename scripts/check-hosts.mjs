// Checks the packed package on the hosts named as arguments, or on all.
import { checkHosts, hosts } from "./hosts.mjs";
import { pack } from "./installed.mjs";
import { build } from "./setup.mjs";

const named = process.argv.slice(2);
build();
await checkHosts(pack(), named.length > 0 ? named : Object.keys(hosts));
