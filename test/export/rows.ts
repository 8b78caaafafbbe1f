import { generator, times } from "../support/random";

const day = 86_400_000;

export function trainingRows(count = 300, seed = 1) {
  const { uniform, normal, pick, poisson } = generator(seed);
  return times(count, () => {
    const [x, z, n] = [0.5 + 4 * uniform(), normal(), Math.floor(8 * uniform())];
    const [g, h, flag] = [pick(["a", "b", "c", "d"]), pick(["u", "v"]), uniform() < 0.4];
    const when = new Date(Date.UTC(2021, 0, 1) + Math.floor(900 * day * uniform()));
    const years = 0.2 + uniform();
    const f =
      Math.sin(2 * x) / 2 +
      0.4 * z * (h === "u" ? 1 : -0.5) +
      (g === "b" ? 0.6 : 0) +
      (flag ? 0.4 : 0) +
      n / 10 +
      (when.getUTCDay() === 0 ? 0.5 : 0);
    const noisy = f + normal() / 2;
    const count = poisson(years * Math.exp(f));
    return {
      ...{ x, z, n, g, h, flag, when, years, count },
      y: 10 + noisy,
      amount: Math.exp(noisy),
      atLeastOne: count + 1,
      share: 1 / (1 + Math.exp(1 - noisy)),
      event: Number(uniform() < 0.8),
      yes: noisy > 0.7,
      two: noisy > 0.7 ? "up" : "down",
      three: noisy > 1.1 ? "high" : noisy > 0.3 ? "mid" : "low",
    };
  });
}

/** Fresh rows, and one of them with each cell in turn missing, unseen or out of range. */
export function newRows() {
  const rows = trainingRows(25, 2);
  const odd = {
    x: [null, 0, -1, 0.5, 4.5, 7, 40],
    z: [null, 0, -6, 9],
    n: [null, 0, 7, 12, -3],
    g: [null, "", "e", "A", "aa", "(other)"],
    h: [null, "w"],
    flag: [null],
    when: [null, new Date("1969-12-31T23:00Z"), new Date("2024-02-29"), new Date("2100-03-01")],
    years: [null, 0],
  };
  const changed = Object.entries(odd).flatMap(([name, cells]) =>
    cells.map((cell, k) => ({ ...rows[k], [name]: cell })),
  );
  return [...rows, ...changed];
}
