import { Command, CommanderError } from "commander";
import { FitError, InputError, SavedModelError, StatboostError } from "../errors";
import { inFlags, say } from "./messages";

const overview = `
Examples:
  statboost fit data.csv --target y --report report.html --out model.json
  statboost fit data.csv --formula "y ~ age + region" --mstop auto --out model.json
  statboost predict model.json new.csv --out predictions.csv
  statboost evaluate model.json test.csv
  statboost explain model.json new.csv --row 0

Results go to stdout and messages to stderr. A file named - is stdin or stdout.
Exit codes: 0 done, 2 wrong command, option or formula, 3 unusable file or data,
4 the fit failed, 1 anything else.`;

function exitCode(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  if (error instanceof InputError)
    return ["BAD_OPTION", "BAD_FORMULA", "UNSUPPORTED"].includes(error.code) ? 2 : 3;
  if (error instanceof SavedModelError) return 3;
  return error instanceof FitError ? 4 : 1;
}

function fail(error: unknown): void {
  process.exitCode = exitCode(error);
  if (error instanceof StatboostError) say(`error: ${inFlags(error.message)}`);
  else if (!(error instanceof CommanderError)) console.error(error);
}

/**
 * Runs the command that the arguments name. Ctrl-C is left to the system, which ends the process
 * at once, where a handler would have to wait for the event loop.
 */
export function run(commands: readonly Command[]): void {
  const { version }: { version: string } = require("../../package.json");
  const program = new Command("statboost")
    .description("Statistical, interpretable boosting: from a table to an explained model.")
    .version(version)
    .addHelpText("after", overview)
    .showHelpAfterError("(add --help for the options and examples)")
    // A mistyped flag is repeated with its value, which may be a URL with a password.
    .configureOutput({ outputError: (text, write) => write(text.replace(/:\/\/.*@/g, "://***@")) })
    .exitOverride();
  for (const command of commands) program.addCommand(command.copyInheritedSettings(program));

  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    // A reader such as `head` has seen enough.
    if (error.code !== "EPIPE") say(`error: The results could not be written (${error.message}).`);
    process.exit(error.code === "EPIPE" ? 0 : 3);
  });
  // Messages that nobody reads are no reason to lose the results.
  process.stderr.on("error", () => {});
  program.parseAsync().catch(fail);
}
