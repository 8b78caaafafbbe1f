const weightedMean = (values, w) =>
  values.reduce((sum, value, row) => sum + w[row] * value, 0) / w.reduce((sum, own) => sum + own);

/** The logistic distribution, as a user would write it. */
export const logisticLaw = {
  label: "logistic",
  parameters: {
    location: {
      link: "identity",
      ngradient: (y, { location, scale }) => Math.tanh((y - location) / scale / 2) / scale,
      start: weightedMean,
    },
    scale: {
      link: "log",
      ngradient(y, { location, scale }) {
        const z = (y - location) / scale;
        return z * Math.tanh(z / 2) - 1;
      },
      start(y, w) {
        const mean = weightedMean(y, w);
        return weightedMean(
          y.map((value) => Math.abs(value - mean)),
          w,
        );
      },
    },
  },
  loss(y, { location, scale }) {
    const z = Math.abs(y - location) / scale;
    return z + Math.log(scale) + 2 * Math.log1p(Math.exp(-z));
  },
  quantile: (p, { location, scale }) => location + scale * Math.log(p / (1 - p)),
};
