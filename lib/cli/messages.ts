import { visible } from "../text/format";
import type { Warning } from "../warnings";
import { onceEach } from "../warnings";
import { clearProgress } from "./progress";

export function say(message: string): void {
  clearProgress();
  process.stderr.write(`${visible(message)}\n`);
}

const flag = (option: string): string =>
  `--${option.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;

/** The library's advice in the words of the command line. */
export function inFlags(message: string): string {
  return message
    .replace(/the option types to \{ "(.*?)": "(\w+)" \}/g, '--types "$1=$2"')
    .replace(/set the option header to false (.*), or to true/i, "Use --no-header $1, or --header")
    .replace(
      /the option (format|sheet|alsoMissing|encoding|delimiter|decimal|dateOrder|skip|header|fill|missing|columns|family|groups|time|keep|ignore)\b/g,
      (_, option) => flag(option),
    )
    .replace(/([Ss]et) stepRule: "(\w+)"/g, "$1 --step-rule $2")
    .replace(/the family (\{".*?\})/, "--family '$1'")
    .replace(/the option (binScale|minY|center|intercept) to "?(\w+)"?/g, "--option $1=$2")
    .replace(/\b(?:mstop|nIter|nTrees|iterations):? "auto"/g, "--mstop auto")
    .replace(/^(folds|groups|time|level|weights)(?= must| has| applies| cannot)/, "--$1")
    .replace("the option objects", `--option objects='{"name": [1, 2, 3]}'`)
    .replace(
      "Load it with loadModel(json, { data }), and save it again.",
      "Fit it again to have it.",
    )
    .replace("wrap a numeric one in factor()", "read a numeric one with --types <column>=text")
    .replace(
      "Give the same data, and any weights or offset that were arrays.",
      "Give the same file. If --test kept rows from the fit, fit with --report or --keep-data.",
    )
    .replace("set unseenLevels to", "set --unseen-levels to")
    .replace(" loadModel() takes a file's content, not its name.", "");
}

export function warn({ message }: Warning): void {
  say(`warning: ${inFlags(message)}`);
}

/** For work that may raise the same warning again and again. */
export function warnOnce(): (warning: Warning) => void {
  const tell = onceEach(warn);
  return ({ code, message }) => tell(code, message);
}
