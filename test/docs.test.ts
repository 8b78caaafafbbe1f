import { execFile } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { beforeAll, expect, test } from "vitest";

// The ```ts blocks of a page are one program, which must pass the strict type check and run.
// A block that cannot run here is marked ```ts no-run, and is left out.
const root = path.resolve(import.meta.dirname, "..");
const folder = path.join(root, "build", "docs");
const run = promisify(execFile);

const pages = [
  "README.md",
  ...fs.readdirSync(path.join(root, "docs")).map((file) => `docs/${file}`),
]
  .filter((page) => page.endsWith(".md"))
  .map((page) => ({ page, text: fs.readFileSync(path.join(root, page), "utf8") }));

const programs = pages
  .map(({ page, text }) => ({
    page,
    name: path.basename(page, ".md"),
    code: [...text.matchAll(/^```ts\n(.*?)^```$/gms)].map((block) => block[1]).join("\n"),
  }))
  .filter(({ code }) => code !== "");

let typeErrors: string[] = [];

beforeAll(async () => {
  fs.rmSync(folder, { recursive: true, force: true });
  fs.cpSync(path.join(root, "examples"), path.join(folder, "examples"), { recursive: true });
  for (const { name, code } of programs) fs.writeFileSync(path.join(folder, `${name}.mts`), code);
  const compilerOptions = {
    strict: true,
    target: "es2023",
    module: "node16",
    types: ["node"],
    skipLibCheck: true,
    rootDir: ".",
  };
  fs.writeFileSync(
    path.join(folder, "tsconfig.json"),
    JSON.stringify({ compilerOptions, include: ["*.mts"] }),
  );
  const compiler = path.join(root, "node_modules/typescript/bin/tsc");
  const { stdout } = await run(process.execPath, [compiler], { cwd: folder }).catch(
    (failure) => failure,
  );
  typeErrors = stdout.split("\n").filter((line) => line.includes("error TS"));
});

test.each(programs)("the examples of $page are well typed and run", async ({ name }) => {
  const isOwn = (line) => line.startsWith(`${name}.mts`) || !/^[\w-]+\.mts/.test(line);
  expect(typeErrors.filter(isOwn)).toEqual([]);
  await expect(run(process.execPath, [`${name}.mjs`], { cwd: folder })).resolves.toBeDefined();
});

test.each(pages)("the links of $page lead to files", ({ page, text }) => {
  const targets = [...text.matchAll(/\]\((?!https?:|#)([^)#\s]+)/g)].map((link) => link[1]);
  expect(
    targets.filter((target) => !fs.existsSync(path.join(root, path.dirname(page), target))),
  ).toEqual([]);
});
