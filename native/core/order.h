#pragma once

#include <algorithm>

#include "core/context.h"

namespace statboost {

// Sorts upwards. Millions of items take long enough that it must heed a cancellation.
template <class Item>
void sort_rising(std::vector<Item>& items) {
  unsigned comparisons = 0;
  std::sort(items.begin(), items.end(), [&comparisons](const Item& left, const Item& right) {
    if (++comparisons % 65536 == 0) check_current();
    return left < right;
  });
}

// The positions of `values`, none of them missing, from the least to the greatest. Ties keep their
// order.
std::vector<Index> rising_order(Span values);

}  // namespace statboost
