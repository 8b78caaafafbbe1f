#include "functional/smoother.h"

#include "basis/penalty.h"
#include "basis/spline.h"
#include "core/decomposition.h"
#include "core/order.h"
#include "data/quantile.h"
#include "functional/gcv.h"

namespace statboost {
namespace {

constexpr Index kSmallestAdaptive = 8;
constexpr Index kLocalWeights = 5;

// Cubic B-splines. On a cycle the last three are the first three again.
struct Cubics {
  Cubics(Numbers given, bool cyclic)
      : knots(std::move(given)), cyclic(cyclic), spline(knots, 3, Spline::Outside::linear) {}

  Index size() const { return spline.size() - (cyclic ? 3 : 0); }

  // Calls visit(column, value) for the splines that are not 0 at x.
  template <class Visit>
  void at(double x, Visit visit) const {
    const double start = knots[3], period = knots[knots.size() - 4] - start;
    if (cyclic && (x < start || x > start + period)) x -= period * std::floor((x - start) / period);
    const Spline::Location location = spline.locate(x);
    double values[4];
    spline.evaluate(location, values);
    for (Index j = 0; j < 4; ++j) visit((spline.first(location.piece) + j) % size(), values[j]);
  }

  double value(double x, const double* coefficients) const {
    double sum = 0;
    at(x, [&](Index column, double entry) { sum += entry * coefficients[column]; });
    return sum;
  }

  Numbers knots;
  bool cyclic;
  Spline spline;
};

// `size` splines on equally spaced knots, over a range widened by a thousandth at each end.
Cubics even_cubics(double low, double high, Index size) {
  const double margin = (high - low) / 1000;
  const double gap = (high - low + 2 * margin) / static_cast<double>(size - 3);
  Numbers knots;
  for (Index k = -3; k <= size; ++k) knots.push_back(low - margin + static_cast<double>(k) * gap);
  return {knots, false};
}

Cubics short_cubics(Span sorted) {
  Numbers knots(4, sorted.front());
  for (double probability : {1.0 / 3, 2.0 / 3}) {
    const double knot = sorted_quantile(sorted, probability);
    if (knot > knots.back() && knot < sorted.back()) knots.push_back(knot);
  }
  knots.insert(knots.end(), 4, sorted.back());
  return {knots, false};
}

Cubics cyclic_cubics(Numbers places, Index count, const Value& ends) {
  if (ends.present()) {
    places.insert(places.begin(), ends.numbers(2)[0]);
    places.push_back(ends.numbers(2)[1]);
  }
  places.erase(std::unique(places.begin(), places.end()), places.end());
  const Index intervals = std::max<Index>(3, std::min(count, std::ssize(places)) - 1);
  Numbers knots;
  for (Index k = -3; k <= intervals + 3; ++k) {
    const Index turns = k < 0 ? -1 : k > intervals;
    const double share =
        static_cast<double>(k - turns * intervals) / static_cast<double>(intervals);
    knots.push_back(sorted_quantile(places, share) +
                    static_cast<double>(turns) * (places.back() - places.front()));
  }
  return {knots, true};
}

// The integral of the squared second derivative, which is a broken line.
Matrix curvature_penalty(const Cubics& basis) {
  const auto bends = [&](double x) {
    const Numbers row = basis.spline.row(x, 2);
    Vector folded = Vector::Zero(basis.size());
    for (Index j = 0; j < std::ssize(row); ++j) folded[j % basis.size()] += row[j];
    return folded;
  };
  Matrix penalty = Matrix::Zero(basis.size(), basis.size());
  for (size_t k = 3; k + 4 < basis.knots.size(); ++k) {
    const double width = basis.knots[k + 1] - basis.knots[k];
    // Two Gauss points are exact for it.
    for (double side : {-1.0, 1.0}) {
      const Vector row = bends(basis.knots[k] + width * (1 + side / std::sqrt(3.0)) / 2);
      penalty += width / 2 * product(row, row.transpose());
    }
  }
  return penalty;
}

// Squared second differences, under weights that themselves vary smoothly along the curve.
std::vector<Matrix> adaptive_penalties(Index size) {
  const Matrix differences = difference_matrix(size, 2, false);
  const Cubics local = even_cubics(1, static_cast<double>(size - 2), kLocalWeights);
  std::vector<Matrix> penalties(kLocalWeights, Matrix::Zero(size, size));
  for (Index j = 0; j < size - 2; ++j) {
    const Matrix squared = product(differences.row(j).transpose(), differences.row(j));
    local.at(static_cast<double>(j + 1), [&](Index k, double w) { penalties[k] += w * squared; });
  }
  return penalties;
}

LeastSquares least_squares(const Cubics& basis, Span times, Span values) {
  Matrix gram = Matrix::Zero(basis.size(), basis.size());
  Vector projection = Vector::Zero(basis.size());
  for (size_t k = 0; k < times.size(); ++k) {
    check_current();
    basis.at(times[k], [&](Index row, double left) {
      projection[row] += left * values[k];
      basis.at(times[k], [&](Index column, double right) { gram(row, column) += left * right; });
    });
  }
  LeastSquares result{gram, PivotedCholesky(gram).solve(projection), 0, std::ssize(times)};
  for (size_t k = 0; k < times.size(); ++k) {
    result.squares += std::pow(values[k] - basis.value(times[k], result.solution.data()), 2);
  }
  return result;
}

// With fewer times than splines, the flattest of the exact fits.
Vector without_penalty(const LeastSquares& problem) {
  const Index size = problem.gram.rows();
  if (PivotedCholesky(problem.gram).rank() == size) return problem.solution;
  const Matrix differences = difference_matrix(size, 1, false);
  return PivotedCholesky(problem.gram + 1e-9 * product(differences.transpose(), differences), 0)
      .solve(product(problem.gram, problem.solution));
}

}  // namespace

Value smooth_curve(Span times, Span values, Index size, const Value& control,
                   const Context& context) {
  Numbers sorted(times.begin(), times.end());
  sort_rising(sorted);
  if (sorted.empty() || sorted.front() == sorted.back()) {
    fail("BAD_DATA",
         "A smooth offset needs responses at two or more times; use offset: \"scalar\".");
  }
  const bool cyclic = control["cyclic"].boolean(), adaptive = size >= kSmallestAdaptive;
  const Cubics basis = cyclic     ? cyclic_cubics(sorted, size, control["period"])
                       : adaptive ? even_cubics(sorted.front(), sorted.back(), size)
                                  : short_cubics(sorted);
  // The splines sum to 1 and no penalty acts on a constant, so the mean can be set aside.
  const double mean = as_vector(values).mean();
  const LeastSquares problem =
      least_squares(basis, times, as_numbers(as_vector(values).array() - mean));
  const Vector coefficients = cyclic     ? fit_by_gcv(problem, {curvature_penalty(basis)}, context)
                              : adaptive ? fit_by_gcv(problem, adaptive_penalties(size), context)
                                         : without_penalty(problem);
  return Value::record({{"kind", "spline"},
                        {"knots", basis.knots},
                        {"cyclic", cyclic},
                        {"coefficients", as_numbers(coefficients.array() + mean)}});
}

Numbers evaluate_curve(const Value& curve, Span times) {
  const Span knots = curve["knots"].numbers();
  const Cubics basis(Numbers(knots.begin(), knots.end()), curve["cyclic"].boolean());
  const Span coefficients = curve["coefficients"].numbers(basis.size());
  Numbers values;
  for (double time : times) values.push_back(basis.value(time, coefficients.data()));
  return values;
}

}  // namespace statboost
