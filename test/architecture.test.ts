import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";

// docs/architecture.md lists the folders, and says that each uses only those before it.
const root = path.resolve(import.meta.dirname, "..");
const read = (file: string): string => fs.readFileSync(path.join(root, file), "utf8");

function filesIn(top: string): string[] {
  return fs
    .readdirSync(path.join(root, top), { recursive: true, encoding: "utf8" })
    .map((file) => file.replaceAll(path.sep, "/"))
    .filter((file) => /\.(ts|h|cpp)$/.test(file));
}

function listedFolders(top: string): string[] {
  const table = read("docs/architecture.md").split(`| \`${top}/\` |`)[1].split("\n\n")[0];
  const firstCells = table.match(/^\|[^|]*/gm) ?? [];
  return firstCells.join().match(/(?<=`)[\w/]+(?=`)/g) ?? [];
}

const modules = filesIn("lib").filter((file) => file !== "index.ts");

function imported(file: string): string[] {
  return [...read(`lib/${file}`).matchAll(/ from "(\.[^"]*)"/g)].flatMap(([, target]) => {
    const stem = path.posix.join(path.posix.dirname(file), target);
    return modules.filter((other) => other === `${stem}.ts` || other === `${stem}/index.ts`);
  });
}

function included(file: string): string[] {
  return read(`native/${file}`).match(/(?<=#include ")\w+\/[^"]*/g) ?? [];
}

const trees = [
  { top: "lib", uses: new Map(modules.map((file) => [file, imported(file)])) },
  { top: "native", uses: new Map(filesIn("native").map((file) => [file, included(file)])) },
];

test.each(trees)("a folder of $top uses only those listed before it", ({ top, uses }) => {
  const folders = listedFolders(top);
  const rank = (file: string): number =>
    folders.findLastIndex((folder) => file.startsWith(`${folder}/`));
  expect([...uses.keys()].filter((file) => file.includes("/") && rank(file) < 0)).toEqual([]);
  const backwards = [...uses].flatMap(([file, used]) =>
    used.filter((other) => rank(other) > rank(file)).map((other) => `${file} uses ${other}`),
  );
  expect(backwards).toEqual([]);
});

test.each(trees)("no file of $top comes to use itself, even for types", ({ uses }) => {
  const cleared = new Set<string>();
  const visit = (file: string, way: string[]): void => {
    if (cleared.has(file)) return;
    expect(way, `a cycle through ${file}`).not.toContain(file);
    for (const other of uses.get(file) ?? []) visit(other, [...way, file]);
    cleared.add(file);
  };
  for (const file of uses.keys()) visit(file, []);
  expect(cleared.size).toBeGreaterThan(100);
});

// These know a model by its description, its presentation and its public methods alone.
// `formula` and `terms` never see a model; their kinds are those of tokens and bases.
const consuming = modules.filter((file) => !/^(models|boost|formula|terms)\//.test(file));

const prying = {
  "tests a model's kind":
    /\.kind\s*[!=]==|\.kind\.\w+\(|\.includes\([\w.]*\.kind\)|\[[\w.]*\.kind\]|switch \([\w.]*\.kind\)/,
  "compares with the name of a kind": /[!=]== "(bt|lincde|(?!stat|ada)\w*boost(LSS)?)"/,
  "looks for a model's field": /\bin (model|fitted)\b/,
  "tests a model's class": /instanceof (\w+Model|Compboost)\b/,
  "reads a model's insides": /\bengineFit\b/,
};

test.each(Object.entries(prying))("no consumer of models %s", (_, pattern) => {
  expect(consuming.filter((file) => pattern.test(read(`lib/${file}`)))).toEqual([]);
});

test("a consumer of models imports only what they make public", () => {
  const closed = consuming.flatMap((file) =>
    imported(file)
      .filter(
        (other) => other.startsWith("models/") && !/^models\/(load|\w+\/index)\.ts$/.test(other),
      )
      .map((other) => `${file} uses ${other}`),
  );
  expect(closed).toEqual([]);
});

test("only the modules that a browser's build replaces or leaves out know Node", () => {
  const own = /^(cli\/|bullmq\/|web\/|system\.ts|native\/(node|binary|resources|cgroup)\.ts)/;
  const usesNode = /(from |require\()"node:|\bprocess\.\w+[.(]|\bsetImmediate\b/;
  const code = (file: string): string => read(`lib/${file}`).replace(/^\s*(\/?\*|\/\/).*/gm, "");
  expect(modules.filter((file) => !own.test(file) && usesNode.test(code(file)))).toEqual([]);
});
