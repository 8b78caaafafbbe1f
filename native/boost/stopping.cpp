#include <set>

#include "boost/loop.h"

namespace statboost {
namespace {

Stopping rising_risk(const Value&) {
  return [](const Path& path) {
    const Numbers& risk = path.held_out_risk;
    return risk.size() > 1 && risk.back() > risk[risk.size() - 2];
  };
}

Stopping distinct_learners(const Value& description) {
  return [count = description["count"].integer(1),
          seen = std::set<Index>()](const Path& path) mutable {
    seen.insert(path.steps.back().learner);
    return std::ssize(seen) >= count;
  };
}

const StoppingKind rising_kind("risingRisk", rising_risk);
const StoppingKind distinct_kind("distinctLearners", distinct_learners);

}  // namespace
}  // namespace statboost
