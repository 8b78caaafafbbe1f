import { report, toSvg } from "statboost";
import { afterAll, beforeAll, expect, test } from "vitest";
import { models, oddNames, plots } from "../plot/gallery";
import { launch } from "./chromium";

let browser: Awaited<ReturnType<typeof launch>>;
let page: Awaited<ReturnType<typeof browser.newPage>>;
const events: string[] = [];

beforeAll(async () => {
  browser = await launch();
  page = await browser.newPage({ viewport: { width: 1200, height: 800 } });
  page.on("request", (request) => events.push(`request: ${request.url()}`));
  page.on("console", (message) => events.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => events.push(`error: ${error.message}`));
  page.on("dialog", (dialog) => {
    events.push(`dialog: ${dialog.message()}`);
    return dialog.dismiss();
  });
});

afterAll(() => browser?.close());

/** Runs in the page: the labels that leave their picture, are tiny, or lie on one another. */
function faultyLabels(leastHeight: number): string[] {
  return [...document.querySelectorAll("svg")].flatMap((svg) => {
    const frame = svg.getBoundingClientRect();
    const labels = [...svg.querySelectorAll("text")]
      .filter((text) => text.textContent && text.getAttribute("opacity") !== "0")
      .map((text) => ({ words: text.textContent, box: text.getBoundingClientRect() }));
    const shared = (a, b) =>
      Math.min(
        Math.min(a.right, b.right) - Math.max(a.left, b.left),
        Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top),
      );
    return labels.flatMap(({ words, box }, k) => {
      const inside =
        box.left >= frame.left &&
        box.right <= frame.right &&
        box.top >= frame.top &&
        box.bottom <= frame.bottom;
      if (!inside) return `clipped: ${words}`;
      if (Math.max(box.height, box.width) < leastHeight) return `tiny: ${words}`;
      const other = labels.slice(0, k).find((label) => shared(label.box, box) > 2);
      return other ? `${words} lies on ${other.words}` : [];
    });
  });
}

test.each(Object.keys(plots))("%s is well-formed, and its labels can be read", async (name) => {
  const svg = await toSvg(await plots[name]());
  await page.setContent(svg);
  const faults = await page.evaluate(
    (text) =>
      new DOMParser().parseFromString(text, "image/svg+xml").querySelectorAll("parsererror").length,
    svg,
  );
  expect(faults).toBe(0);
  expect(await page.evaluate(faultyLabels, 11)).toEqual([]);
});

test.each(Object.keys(models))("the report of %s fits a desktop and a phone", async (name) => {
  await page.setContent(await report(await models[name]()));
  expect(await page.locator("svg").count()).toBeGreaterThan(2);
  for (const [width, leastHeight] of [
    [1200, 10],
    [390, 6],
  ]) {
    await page.setViewportSize({ width, height: 800 });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(
      width,
    );
    expect(await page.evaluate(faultyLabels, leastHeight)).toEqual([]);
  }
  expect(events).toEqual([]);
});

test("names are shown as they are, and run nothing", async () => {
  await page.setContent(await report(await models.odd()));
  expect(await page.title()).toBe("A model of </title><b>y");
  expect((await page.locator("h3").allTextContents()).toSorted()).toEqual(oddNames.toSorted());
  expect(await page.locator("svg text").allTextContents()).toEqual(
    expect.arrayContaining(oddNames),
  );
  expect(await page.locator("script, b").count()).toBe(0);
  expect(events).toEqual([]);
});

test("a long list opens without a script", async () => {
  await page.setContent(await report(await models.wide(), { maxEffects: 1 }));
  const lastRow = page.locator("details").first().locator("tr").last();
  expect(await lastRow.isVisible()).toBe(false);
  await page.getByText(/^All \d+ terms in use$/).click();
  expect(await lastRow.isVisible()).toBe(true);
});
