// How a column's values lie along its range.
#include <cmath>
#include <numbers>
#include <numeric>

#include "core/operation.h"
#include "core/order.h"
#include "data/quantile.h"

namespace statboost {
namespace {

void keep_distinct(Numbers& values) {
  sort_rising(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

Numbers without_gaps(Span values) {
  Numbers present;
  for (double value : values) {
    if (!std::isnan(value)) present.push_back(value);
  }
  return present;
}

Value quantiles(const Value& request, const Context&) {
  Numbers values = without_gaps(request["values"].numbers());
  sort_rising(values);
  Numbers result;
  for (double probability : request["probabilities"].numbers()) {
    require(!std::isnan(probability), "probabilities");
    result.push_back(sorted_quantile(values, probability));
  }
  return result;
}

Value distinct(const Value& request, const Context&) {
  Numbers values = without_gaps(request["values"].numbers());
  keep_distinct(values);
  double gap = kInfinity;
  for (size_t k = 1; k < values.size(); ++k) gap = std::min(gap, values[k] - values[k - 1]);
  return Value::record({{"count", std::ssize(values)}, {"leastGap", gap}});
}

// `count` evenly spaced quantiles of the distinct values, without the least and the greatest.
Value distinct_quantiles(const Value& request, const Context&) {
  Numbers values = without_gaps(request["values"].numbers());
  keep_distinct(values);
  Numbers quantiles(request["count"].integer());
  for (size_t k = 0; k < quantiles.size(); ++k) {
    const double share = static_cast<double>(k + 1) / static_cast<double>(quantiles.size() + 1);
    quantiles[k] = sorted_quantile(values, share);
  }
  return quantiles;
}

// All the rows of a short column. Steps of the golden ratio fall in with no period of a long one.
Numbers sample_of(Span values) {
  constexpr size_t kRows = 2000;
  Numbers sample;
  for (size_t k = 0; k < std::min(kRows, values.size()); ++k) {
    const double turns = static_cast<double>(k) * std::numbers::phi;
    const double place = (turns - std::floor(turns)) * static_cast<double>(values.size());
    const double value = values[values.size() <= kRows ? k : static_cast<size_t>(place)];
    if (!std::isnan(value)) sample.push_back(value);
  }
  return sample;
}

// What the `fullest` intervals between the `breaks` hold, if that is `share` of the rows or more.
Value crowding(const Value& request, const Context&) {
  const Span breaks = request["breaks"].numbers();
  const Index intervals = std::ssize(breaks) - 1;
  const Index fullest = request["fullest"].integer(1, intervals);
  const auto interval_of = [&](double value) {
    return std::upper_bound(breaks.begin() + 1, breaks.end() - 1, value) - (breaks.begin() + 1);
  };
  Numbers sample = sample_of(request["values"].numbers());
  Numbers rows(intervals), distinct(intervals);
  for (double value : sample) ++rows[interval_of(value)];
  const std::vector<Index> order = rising_order(rows);
  const auto held = [&](const Numbers& counts) {
    return std::accumulate(order.end() - fullest, order.end(), 0.0,
                           [&](double sum, Index interval) { return sum + counts[interval]; });
  };
  const double share = held(rows) / static_cast<double>(sample.size());
  if (!(share >= request["share"].number())) return {};
  keep_distinct(sample);
  for (double value : sample) ++distinct[interval_of(value)];
  return Value::record(
      {{"share", share}, {"distinct", held(distinct)}, {"allDistinct", std::ssize(sample)}});
}

const Operation quantiles_operation("data.quantiles", quantiles);
const Operation distinct_operation("data.distinct", distinct);
const Operation distinct_quantiles_operation("data.distinctQuantiles", distinct_quantiles);
const Operation crowding_operation("data.crowding", crowding);

}  // namespace
}  // namespace statboost
