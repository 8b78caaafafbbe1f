// What a second thread gains. Runs on one and on two take turns, so that both meet the same load on a
// shared machine. Two fits side by side, each on one thread, show the most that its cores allow.
import { loadWorkload, median } from "../workload.mjs";

const rounds = 15;

for (const name of ["logistic", "cvrisk"]) {
  const { data, variants } = await loadWorkload(name);
  const columns = data(1);
  const seconds = async (...threads: number[]): Promise<number> => {
    const start = performance.now();
    await Promise.all(threads.map((count) => variants[0]?.fit(columns, count)));
    return (performance.now() - start) / 1000 / threads.length;
  };
  const times: Record<"one" | "two" | "paired", number>[] = [];
  for (let round = 0; round < rounds; round++)
    times.push({ one: await seconds(1), two: await seconds(2), paired: await seconds(1, 1) });
  const gain = (of: "two" | "paired"): string =>
    median(times.map((round) => round.one / round[of])).toFixed(2);
  console.log(
    `${name}: two threads ${gain("two")}×, two fits side by side ${gain("paired")}×; medians of ${rounds}`,
  );
}
