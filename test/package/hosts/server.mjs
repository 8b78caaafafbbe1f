import { createServer } from "node:http";
import process from "node:process";
import * as statboost from "statboost";
import { exercise } from "./exercise.mjs";

createServer(async (_request, response) => {
  response.end(JSON.stringify(await exercise(statboost)));
}).listen(Number(process.env.PORT), "127.0.0.1");
