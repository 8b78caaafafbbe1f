#pragma once

#include "core/types.h"

// What the families for classes share.
namespace statboost {

// Beyond this a probability is within rounding of 0 or 1.
inline constexpr double kLargestLogit = 36;

inline double doubled_and_capped(double f) {
  // In this form it compiles to two instructions, and a missing f stays missing.
  const double raised = -kLargestLogit > f ? -kLargestLogit : f;
  return 2 * (kLargestLogit < raised ? kLargestLogit : raised);
}

// For y of 0 and 1. Both throw unless each class has some weight.
double share_of_second_class(Span y, Span weights);
double log_odds_of_second_class(Span y, Span weights);

// The second class's probability where f is half its log-odds.
Numbers half_logit_probabilities(Span f);

// The response's classes as positions, checked against their number.
std::vector<int> class_positions(Span y, Index levels);

}  // namespace statboost
