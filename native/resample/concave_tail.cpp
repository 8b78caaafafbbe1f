#include <cmath>

#include "core/operation.h"
#include "core/root.h"

namespace statboost {
namespace {

// The largest P(X >= threshold) among the r-concave laws on 0 to `top` with a given mean, for
// r = -1/2 or -1/4 (Shah and Samworth 2013). It is reached by a law on 0 to k whose mass at i is
// proportional to (a + i)^(1/r).
Value concave_tail(const Value& request, const Context&) {
  const Index top = request["top"].integer(1);
  const Index threshold = request["threshold"].integer(-top, top);
  const double mean = request["mean"].number();
  const bool fourth_power = request["r"].number() == -0.25;
  if (static_cast<double>(threshold) < std::ceil(2 * mean - 1e-9) + 1) return 1.0;

  double largest = 0, log_shift = 0;
  for (Index last = threshold; last <= top; ++last) {
    double tail = 0;
    const auto shortfall = [&](double logarithm) {
      const double shift = std::exp(logarithm);
      double mass = 0, moment = 0, upper = 0;
      for (Index i = last; i >= 0; --i) {
        const double ratio = shift / (shift + static_cast<double>(i)), square = ratio * ratio;
        const double weight = fourth_power ? square * square : square;
        mass += weight;
        moment += weight * static_cast<double>(i);
        if (i == threshold) upper = mass;
      }
      tail = upper / mass;
      return mean - moment / mass;
    };
    log_shift = falling_root(shortfall, log_shift, 0.05, -100, 100);
    shortfall(log_shift);
    largest = std::max(largest, tail);
  }
  return largest;
}

const Operation operation("resample.concaveTail", concave_tail);

}  // namespace
}  // namespace statboost
