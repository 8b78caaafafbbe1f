#include <cmath>
#include <optional>

#include "core/memory.h"
#include "core/operation.h"
#include "core/sizes.h"
#include "lasso/grid.h"
#include "lasso/least_angle.h"
#include "resample/resampler.h"

namespace statboost::lasso {
namespace {

Numbers as_positions(const std::vector<Index>& columns) { return {columns.begin(), columns.end()}; }

Sample whole_sample(const Value& request, const Frame& frame, const Context& context) {
  return Sample(frame, request["response"].numbers(), {}, context);
}

Value write_points(const std::vector<Point>& points, Index columns) {
  check_memory(16 * product_of(std::ssize(points), columns), "The path");
  Value::List beta;
  Numbers intercepts, deviances;
  for (const Point& point : points) {
    Numbers coefficients(columns);
    for (size_t k = 0; k < point.columns.size(); ++k)
      coefficients[point.columns[k]] = point.coefficients[k];
    beta.emplace_back(std::move(coefficients));
    intercepts.push_back(point.intercept);
    deviances.push_back(point.deviance);
  }
  return Value::record({{"beta", beta}, {"intercept", intercepts}, {"deviance", deviances}});
}

Value least_angle(const Value& request, const Context& context) {
  const Frame frame(request["columns"]);
  const LeastAnglePath path =
      least_angle_path(whole_sample(request, frame, context), request["stepwise"].boolean(),
                       request["steps"].integer(), context);
  Value::List actions;
  for (const auto& step : path.actions) {
    Value::List own;
    for (const auto& [column, enters] : step)
      own.push_back(Value::record({{"column", column}, {"enters", enters}}));
    actions.emplace_back(std::move(own));
  }
  return write_points(path.points, frame.size())
      .with("lambda", path.lambda)
      .with("actions", actions);
}

Value grid(const Value& request, const Context& context) {
  const Frame frame(request["columns"]);
  const Sample sample = whole_sample(request, frame, context);
  const GridPath path =
      grid_path(Sketch(frame, sample.rows(), context), sample, request["settings"], context);
  return write_points(path.points, frame.size())
      .with("lambda", path.lambda)
      .with("nullDeviance", path.null_deviance);
}

Value write_selection(const std::vector<Index>& selected, const std::vector<Point>& points) {
  Numbers members, ends;
  for (const Point& point : points) {
    members.insert(members.end(), point.columns.begin(), point.columns.end());
    ends.push_back(static_cast<double>(members.size()));
  }
  const Value path = Value::record({{"members", members}, {"ends", ends}});
  return Value::record(
      {{"selected", as_positions(selected)}, {"path", points.empty() ? Value() : path}});
}

// The columns of the `count` largest coefficients; the earlier wins a tie.
std::vector<Index> largest(const Point& point, Index count) {
  std::vector<std::pair<double, Index>> ranked;
  for (size_t k = 0; k < point.columns.size(); ++k)
    ranked.emplace_back(-std::abs(point.coefficients[k]), point.columns[k]);
  std::ranges::sort(ranked);
  std::vector<Index> columns;
  for (Index k = 0; k < std::min(count, std::ssize(ranked)); ++k)
    columns.push_back(ranked[k].second);
  return columns;
}

// Least-angle steps need every correlation exactly, and so have no use for one.
std::optional<Sketch> sketch_for(const Value& request, const Frame& frame, const Context& context) {
  if (request["rule"]["kind"].text() == "leastAngle") return {};
  return Sketch(frame, std::ssize(request["response"].numbers()), context);
}

// `rule` is SelectionRule in lib/stability/operations.ts.
Value select_on(const std::optional<Sketch>& sketch, const Sample& sample, const Value& rule,
                const Context& context) {
  if (!sketch) {
    const LeastAnglePath path =
        least_angle_path(sample, rule["stepwise"].boolean(), rule["steps"].integer(), context);
    return write_selection(path.moving, path.points);
  }
  const GridPath path = grid_path(*sketch, sample, rule["settings"], context);
  require(!path.points.empty(), "a penalty");
  if (rule["kind"].text() == "grid")
    return write_selection(path.points.back().columns, path.points);
  return write_selection(largest(path.points.back(), rule["count"].integer()), {});
}

Value select(const Value& request, const Context& context) {
  const Frame frame(request["columns"]);
  return select_on(sketch_for(request, frame, context), whole_sample(request, frame, context),
                   request["rule"], context);
}

Value reselect(const Value& request, const Context& context) {
  const Frame frame(request["columns"]);
  const Span response = request["response"].numbers();
  const std::optional<Sketch> sketch = sketch_for(request, frame, context);
  return run_folds(request["folds"], context, [&](const Value& fold, const Context& quiet) {
    const Sample sample(frame, response, fold.numbers(std::ssize(response)), quiet);
    return select_on(sketch, sample, request["rule"], quiet);
  });
}

const Operation least_angle_operation("lasso.leastAngle", least_angle);
const Operation grid_operation("lasso.grid", grid);
const Operation select_operation("lasso.select", select);
const Operation reselect_operation("lasso.reselect", reselect);

}  // namespace
}  // namespace statboost::lasso
