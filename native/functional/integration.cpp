#include <cmath>

#include "core/matrix.h"
#include "core/operation.h"
#include "core/order.h"
#include "core/parallel.h"
#include "core/sizes.h"

namespace statboost {
namespace {

// Writes the trapezoid weights of `points`, which are in rising order of `places`. `before` and
// `after` stand in for the neighbours of the first and the last.
void trapezoid(Span places, const std::vector<Index>& points, double before, double after,
               double* weights) {
  for (size_t k = 0; k < points.size(); ++k) {
    const double left = k > 0 ? places[points[k - 1]] : before;
    const double right = k + 1 < points.size() ? places[points[k + 1]] : after;
    weights[points[k]] = (right - left) / 2;
  }
}

void trapezoid(Span places, const std::vector<Index>& points, double* weights) {
  if (points.empty()) return;
  trapezoid(places, points, places[points.front()], places[points.back()], weights);
}

bool evenly_spaced(Span grid, const std::vector<Index>& order) {
  const double first = grid[order.front()], last = grid[order.back()];
  const double gap = (last - first) / static_cast<double>(order.size() - 1);
  // Wide enough for a grid printed to six digits, in any unit.
  const double tolerance = std::max(2.2e-6 * (last - first), 4 * kEpsilon * std::abs(last));
  for (size_t k = 1; k < order.size(); ++k) {
    const double error = std::abs(grid[order[k]] - grid[order[k - 1]] - gap);
    if (error > std::min(tolerance, gap / 100)) return false;
  }
  return true;
}

Numbers weights_on_grid(Span grid, const std::vector<Index>& order, const std::string& rule) {
  require(order.size() >= 2, "a grid of at least two points");
  Numbers weights(grid.size(), grid[order[1]] - grid[order[0]]);
  if (rule == "left") {
    for (size_t k = 1; k < order.size(); ++k) {
      weights[order[k]] = grid[order[k]] - grid[order[k - 1]];
    }
  } else if (rule == "trapezoid" || !evenly_spaced(grid, order)) {
    trapezoid(grid, order, weights.data());
  }
  return weights;
}

Value grid_weights(const Value& request, const Context&) {
  const Span grid = request["grid"].numbers();
  return weights_on_grid(grid, rising_order(grid), request["rule"].text());
}

// For curves on one grid. A gap weighs nothing, and its neighbours share what it would have had.
Value curve_weights(const Value& request, const Context& context) {
  Matrix curves = read_matrix(request["curves"]);
  const Span grid = request["grid"].numbers(curves.cols());
  const std::vector<Index> order = rising_order(grid);
  const Numbers complete = weights_on_grid(grid, order, "riemann");
  const double below = 2 * grid[order[0]] - grid[order[1]];
  const double above = 2 * grid[order.back()] - grid[order[order.size() - 2]];
  for (Index curve = 0; curve < curves.rows(); ++curve) {
    context.check();
    std::vector<Index> seen = order;
    std::erase_if(seen, [&](Index point) { return std::isnan(curves(curve, point)); });
    Numbers weights = seen.size() == order.size() ? complete : Numbers(grid.size());
    if (!seen.empty() && seen.size() < order.size()) {
      trapezoid(grid, seen, seen[0] == order[0] ? grid[seen[0]] : below,
                seen.back() == order.back() ? grid[seen.back()] : above, weights.data());
    }
    curves.row(curve) = as_vector(weights);
  }
  return write_matrix(curves);
}

// For curves that each have their own points, in any order.
Value point_weights(const Value& request, const Context&) {
  const Span times = request["times"].numbers();
  std::vector<std::vector<Index>> curves(request["curves"].integer());
  const std::vector<Index> id = request["id"].integers(0, std::ssize(curves) - 1);
  require(id.size() == times.size(), "a curve for each point");
  for (Index point : rising_order(times)) curves[id[point]].push_back(point);
  Numbers weights(times.size());
  for (const auto& points : curves) trapezoid(times, points, weights.data());
  return weights;
}

Value::List columns_of(const Matrix& matrix) {
  Value::List columns;
  for (Index j = 0; j < matrix.cols(); ++j) columns.emplace_back(as_numbers(matrix.col(j)));
  return columns;
}

// The integral of each curve, less `centre`, against each function of `basis`.
Value integrate(const Value& request, const Context& context) {
  const auto curves = view_matrix(request["curves"]);
  const Matrix basis = read_matrix(request["basis"]);
  const auto weights = as_vector(request["weights"].numbers(curves.cols()));
  require(basis.rows() == curves.cols(), "a basis on the grid of the curves");
  const Matrix weighted = weights.asDiagonal() * basis;
  if (!request["centre"].present()) return columns_of(product(curves, weighted));
  const auto centre = as_vector(request["centre"].numbers(curves.cols()));
  Matrix integrals = Matrix::Zero(curves.rows(), basis.cols());
  const Blocks blocks(curves.rows(), 64, kLargestIndex);
  parallel_for(context, blocks.count(), static_cast<double>(curves.size()), [&](Index block) {
    const Range rows = blocks[block];
    const Matrix centred =
        curves.middleRows(rows.begin, rows.size()).rowwise() - centre.transpose();
    add_product(centred, weighted, integrals.middleRows(rows.begin, rows.size()));
  });
  return columns_of(integrals);
}

// The same over only the part of the grid that each time admits. With `id` each time belongs to
// one curve; without, to all of them.
Value integrate_history(const Value& request, const Context& context) {
  const auto curves = view_matrix(request["curves"]), basis = view_matrix(request["basis"]);
  const Span grid = request["grid"].numbers(curves.cols()), times = request["times"].numbers();
  require(basis.rows() == curves.cols(), "a basis on the grid of the curves");
  const Numbers weights = weights_on_grid(grid, rising_order(grid), "left");
  const Value& limits = request["limits"];
  const bool given = limits.type() == Value::Type::numbers;
  const Span admitted =
      given ? limits.numbers(checked_product(curves.cols(), std::ssize(times))) : Span();
  const bool strict = !given && limits.text() == "s<t";
  const std::string& standard = request["standard"].text();
  const bool own_times = request["id"].present();
  const auto id = own_times ? request["id"].integers(0, curves.rows() - 1) : std::vector<Index>();
  require(!own_times || id.size() == times.size(), "a curve for each point");

  const Index each = own_times ? 1 : curves.rows();
  std::vector<std::span<double>> integrals;
  for (const Value& column : request["into"].list())
    integrals.push_back(column.room(checked_product(each, std::ssize(times))));
  require(std::ssize(integrals) == basis.cols(), "room for each integral");
  Vector window(curves.cols());
  for (Index k = 0; k < std::ssize(times); ++k) {
    context.check();
    for (Index j = 0; j < window.size(); ++j) {
      const bool inside = given    ? admitted[k * window.size() + j] != 0
                          : strict ? grid[j] < times[k]
                                   : grid[j] <= times[k];
      window[j] = inside ? weights[j] : 0;
    }
    if (standard == "time") window /= times[k];
    if (const double length = window.sum(); standard == "length" && length > 0) window /= length;
    if (own_times) {
      window = window.cwiseProduct(curves.row(id[k]).transpose());
      for (Index j = 0; j < basis.cols(); ++j) integrals[j][k] = basis.col(j).dot(window);
    } else {
      const Matrix part = product(curves, window.asDiagonal() * basis);
      for (Index j = 0; j < basis.cols(); ++j)
        std::copy_n(part.col(j).data(), each, integrals[j].data() + k * each);
    }
  }
  return {};
}

const Operation grid_operation("functional.gridWeights", grid_weights);
const Operation curve_operation("functional.curveWeights", curve_weights);
const Operation point_operation("functional.pointWeights", point_weights);
const Operation integral_operation("functional.integrate", integrate);
const Operation history_operation("functional.integrateHistory", integrate_history);

}  // namespace
}  // namespace statboost
