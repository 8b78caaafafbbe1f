import path from "node:path";
import { describe, expect, test } from "vitest";
import { casesFolder, findCases, runCase } from "./runner";
import { systems } from "./systems";

const wanted = process.env.STATBOOST_SYSTEMS?.split(",").filter(Boolean) ?? [];

describe.each(wanted.length > 0 ? wanted : [...systems.keys()])("%s", (name) => {
  const files = findCases(name);
  if (files.length === 0 || !systems.has(name)) {
    test("is a system with cases", () =>
      expect.fail(`No runner, or no case, for "${name}" in ${casesFolder}.`));
    return;
  }
  test.each(files)("%s", (file) => runCase(systems.get(name), path.join(casesFolder, name, file)));
});
