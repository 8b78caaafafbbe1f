#include "functional/offset.h"

#include <cmath>

#include "core/memory.h"
#include "core/operation.h"
#include "core/order.h"
#include "data/weights.h"
#include "functional/points.h"
#include "functional/smoother.h"
#include "loss/loss.h"

namespace statboost {
namespace {

// What is to be smoothed, and how many splines it can carry.
struct Scatter {
  Numbers times;
  Numbers values;
  double size = 0;
};

// The family's own offset of some responses, unweighted; their mean where it has none.
double local_offset(const Value& request, Span values, const Context& context) {
  const Numbers weights(values.size(), 1.0);
  const Response response{{values}, static_cast<Index>(request["levels"].number_or(0))};
  try {
    const double offset = make_loss(request["family"], response)->offset(weights, context);
    if (std::isfinite(offset)) return offset;
  } catch (const Error& error) {
    if (error.code != "BAD_RESPONSE") throw;
  }
  return weighted_mean(values, weights);
}

Scatter pointwise_offsets(const Value& request, const Context& context) {
  const Span times = request["times"].numbers(), response = request["response"].numbers();
  const Span weights = request["weights"].numbers(std::ssize(response));
  require(!times.empty() && response.size() % times.size() == 0, "curves on one grid");
  const size_t curves = response.size() / times.size();
  const std::vector<Index> order = rising_order(times);
  std::vector<Numbers> columns(times.size());
  Numbers places, seen;
  for (size_t curve = 0; curve < curves; ++curve) {
    context.check();
    places.clear();
    seen.clear();
    double weight = 0;
    for (Index point : order) {
      weight += weights[point * curves + curve];
      if (std::isnan(response[point * curves + curve])) continue;
      places.push_back(times[point]);
      seen.push_back(response[point * curves + curve]);
    }
    if (weight == 0 || 10 * seen.size() <= times.size()) continue;
    for (size_t point = 0; point < times.size(); ++point) {
      const double value = response[point * curves + curve];
      columns[point].push_back(std::isnan(value) ? interpolate(places, seen, times[point]) : value);
    }
  }
  if (columns[0].empty()) {
    fail("BAD_DATA", "Every curve misses 90% or more of the grid, too much for a smooth offset. ",
         "Give the curves in long form, or use offset: \"scalar\".");
  }
  Scatter scatter{{times.begin(), times.end()}, {}, static_cast<double>(times.size()) / 2};
  for (const Numbers& column : columns) {
    scatter.values.push_back(local_offset(request, column, context));
  }
  return scatter;
}

// The responses themselves where the predictor is on their scale. Otherwise the family's offsets
// of runs of neighbouring points, which are on the scale of its link.
Scatter scattered_offsets(const Value& request, const Context& context) {
  const Span times = request["times"].numbers();
  const Span response = request["response"].numbers(std::ssize(times));
  const Span weights = request["weights"].numbers(std::ssize(times));
  Scatter points;
  for (Index point : rising_order(times)) {
    if (!(weights[point] > 0)) continue;
    points.times.push_back(times[point]);
    points.values.push_back(response[point]);
  }
  const Index count = std::ssize(points.times);
  points.size = static_cast<double>(count) / 10;
  if (!request["linked"].boolean()) return points;
  const Index runs = std::min(count, std::clamp<Index>(count / 20, 2, 100));
  Scatter scatter{{}, {}, static_cast<double>(runs) / 2};
  for (Index run = 0; run < runs; ++run) {
    const Index begin = std::int64_t{run} * count / runs;
    const Index size = std::int64_t{run + 1} * count / runs - begin;
    scatter.times.push_back(total(Span(points.times).subspan(begin, size)) /
                            static_cast<double>(size));
    scatter.values.push_back(
        local_offset(request, Span(points.values).subspan(begin, size), context));
  }
  return scatter;
}

Value evaluate(const Value& request, const Context&) {
  return offset_at(request["curve"], request["times"].numbers(), request["copies"].integer());
}

const Operation smoothing_operation("functional.smoothOffset", smooth_offset);
const Operation evaluation_operation("functional.offsetAt", evaluate);

}  // namespace

Value smooth_offset(const Value& request, const Context& context) {
  const Scatter scatter = request["regular"].boolean() ? pointwise_offsets(request, context)
                                                       : scattered_offsets(request, context);
  const Index size =
      std::min(request["kMin"].integer(), static_cast<Index>(std::nearbyint(scatter.size)));
  return smooth_curve(scatter.times, scatter.values, size, request, context);
}

Numbers offset_at(const Value& curve, Span times, Index copies) {
  check_memory(16 * static_cast<double>(times.size()) * static_cast<double>(copies), "The offset");
  Numbers values;
  if (curve["kind"].text() == "spline") {
    values = evaluate_curve(curve, times);
  } else {
    const Span places = curve["times"].numbers();
    const Span heights = curve["values"].numbers(std::ssize(places));
    require(!places.empty() && std::ranges::is_sorted(places), "an offset at rising times");
    for (double time : times) values.push_back(interpolate(places, heights, time));
  }
  Numbers repeated;
  repeated.reserve(values.size() * copies);
  for (double value : values) repeated.insert(repeated.end(), copies, value);
  return repeated;
}

}  // namespace statboost
