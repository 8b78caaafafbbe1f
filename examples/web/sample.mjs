/** A made-up table of flats and their rents, the same each time. */
export function sampleFile() {
  let state = 1;
  const uniform = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const between = (low, high) => low + Math.floor(uniform() * (high - low + 1));
  const districts = Object.entries({ Centre: 260, Harbour: 120, Hillside: 0, Outskirts: -170 });
  const lines = Array.from({ length: 600 }, () => {
    const [district, premium] = districts[between(0, 3)];
    const [area, built, minutes, floor] = [
      between(25, 140),
      between(1900, 2024),
      between(1, 30),
      between(0, 8),
    ];
    const balcony = uniform() < 0.4;
    const era = 0.06 * (built - 1965) ** 2;
    const noise = 120 * (uniform() + uniform() + uniform() - 1.5);
    const rent = 420 + 9 * area + premium + era - 70 * Math.log(minutes) + 60 * balcony + noise;
    return [area, district, built, minutes, floor, balcony ? "yes" : "no", Math.round(rent)];
  });
  const header = "area,district,built,minutes to station,floor,balcony,rent";
  return new File([[header, ...lines].join("\n")], "rents.csv");
}
