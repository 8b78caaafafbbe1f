#include "data/weights.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/kernels.h"
#include "core/operation.h"

namespace statboost {

Numbers rescale_weights(Span weights) {
  Numbers result(weights.size());
  // Adding 0 turns a fold's -0 into 0, since a refit shows these weights as its own.
  std::ranges::transform(weights, result.begin(), [](double weight) { return weight + 0.0; });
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

// A fold marks with -0 a row that it neither fits nor judges, such as one in its future. To all
// that fits, that is a weight of 0 like any other, and multiplying by weights keeps the sign.
Numbers held_out_weights(Span weights, Span fold) {
  Numbers result(weights.size());
  for (size_t row = 0; row < weights.size(); ++row)
    result[row] = fold[row] == 0 && !std::signbit(fold[row]) ? weights[row] : 0;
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

// Without `heldOut`, every row of weight 0 is held out, whatever its sign.
Value mark_unused(const Value& request, const Context&) {
  const Span fold = request["fold"].numbers();
  const Value& given = request["heldOut"];
  const Span held_out = given.present() ? given.numbers(std::ssize(fold)) : Span();
  Numbers result(fold.begin(), fold.end());
  for (size_t row = 0; row < fold.size(); ++row) {
    if (fold[row] == 0) result[row] = held_out.empty() || held_out[row] != 0 ? 0.0 : -0.0;
  }
  return result;
}

const Operation unused_operation("data.markUnused", mark_unused);
const Operation rescale_operation("data.rescaleWeights", rescale);
const Operation held_out_operation("data.heldOutWeights", held_out);

}  // namespace

}  // namespace statboost
