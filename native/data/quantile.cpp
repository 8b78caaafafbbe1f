#include "data/quantile.h"

#include <algorithm>
#include <cmath>

#include "core/operation.h"
#include "core/order.h"
#include "data/frame.h"

namespace statboost {

double sorted_quantile(Span sorted, double probability) {
  if (sorted.empty()) return kMissing;
  const double position =
      static_cast<double>(sorted.size() - 1) * std::clamp(probability, 0.0, 1.0);
  const auto below = static_cast<size_t>(position);
  const double share = position - static_cast<double>(below);
  if (share == 0 || sorted[below + 1] == sorted[below]) return sorted[below];
  return (1 - share) * sorted[below] + share * sorted[below + 1];
}

WeightedSample::WeightedSample(Span values, Span weights) {
  std::vector<std::pair<double, double>> rows;
  for (size_t row = 0; row < values.size(); ++row) {
    if (weights[row] > 0) rows.emplace_back(values[row], weights[row]);
  }
  require(!rows.empty(), "a row of positive weight");
  sort_rising(rows);
  double sum = 0;
  for (const auto& [value, weight] : rows) {
    values_.push_back(value);
    cumulative_.push_back(sum += weight);
  }
}

double WeightedSample::at(double position) const {
  const Index found = std::ranges::upper_bound(cumulative_, position) - cumulative_.begin();
  return values_[std::min(found, std::ssize(values_) - 1)];
}

double WeightedSample::quantile(double probability) const {
  const double position = std::max(0.0, size() - 1) * probability;
  const double below = std::floor(position);
  return at(below) + (position - below) * (at(below + 1) - at(below));
}

double WeightedSample::least_check_loss(double probability) const {
  const double position = size() * probability, rounding = 1e-13 * size();
  return (at(position - rounding) + at(position + rounding)) / 2;
}

namespace {

// For each probability, the quantile of each row across the columns. It is missing if one of them
// is, or with `skipMissing` if all are.
Value row_quantiles(const Value& request, const Context& context) {
  const Frame frame(request["columns"]);
  const Span probabilities = request["probabilities"].numbers();
  const Index rows = std::ssize(frame.column(0));
  std::vector<Numbers> quantiles(probabilities.size(), Numbers(rows, kMissing));
  const bool skip_missing = request["skipMissing"].boolean_or(false);
  Numbers values;
  for (Index row = 0; row < rows; ++row) {
    context.check();
    values.resize(frame.size());
    for (Index j = 0; j < frame.size(); ++j) values[j] = frame.column(j, rows)[row];
    const auto missing = std::erase_if(values, [](double value) { return std::isnan(value); });
    if (values.empty() || (missing > 0 && !skip_missing)) continue;
    std::ranges::sort(values);
    for (size_t k = 0; k < probabilities.size(); ++k) {
      quantiles[k][row] = sorted_quantile(values, probabilities[k]);
    }
  }
  return Value::List(quantiles.begin(), quantiles.end());
}

const Operation operation("data.rowQuantiles", row_quantiles);

}  // namespace

}  // namespace statboost
