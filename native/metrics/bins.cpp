// Weighted summaries along one column, for pictures.

#include "core/operation.h"
#include "data/quantile.h"
#include "data/weights.h"
#include "metrics/rows.h"

namespace statboost {
namespace {

// Equal predictions go together, to the bin that holds the middle of their weight.
Value calibration(const Value& request, const Context&) {
  const JudgedRows rows(request, std::ssize(request["y"].numbers()));
  const Index count = request["bins"].integer(1);
  const auto ties =
      ties_of(rows.read(request["prediction"]), rows.read(request["y"]), rows.weights);
  Numbers predicted, observed, weights, sizes;
  double below = 0;
  Index last = -1;
  for (const Tie& tie : ties) {
    const double middle = (below + tie.weight / 2) / rows.weight;
    const Index bin =
        middle < 1 ? static_cast<Index>(middle * static_cast<double>(count)) : count - 1;
    if (bin != last) {
      for (Numbers* sums : {&predicted, &observed, &weights, &sizes}) sums->push_back(0);
    }
    last = bin;
    below += tie.weight;
    predicted.back() += tie.weight * tie.score;
    observed.back() += tie.outcome;
    weights.back() += tie.weight;
    sizes.back() += tie.rows;
  }
  for (size_t bin = 0; bin < weights.size(); ++bin) {
    predicted[bin] /= weights[bin];
    observed[bin] /= weights[bin];
  }
  return Value::record(
      {{"predicted", predicted}, {"observed", observed}, {"weight", weights}, {"rows", sizes}});
}

Value quantiles(const Value& request, const Context&) {
  const JudgedRows rows(request, std::ssize(request["values"].numbers()));
  const Span probabilities = request["probabilities"].numbers();
  Numbers result(probabilities.size(), kMissing);
  if (rows.size() == 0) return result;
  const WeightedSample sample(rows.read(request["values"]), rescale_weights(rows.weights));
  // With fractional weights the last position may fall short of the greatest value.
  std::ranges::transform(probabilities, result.begin(), [&](double probability) {
    return probability < 1 ? sample.quantile(probability) : sample.at(sample.size());
  });
  return result;
}

const Operation calibration_operation("metrics.calibration", calibration);
const Operation quantiles_operation("metrics.quantiles", quantiles);

}  // namespace
}  // namespace statboost
