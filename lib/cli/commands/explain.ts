import { Command, Option } from "commander";
import { positions } from "../../arrays";
import { naming } from "../../errors";
import { integer } from "../../options";
import { checkFiles, readModel } from "../files";
import { listOf, toNumber, withReadFlags } from "../flags";
import { say } from "../messages";
import { type NewDataFlags, readNewData, rowOptions, withNewDataFlags } from "../new-data";
import { print } from "../output";

interface Flags extends NewDataFlags {
  row?: number[];
  all?: boolean;
}

const shownUnasked = 20;

const examples = `
Examples:
  statboost explain model.json new.csv --row 0
  statboost explain model.json new.csv --all --json
  echo '{"age": 57, "region": "east"}' | statboost explain model.json -`;

/** A curve has an explanation for each time, and a whole distribution one for each parameter. */
function render(explanation: object): string {
  if (Array.isArray(explanation))
    return explanation
      .map((point: { time: number; parameter?: string }) => {
        const parameter = point.parameter === undefined ? "" : `, parameter ${point.parameter}`;
        return `Time ${point.time}${parameter}\n${point}`;
      })
      .join("\n");
  if ("contributions" in explanation) return String(explanation);
  return Object.entries(explanation)
    .map(([name, part]) => `Parameter ${name}\n${part}`)
    .join("\n");
}

const fieldsOf = (explanation: object): object =>
  Array.isArray(explanation) ? { points: explanation } : explanation;

async function action(modelFile: string, dataFile: string, flags: Flags): Promise<void> {
  await checkFiles([modelFile, dataFile], []);
  const model = await readModel(modelFile);
  const { columns, rows } = await readNewData(dataFile, model, flags);
  const chosen =
    flags.row?.map((row) => integer({ atLeast: 0, below: rows })(row, "--row")) ??
    positions(flags.all || flags.json ? rows : Math.min(rows, shownUnasked));
  const options = rowOptions(flags);
  const explanations = chosen.map((row) => {
    const one = Object.entries(columns).map(([name, values]) => [name, values[row]]);
    return {
      row,
      explanation: naming(`Row ${row}`, () => model.explain(Object.fromEntries(one), options)),
    };
  });
  const text = flags.json
    ? ""
    : explanations.map(({ row, explanation }) => `Row ${row}\n${render(explanation)}`).join("\n\n");
  await print(
    { text, data: explanations.map(({ row, explanation }) => ({ row, ...fieldsOf(explanation) })) },
    flags,
  );
  if (!flags.row && chosen.length < rows)
    say(`These are the first ${chosen.length} of ${rows} rows. Choose with --row, or add --all.`);
}

export const explain = new Command("explain")
  .description("show what each term adds to the prediction of a row")
  .option(
    "--row <positions>",
    `the rows to explain, counted from 0 (default: the first ${shownUnasked}; with --json, all)`,
    listOf(toNumber),
  )
  .addOption(new Option("--all", "explain every row").conflicts("row"))
  .addHelpText("after", examples)
  .action(action);
withReadFlags(withNewDataFlags(explain));
