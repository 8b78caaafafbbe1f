#include <cmath>

#include "core/kernels.h"
#include "core/operation.h"
#include "core/parallel.h"
#include "data/frame.h"

namespace statboost {
namespace {

struct Summary {
  double minimum = kInfinity;
  double maximum = -kInfinity;
  double mean = kMissing;
  double missing = 0;
};

Summary summarise_column(Span values) {
  Summary summary;
  if (values.empty()) return summary;
  double extremes[3];
  kernels().extremes(values.data(), std::ssize(values), extremes);
  const auto count = static_cast<double>(values.size());
  if (std::isfinite(extremes[2]))
    return {extremes[0], extremes[1], values[0] + extremes[2] / count};
  double sum = 0;
  for (double value : values) {
    if (std::isnan(value)) {
      ++summary.missing;
      continue;
    }
    summary.minimum = std::min(summary.minimum, value);
    summary.maximum = std::max(summary.maximum, value);
    sum += value;
  }
  summary.mean = sum / (count - summary.missing);
  return summary;
}

Value summarise(const Value& request, const Context& context) {
  const Frame frame(request["columns"]);
  std::vector<double*> copies;
  if (request["into"].present()) {
    const Value::List& targets = request["into"].list();
    require(std::ssize(targets) == frame.size(), "room for each column");
    for (Index j = 0; j < frame.size(); ++j) {
      copies.push_back(targets[j].room(std::ssize(frame.column(j))).data());
    }
  }
  Numbers minimum(frame.size()), maximum(frame.size()), mean(frame.size()), missing(frame.size());
  const double work = frame.size() ? static_cast<double>(frame.size() * frame.column(0).size()) : 0;
  // Memory sets the pace here, so only a large table repays the threads.
  parallel_for(context, frame.size(), work / 40, [&](Index j) {
    Span values = frame.column(j);
    if (!copies.empty()) {
      std::ranges::copy(values, copies[j]);
      values = {copies[j], values.size()};
    }
    const Summary summary = summarise_column(values);
    minimum[j] = summary.minimum;
    maximum[j] = summary.maximum;
    mean[j] = summary.mean;
    missing[j] = summary.missing;
  });
  return Value::record(
      {{"minimum", minimum}, {"maximum", maximum}, {"mean", mean}, {"missing", missing}});
}

Value first_outside(const Value& request, const Context&) {
  const Span values = request["values"].numbers();
  const double lowest = request["lowest"].number_or(-kInfinity);
  const double highest = request["highest"].number_or(kInfinity);
  const bool open = request["open"].boolean_or(false);
  const bool whole = request["whole"].boolean_or(false);
  for (Index row = 0; row < std::ssize(values); ++row) {
    const double value = values[row];
    if (std::isnan(value)) continue;
    const bool inside =
        open ? value > lowest && value < highest : value >= lowest && value <= highest;
    if (!inside || std::isinf(value) || (whole && value != std::floor(value))) return row;
  }
  return -1;
}

Span optional_weights(const Value& request, Span values) {
  return request["weights"].present() ? request["weights"].numbers(std::ssize(values)) : Span();
}

Value count_levels(const Value& request, const Context&) {
  const Span codes = request["codes"].numbers();
  const Span weights = optional_weights(request, codes);
  Numbers counts(request["levels"].integer());
  for (size_t row = 0; row < codes.size(); ++row) {
    if (codes[row] >= 0 && codes[row] < static_cast<double>(counts.size())) {
      counts[static_cast<size_t>(codes[row])] += weights.empty() ? 1 : weights[row];
    }
  }
  return counts;
}

Value totals(const Value& request, const Context&) {
  double sum = 0, squares = 0, zeros = 0;
  const Span values = request["values"].numbers();
  const Span weights = optional_weights(request, values);
  for (size_t row = 0; row < values.size(); ++row) {
    const double weight = weights.empty() ? 1 : weights[row];
    if (weight == 0) continue;
    sum += weight * values[row];
    squares += weight * values[row] * values[row];
    zeros += values[row] == 0;
  }
  return Value::record({{"sum", sum}, {"squares", squares}, {"zeros", zeros}});
}

const Operation totals_operation("data.totals", totals);
const Operation summarise_operation("data.summarise", summarise);
const Operation outside_operation("data.firstOutside", first_outside);
const Operation count_operation("data.countLevels", count_levels);

}  // namespace
}  // namespace statboost
