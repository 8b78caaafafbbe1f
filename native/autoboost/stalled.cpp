#include <cmath>

#include "boost/loop.h"

namespace statboost {
namespace {

// Ends once the held-out risk has not fallen by the share `tolerance` for `least` iterations and
// half as many again as it took to get there.
Stopping stalled(const Value& description) {
  return [least = description["least"].integer(1), tolerance = description["tolerance"].number(),
          best = Index{0}](const Path& path) mutable {
    const Numbers& risk = path.held_out_risk;
    require(!risk.empty(), "a held-out risk to stop by");
    const Index now = path.iterations();
    // A log-likelihood has no natural zero, so the fall so far may be the smaller yardstick.
    const double size = std::min(std::abs(risk[best]), risk[0] - risk[best]);
    if (risk[now] < risk[best] - tolerance * size) best = now;
    return now >= best + best / 2 + least;
  };
}

const StoppingKind kind("stalled", stalled);

}  // namespace
}  // namespace statboost
