#!/usr/bin/env node
import { evaluate } from "./commands/evaluate";
import { explain } from "./commands/explain";
import { exportCommand } from "./commands/export";
import { fit } from "./commands/fit";
import { predict } from "./commands/predict";
import { report } from "./commands/report";
import { stabsel } from "./commands/stabsel";
import { summary } from "./commands/summary";
import { worker } from "./commands/worker";
import { run } from "./program";

run([fit, predict, evaluate, explain, summary, report, exportCommand, stabsel, worker]);
