#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <span>
#include <vector>

namespace statboost {

using Index = std::ptrdiff_t;
using Span = std::span<const double>;
using Numbers = std::vector<double>;

// The rows or columns from `begin` up to, but without, `end`.
struct Range {
  Index begin;
  Index end;
  Index size() const { return end - begin; }
};

// Calls visit(part) on consecutive parts of `range`, each of at most `batch`.
template <class Visit>
void for_batches(Range range, Index batch, Visit visit) {
  for (Index begin = range.begin; begin < range.end; begin += batch) {
    visit(Range{begin, std::min(range.end, begin + batch)});
  }
}

inline constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
inline constexpr Index kLargestIndex = std::numeric_limits<int>::max();

}  // namespace statboost
