#pragma once

#include <cmath>

#include "core/parallel.h"

namespace statboost {

// The weighted sum of score(row), for finding where a likelihood peaks. A sum that is within
// rounding of 0 is returned as 0, which ends the search for its root.
template <class Score>
double total_score(Span weights, const Context& context, Score score) {
  const Blocks blocks(std::ssize(weights));
  Numbers sums(blocks.count()), sizes(blocks.count());
  parallel_for(context, blocks.count(), 40 * static_cast<double>(weights.size()), [&](Index block) {
    double sum = 0, size = 0;
    for (Index row = blocks[block].begin; row < blocks[block].end; ++row) {
      const double term = weights[row] > 0 ? weights[row] * score(row) : 0;
      sum += term;
      size += std::abs(term);
    }
    sums[block] = sum;
    sizes[block] = size;
  });
  double sum = 0, size = 0;
  for (Index block = 0; block < blocks.count(); ++block) {
    sum += sums[block];
    size += sizes[block];
  }
  return std::abs(sum) < 1e-13 * size ? 0 : sum;
}

}  // namespace statboost
