#pragma once

#include "tree/search.h"

namespace statboost {

// A rule on another covariate that mimics a split.
struct Surrogate {
  Rule rule;
  // The weight it sends the same way, from 0 for following the heavier child to 1 for all.
  double agreement = 0;
};

// The best surrogate on `variable` for the split of `node`; its agreement is 0 if there is none.
// Quickest when both children have their histograms.
Surrogate find_surrogate(const Grower& grower, const RowStatistics& statistics, Search& search,
                         Index node, Index variable);

// Places a cut halfway between its values. A number on it goes up, and an ordered level down.
Rule halfway_rule(Cut cut, const Variable& variable);

}  // namespace statboost
