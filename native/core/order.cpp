#include "core/order.h"

#include <cmath>

namespace statboost {

std::vector<Index> rising_order(Span values) {
  std::vector<std::pair<double, Index>> pairs;
  pairs.reserve(values.size());
  for (double value : values) {
    require(!std::isnan(value), "no missing value to order by");
    pairs.emplace_back(value, std::ssize(pairs));
  }
  sort_rising(pairs);
  std::vector<Index> order(values.size());
  std::ranges::transform(pairs, order.begin(), [](const auto& pair) { return pair.second; });
  return order;
}

}  // namespace statboost
