#include "functional/points.h"

#include <cmath>
#include <numeric>

#include "core/memory.h"
#include "core/operation.h"
#include "core/order.h"

namespace statboost {

double interpolate(Span places, Span values, double x) {
  if (std::isnan(x)) return x;
  const size_t next = std::ranges::upper_bound(places, x) - places.begin();
  if (next == 0) return values.front();
  if (next == places.size()) return values.back();
  const double share = (x - places[next - 1]) / (places[next] - places[next - 1]);
  return values[next - 1] + share * (values[next] - values[next - 1]);
}

namespace {

// `values` may hold several functions on `grid`, one after another.
Value interpolate_functions(const Value& request, const Context&) {
  const Span grid = request["grid"].numbers(), values = request["values"].numbers();
  require(!grid.empty() && values.size() % grid.size() == 0, "a value for each point of a grid");
  const std::vector<Index> order = rising_order(grid);
  Numbers places, heights(grid.size()), result;
  for (Index point : order) places.push_back(grid[point]);
  for (size_t start = 0; start < values.size(); start += grid.size()) {
    for (size_t k = 0; k < grid.size(); ++k) heights[k] = values[start + order[k]];
    for (double x : request["at"].numbers()) result.push_back(interpolate(places, heights, x));
  }
  return result;
}

// The points of a sample that holds each curve `counts` times, and the copy that each belongs to.
// Points keep their order, so a grid stays a grid.
Value repeat_curves(const Value& request, const Context&) {
  const std::vector<Index> counts = request["counts"].integers(0, kLargestIndex);
  const std::vector<Index> id = request["id"].integers(0, std::ssize(counts) - 1);
  std::vector<Index> first(counts.size());
  std::exclusive_scan(counts.begin(), counts.end(), first.begin(), Index{0});
  double size = 0;
  for (Index curve : id) size += static_cast<double>(counts[curve]);
  check_memory(128 * size, "The resampled curves");
  Numbers points, copies;
  for (size_t point = 0; point < id.size(); ++point) {
    for (Index copy = 0; copy < counts[id[point]]; ++copy) {
      points.push_back(static_cast<double>(point));
      copies.push_back(static_cast<double>(first[id[point]] + copy));
    }
  }
  return Value::record({{"points", std::move(points)}, {"id", std::move(copies)}});
}

// A response with its gaps filled by a value that its family takes, and 1 where there was no gap.
Value fill_gaps(const Value& request, const Context&) {
  const Value::List& given = request["columns"].list();
  require(!given.empty(), "a response");
  const Index rows = std::ssize(given[0].numbers());
  Numbers observed(rows, 1.0);
  for (const Value& column : given) {
    const Span values = column.numbers(rows);
    for (Index row = 0; row < rows; ++row) observed[row] *= !std::isnan(values[row]);
  }
  const Index seen = std::ranges::find(observed, 1.0) - observed.begin();
  if (seen == rows) fail("BAD_RESPONSE", "Every value of the response is missing.");
  Value::List columns;
  for (const Value& column : given) {
    const Span values = column.numbers();
    Numbers filled(rows);
    for (Index row = 0; row < rows; ++row) filled[row] = values[observed[row] > 0 ? row : seen];
    columns.emplace_back(std::move(filled));
  }
  return Value::record({{"columns", std::move(columns)}, {"observed", std::move(observed)}});
}

// From values that run down `rows` rows, column after column, to an array for each row.
Value split_rows(const Value& request, const Context&) {
  const Span values = request["values"].numbers();
  const Index rows = request["rows"].integer();
  Value::List result;
  for (Index row = 0; row < rows; ++row) {
    Numbers entries(std::ssize(values) / rows);
    for (Index k = 0; k < std::ssize(entries); ++k) entries[k] = values[row + k * rows];
    result.emplace_back(std::move(entries));
  }
  return result;
}

// One value for each curve from one for each point. `varies` is the first point that disagrees
// with an earlier one of its curve, or -1.
Value by_curve(const Value& request, const Context&) {
  Numbers result(request["curves"].integer(), kMissing);
  const std::vector<Index> id = request["id"].integers(0, std::ssize(result) - 1);
  const Span values = request["values"].numbers(std::ssize(id));
  Index varies = -1;
  for (Index point = 0; point < std::ssize(id) && varies < 0; ++point) {
    double& value = result[id[point]];
    if (std::isnan(value)) value = values[point];
    if (value != values[point] && !std::isnan(values[point])) varies = point;
  }
  return Value::record({{"values", std::move(result)}, {"varies", varies}});
}

const Operation interpolation_operation("functional.interpolate", interpolate_functions);
const Operation repetition_operation("functional.repeatCurves", repeat_curves);
const Operation gap_operation("functional.fillGaps", fill_gaps);
const Operation split_operation("functional.splitRows", split_rows);
const Operation curve_operation("functional.byCurve", by_curve);

}  // namespace
}  // namespace statboost
