// The columns of a formula's bs() and ns(), each of which is a curve on the B-splines.

#include <array>
#include <cmath>

#include "basis/natural.h"
#include "core/operation.h"

namespace statboost {
namespace {

// Beyond a boundary it goes on as a straight line, or as the polynomial of its last interval.
Value curve(const Value& request, const Context&) {
  const Span knots = request["knots"].numbers(), values = request["values"].numbers();
  const Index degree = request["degree"].integer(1, Spline::kHighestDegree);
  const Spline spline(knots, degree, Spline::Outside::linear);
  const Span coefficients = request["coefficients"].numbers(spline.size());
  const bool straight = request["straight"].boolean();
  std::array<double, Spline::kHighestDegree + 1> splines{};
  Numbers result(values.size());
  std::ranges::transform(values, result.begin(), [&](double x) {
    if (!std::isfinite(x)) return x;
    Spline::Location location = spline.locate(x);
    const Index first = spline.first(location.piece);
    if (!straight && first != location.piece) {
      location = {first, location.place < 0 ? location.place : 1 + location.place};
    }
    spline.evaluate(location, splines.data());
    double sum = 0;
    for (Index j = 0; j <= degree; ++j) sum += splines[j] * coefficients[first + j];
    return std::isnan(sum) ? kInfinity : sum;
  });
  return result;
}

Value natural(const Value& request, const Context&) {
  const Span knots = request["knots"].numbers();
  const Spline spline(knots, 3, Spline::Outside::linear);
  const Index first = request["first"].integer(0, 1);
  return write_matrix(natural_combinations(spline, knots.front(), knots.back(), first));
}

const Operation curve_operation("basis.curve", curve);
const Operation natural_operation("basis.natural", natural);

}  // namespace
}  // namespace statboost
