#include "loss/classes.h"

#include <cmath>

#include "core/error.h"
#include "core/kernels.h"
#include "data/weights.h"

namespace statboost {

namespace {
constexpr Index kMostClasses = 1000;
}

double share_of_second_class(Span y, Span weights) {
  const double share = weighted_mean(y, weights);
  if (!(share > kEpsilon && share < 1 - kEpsilon)) {
    fail("BAD_RESPONSE", "Only one class of the response has a positive weight.");
  }
  return share;
}

double log_odds_of_second_class(Span y, Span weights) {
  const double share = share_of_second_class(y, weights);
  return std::log(share / (1 - share));
}

Numbers half_logit_probabilities(Span f) {
  Numbers probabilities(f.size()), unused(f.size());
  std::ranges::transform(f, probabilities.begin(), doubled_and_capped);
  kernels().logistic(probabilities.data(), probabilities.data(), unused.data(), std::ssize(f));
  return probabilities;
}

std::vector<int> class_positions(Span y, Index levels) {
  require(levels >= 2, "at least two classes");
  if (levels > kMostClasses) {
    fail("TOO_LARGE", "The response has ", levels, " classes; the limit is ", kMostClasses, ".");
  }
  std::vector<int> positions;
  for (double code : y) {
    require(code >= 0 && code < static_cast<double>(levels), "a class that exists");
    positions.push_back(static_cast<int>(code));
  }
  return positions;
}

}  // namespace statboost
