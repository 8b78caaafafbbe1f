#include <cmath>

#include "core/operation.h"

namespace statboost {
namespace {

// The share of the gains, largest in size first, that may not decide alone.
constexpr double kClippedShare = 0.01;

double standardised_sum(Span gains, double cap) {
  double sum = 0, squares = 0;
  for (const double gain : gains) {
    const double share = std::clamp(gain / cap, -1.0, 1.0);
    sum += share;
    squares += share * share;
  }
  return squares > 0 ? sum / std::sqrt(squares) : 0;
}

// The sum of independent gains in standard errors: as they are, and with the largest clipped.
Value compare(const Value& request, const Context&) {
  const Span gains = request["gains"].numbers();
  Numbers sizes;
  for (const double gain : gains) {
    if (std::abs(gain) > 0) sizes.push_back(std::abs(gain));
  }
  if (sizes.empty()) return Value::record({{"plain", 0}, {"clipped", 0}, {"units", 0}});
  const auto cap =
      sizes.begin() + static_cast<Index>(kClippedShare * static_cast<double>(sizes.size()));
  std::ranges::nth_element(sizes, cap, std::greater());
  return Value::record({{"plain", standardised_sum(gains, std::ranges::max(sizes))},
                        {"clipped", standardised_sum(gains, *cap)},
                        {"units", std::ssize(sizes)}});
}

const Operation operation("autoboost.compare", compare);

}  // namespace
}  // namespace statboost
