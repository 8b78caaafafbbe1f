#include "data/weights.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/kernels.h"
#include "core/operation.h"

namespace statboost {

Numbers rescale_weights(Span weights) {
  Numbers result(weights.begin(), weights.end());
  const double sum = total(weights);
  if (!(sum > 0)) fail("BAD_DATA", "All weights are 0.");
  // Tiny weights are within rounding of 0, but they are no counts.
  const auto whole = [](double weight) {
    return weight == 0 || (weight >= 1 && weight - std::floor(weight) < 1.5e-8);
  };
  if (std::ranges::all_of(weights, whole)) return result;
  const auto positive = std::ranges::count_if(weights, [](double weight) { return weight > 0; });
  for (double& weight : result) weight *= static_cast<double>(positive) / sum;
  return result;
}

Numbers held_out_weights(Span weights, Span fold) {
  Numbers result(weights.size());
  for (size_t row = 0; row < weights.size(); ++row) result[row] = fold[row] == 0 ? weights[row] : 0;
  return result;
}

double total(Span values) { return std::accumulate(values.begin(), values.end(), 0.0); }

double weighted_mean(Span values, Span weights) {
  const double sum = total(weights);
  double mean = 0;
  // The second round recovers what a mean far from 0 lost in the first.
  for (int round = 0; round < 2; ++round) {
    mean += kernels().dot(values.data(), mean, weights.data(), std::ssize(values)) / sum;
  }
  return mean;
}

namespace {

Value rescale(const Value& request, const Context&) {
  return rescale_weights(request["weights"].numbers());
}

Value held_out(const Value& request, const Context&) {
  const Span weights = request["weights"].numbers();
  return held_out_weights(weights, request["fold"].numbers(std::ssize(weights)));
}

const Operation rescale_operation("data.rescaleWeights", rescale);
const Operation held_out_operation("data.heldOutWeights", held_out);

}  // namespace

}  // namespace statboost
