import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { autoboost, loadModel, readTable, toSvg } from "statboost";
import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from "vitest";
import { servePage } from "../../scripts/page.mjs";
import { plots } from "../plot/gallery";
import { launch } from "./chromium";

let browser: Awaited<ReturnType<typeof launch>>;
let page: Awaited<ReturnType<typeof browser.newPage>>;
let server: Awaited<ReturnType<typeof servePage>>;
let events: string[];

beforeAll(async () => {
  const program = 'import("./scripts/web.mjs").then(({ buildWeb }) => buildWeb())';
  execFileSync(process.execPath, ["-e", program], { stdio: "inherit" });
  [browser, server] = await Promise.all([launch(), servePage()]);
  // From cold, this compiles the core to WebAssembly.
}, 1_800_000);

afterAll(() => Promise.all([browser?.close(), server?.close()]));

beforeEach(async () => {
  page = await browser.newPage({ viewport: { width: 1200, height: 900 } });
  page.setDefaultTimeout(60_000);
  events = [];
  page.on("request", (request) => {
    const own = request.url().replace(server.url, "/");
    if (!/^\/([\w./-]+\.(mjs|css))?$|^blob:/.test(own)) events.push(`request: ${own}`);
  });
  page.on("console", (message) => events.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => events.push(`error: ${error.message}`));
  await page.goto(server.url);
});

afterEach(async () => {
  await page.close();
  expect(events).toEqual([]);
});

async function drop(name: string, text: string): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  await page.dispatchEvent("#drop", "drop", { dataTransfer });
}

async function fitTo(target: string): Promise<void> {
  await page.selectOption("#target", target);
  await page.click("#fit");
  await page.waitForSelector("#results");
}

const shown = async () => Number((await page.innerText("#prediction")).replaceAll(",", ""));

test("a dropped table gives Node's model, its report, and predictions that move", async () => {
  await drop("bodyfat.csv", fs.readFileSync("examples/bodyfat.csv", "utf8"));
  await page.selectOption("#target", "DEXfat");
  await page.getByRole("checkbox", { name: "anthro4" }).uncheck();
  await fitTo("DEXfat");
  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#save-model")]);
  const model = loadModel(fs.readFileSync(await download.path()), { kind: "autoboost" });
  const data = await readTable("examples/bodyfat.csv");
  const expected = (await autoboost(data, "DEXfat", { ignore: ["anthro4"] })).predict(data);
  for (const [row, value] of model.predict(data).entries())
    expect(value).toBeCloseTo(expected[row], 6);

  const first = Object.fromEntries(Object.entries(data).map(([name, cells]) => [name, cells[0]]));
  expect(await shown()).toBeCloseTo(expected[0], 1);
  await page.getByRole("spinbutton", { name: "hipcirc" }).fill("90");
  const [moved] = model.predict([{ ...first, hipcirc: 90 }], { type: "response" });
  expect(moved).toBeLessThan(expected[0] - 1);
  expect(await shown()).toBeCloseTo(moved, 1);
  await page.click("#reset");
  expect(await shown()).toBeCloseTo(expected[0], 1);
  expect(await page.frameLocator("#report").locator("svg").count()).toBeGreaterThan(5);
});

test("a fit shows its progress, can be cancelled, and can be begun again", async () => {
  const rows = Array.from({ length: 10_000 }, (_, row) => {
    const cells = [3, 5, 7, 11, 13, 17].map((rate) => Math.sin(rate * row));
    return [...cells, cells[0] * cells[1] + cells[2] + Math.sin(row ** 2)];
  });
  await drop("long.csv", ["a,b,c,d,e,f,y", ...rows].join("\n"));
  await page.click("#fit");
  await page.waitForSelector("#progress[value]");
  expect(page.workers().length).toBeGreaterThan(0);
  await page.click("#cancel");
  expect(await page.innerText("#status")).toBe("Cancelled.");
  expect(await page.isVisible("#results")).toBe(false);
  await page.click("#sample");
  await page.getByText("rents.csv").waitFor();
  await fitTo("rent");
  expect(await shown()).toBeGreaterThan(300);
});

test("names, labels and messages stay text", async () => {
  const markup = "<img src=x onerror=console.log(1)>";
  const rows = Array.from({ length: 80 }, (_, row) => [
    row % 2 ? markup : "</select><b>",
    new Date(Date.UTC(2024, 0, row)).toISOString().slice(0, 10),
    row % 2 === 1 ? `${markup}yes` : "no",
  ]);
  await drop(`${markup}.csv`, [`${markup},__proto__,<b>y`, ...rows].join("\n"));
  await fitTo("<b>y");
  await page.locator("#fields select").selectOption({ label: markup });
  expect(await page.innerText("#prediction")).toContain(`${markup}yes (`);
  await page.locator("#fields select").selectOption({ label: "</select><b>" });
  expect(await page.innerText("#prediction")).toMatch(/^no \(.*%\)$/);
  for (const frame of page.frames()) expect(await frame.locator("img, b").count()).toBe(0);
});

test("what cannot be read or fitted is said", async () => {
  await drop("scan.pdf", "%PDF-1.7");
  expect(await page.locator("#read-error:visible").innerText()).toContain("a PDF document");
  await drop("short.csv", "x,y\n1,2\n3,5\n");
  await page.click("#fit");
  expect(await page.locator("#fit-error:visible").innerText()).toMatch(/rows/);
  expect(await page.isEnabled("#fit")).toBe(true);
});

test("the policy forbids a connection, even to the page's own server", async () => {
  await expect(page.evaluate(() => fetch("style.css"))).rejects.toThrow("Failed to fetch");
  await expect.poll(() => events.join()).toContain("connect-src");
  events = events.filter((event) => !/Content Security Policy/.test(event));
});

// As text, since Vitest would rewrite import() in a function.
const inPage = (body: string): Promise<unknown> =>
  page.evaluate(`import("./statboost/index.mjs").then(async (statboost) => ${body})`);

/** Chromium's logarithms and powers may differ from Node's in the last bit. */
const tagsOf = (svg: string): string[] =>
  svg.replace(/\d+\.\d{7,}/g, (digits) => String(Number(Number(digits).toFixed(6)))).split("<");

test("every plot is drawn as in Node, though no code may be compiled", async () => {
  for (const [name, plot] of Object.entries(plots)) {
    const spec = await plot();
    const text = JSON.stringify(JSON.stringify(spec));
    const drawn = await inPage(`statboost.toSvg(JSON.parse(${text}))`);
    expect(tagsOf(String(drawn)), name).toEqual(tagsOf(await toSvg(spec)));
  }
}, 600_000);

test("text in other encodings is read as in Node", async () => {
  const text = "städte;n\nKöln;1,5\nZürich;2,5\n";
  for (const bytes of [Buffer.from(text, "latin1"), Buffer.from(`\uFEFF${text}`, "utf16le")]) {
    const read = `statboost.readTable(Uint8Array.of(${[...bytes]}))`;
    expect(await inPage(read)).toEqual(await readTable(bytes));
  }
});
