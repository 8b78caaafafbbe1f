// What one core of this machine moves: the yardstick for the floors in docs/performance.md.

function fastest(work: () => void): number {
  const times = Array.from({ length: 7 }, () => {
    const start = performance.now();
    work();
    return (performance.now() - start) / 1000;
  });
  return Math.min(...times);
}

for (const megabytes of [0.25, 8, 160]) {
  const [source, target] = [0, 1].map((value) => new Float64Array(megabytes * 2 ** 17).fill(value));
  const rounds = Math.ceil(160 / megabytes);
  const seconds = fastest(() => {
    for (let round = 0; round < rounds; round++) target?.set(source ?? []);
  });
  console.log(
    `copying ${megabytes} MB: ${((2 * megabytes * rounds) / 1024 / seconds).toFixed(0)} GB/s read and written`,
  );
}
const fresh = fastest(() => new Float64Array(160 * 2 ** 17).fill(1));
console.log(`filling fresh memory: ${(160 / 1024 / fresh).toFixed(1)} GB/s`);
