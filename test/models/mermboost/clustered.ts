import { generator, times } from "../../support/random";

/** Clusters of unequal size. `k` and `arm` are constant within them. */
export function clustered(seed = 1, clusters = 20, spread = 0.8) {
  const { normal, uniform, poisson, pick } = generator(seed);
  return times(clusters, (cluster) => {
    const [level, slope, k, arm] = [
      spread * normal(),
      spread * normal(),
      normal(),
      pick(["a", "b", "c"]),
    ];
    return times(4 + (cluster % 5), (visit) => {
      const [x, z, time] = [normal(), 4 * uniform() - 2, visit / 3];
      const eta = 0.5 + 0.6 * x + 0.4 * Math.sin(z) + 0.3 * k + level;
      return {
        id: `c${String(cluster).padStart(3, "0")}`,
        x,
        z,
        time,
        k,
        arm,
        w: pick([1, 2, 3]),
        off: 0.2 * normal(),
        y: eta + 0.5 * normal(),
        ys: eta + slope * time + 0.5 * normal(),
        yb: Number(uniform() < 1 / (1 + Math.exp(-eta))),
        yp: poisson(Math.exp(eta / 2)),
        yg: (-Math.exp(eta / 2) * Math.log(uniform() * uniform())) / 2,
      };
    });
  }).flat();
}

/** Each family with a response that it takes. */
export const families = [
  ["y", { name: "gaussian" }],
  ["yb", { name: "binomial" }],
  ["yb", { name: "binomial", link: "probit" }],
  ["yb", { name: "binomial", link: "cloglog" }],
  ["yb", { name: "binomial", link: "cauchit" }],
  ["yp", { name: "poisson" }],
  ["yg", { name: "gamma" }],
  ["yg", { name: "inverseGaussian" }],
  ["yp", { name: "nBinomial" }],
];

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const codes = ({ warnings }) => warnings.map(({ code }) => code);

/** The same clusters as wards within sites, and raters who are crossed with both. */
export function layered() {
  const { normal, uniform } = generator(9);
  const [ofSite, ofRater] = [times(6, normal), times(7, normal)];
  return clustered(1, 21).map((row, position) => {
    const cluster = Number(row.id.slice(1));
    const [site, ward, rater] = [5 - (cluster % 6), Math.floor(cluster / 6), position % 7];
    const shift = ofSite[site] + ofRater[rater];
    const trials = position % 9;
    const chance = 1 / (1 + Math.exp(-(row.y + shift) / 2));
    const hits = times(trials, uniform).filter((draw) => draw < chance).length;
    const responses = { y: row.y + shift, ys: row.ys + shift, hits, misses: trials - hits };
    return { ...row, ...responses, site: `s${site}`, ward, rater };
  });
}
