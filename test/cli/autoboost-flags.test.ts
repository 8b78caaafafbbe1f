import path from "node:path";
import { expect, test } from "vitest";
import { workspace } from "../support/command";

const { run } = workspace();
const table = path.resolve("examples/bodyfat.csv");

test("a flag of autoboost is refused with another model that takes --target", async () => {
  const flags = ["--target", "DEXfat", "--model", "compboost", "--exposure", "age"];
  expect(await run(["fit", table, ...flags])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("--exposure applies to autoboost"),
  });
});
