#include "basis/spline.h"

#include <algorithm>
#include <cmath>

#include "core/error.h"

namespace statboost {

Spline::Spline(Span knots, Index degree, Outside outside)
    : degree_(degree),
      order_(std::max<Index>(4, degree + 1)),
      intervals_(std::ssize(knots) - 2 * degree - 1),
      outside_(outside) {
  require(degree >= 0 && degree <= kHighestDegree && intervals_ >= 1 && intervals_ <= kMostKnots,
          "a spline of a usable degree and number of knots");
  const auto finite = [](double knot) { return std::isfinite(knot); };
  require(std::ranges::all_of(knots, finite) && std::ranges::is_sorted(knots), "rising knots");
  breaks_.assign(knots.begin() + degree, knots.end() - degree);
  intervals_per_unit_ = static_cast<double>(intervals_) / (breaks_.back() - breaks_.front());
  require(width(0) > 0 && width(intervals_ - 1) > 0 && std::isnormal(intervals_per_unit_),
          "knots apart from the boundaries");
  table_.resize(pieces() * order_ * order_);
  for (Index interval = 0; interval < intervals_; ++interval) tabulate_interval(knots, interval);
  tabulate_continuations();
}

// De Boor's recurrence, on polynomials in t in place of numbers.
void Spline::tabulate_interval(Span knots, Index interval) {
  const Index left = interval + degree_;
  double* splines = &table_[interval * order_ * order_];
  splines[0] = 1;
  Numbers raised(order_ * order_);
  for (Index degree = 1; degree <= degree_; ++degree) {
    std::ranges::fill(raised, 0);
    for (Index j = 0; j < degree; ++j) {
      const double low = knots[left + j + 1 - degree];
      const double high = knots[left + j + 1];
      if (high == low) continue;
      // The share (x - low) / (high - low) of spline j goes to the next, and the rest stays.
      const double start = (knots[left] - low) / (high - low);
      const double slope = width(interval) / (high - low);
      for (Index k = 0; k < degree; ++k) {
        const double coefficient = splines[j * order_ + k];
        raised[j * order_ + k] += (1 - start) * coefficient;
        raised[j * order_ + k + 1] -= slope * coefficient;
        raised[(j + 1) * order_ + k] += start * coefficient;
        raised[(j + 1) * order_ + k + 1] += slope * coefficient;
      }
    }
    std::ranges::copy(raised, splines);
  }
}

void Spline::tabulate_continuations() {
  double* below = &table_[intervals_ * order_ * order_];
  double* above = below + order_ * order_;
  for (Index j = 0; j <= degree_; ++j) {
    std::copy_n(polynomials(0) + j * order_, 2, below + j * order_);
    for (Index k = 0; k <= degree_; ++k) {
      const double coefficient = polynomials(intervals_ - 1)[j * order_ + k];
      above[j * order_] += coefficient;
      above[j * order_ + 1] += static_cast<double>(k) * coefficient;
    }
  }
}

Spline::Location Spline::locate(double x) const {
  const Index last = intervals_ - 1;
  if (!(x >= breaks_.front())) {
    if (std::isnan(x)) return {0, x};
    if (outside_ == Outside::clamp) return {0, 0};
    return {intervals_, (x - breaks_.front()) / width(0)};
  }
  if (x >= breaks_.back()) {
    if (outside_ == Outside::clamp || x == breaks_.back()) return {last, 1};
    return {intervals_ + 1, (x - breaks_.back()) / width(last)};
  }
  // Equally spaced knots make the guess right but for rounding.
  Index piece = std::min(last, static_cast<Index>((x - breaks_.front()) * intervals_per_unit_));
  if (x < breaks_[piece] || x >= breaks_[piece + 1]) {
    piece = std::ranges::upper_bound(breaks_, x) - breaks_.begin() - 1;
  }
  return {piece, (x - breaks_[piece]) / width(piece)};
}

void Spline::evaluate(Location location, double* values) const {
  const double* polynomial = polynomials(location.piece);
  for (Index j = 0; j <= degree_; ++j, polynomial += order_) {
    double value = 0;
    for (Index k = degree_; k >= 0; --k) value = value * location.place + polynomial[k];
    values[j] = value;
  }
}

Numbers Spline::row(double x, Index derivative) const {
  const auto [piece, place] = locate(x);
  Numbers result(size());
  for (Index j = 0; j <= degree_; ++j) {
    double value = 0;
    for (Index k = degree_; k >= derivative; --k) {
      double coefficient = polynomials(piece)[j * order_ + k];
      for (Index d = 0; d < derivative; ++d) {
        coefficient *= static_cast<double>(k - d) / width(first(piece));
      }
      value = value * place + coefficient;
    }
    result[first(piece) + j] = value;
  }
  return result;
}

}  // namespace statboost
