import { servePage } from "./page.mjs";
import { buildWeb } from "./web.mjs";

buildWeb();
console.log(`The page is at ${(await servePage()).url}, and its files are in build/page.`);
