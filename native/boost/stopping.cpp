#include <cmath>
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

// The logger's values, or without one the held-out risk.
const Numbers& watched(const Path& path, const Value& log) {
  if (!log.present()) return path.held_out_risk;
  return path.logs[log.integer(0, std::ssize(path.logs) - 1)];
}

// It looks back and keeps no count, so it is right on a path that was resumed or cut.
Stopping plateau(const Value& description) {
  return [log = description["log"], tolerance = description["tolerance"].number(),
          patience = description["patience"].integer(1),
          after_momentum = description["afterMomentum"].boolean_or(false)](const Path& path) {
    const Numbers& risk = watched(path, log);
    const Index last = std::ssize(risk) - 1;
    if (last - patience < std::max<Index>(1, after_momentum ? std::ssize(path.momentum) : 0))
      return false;
    for (Index m = last; m > last - patience; --m) {
      if (risk[m - 1] - risk[m] > tolerance * std::abs(risk[m - 1])) return false;
    }
    return true;
  };
}

Stopping reached(const Value& description) {
  return [log = description["log"], value = description["value"].number()](const Path& path) {
    return (log.present() ? watched(path, log).back() : static_cast<double>(path.iterations())) >=
           value;
  };
}

// Every part is asked every time, since some keep count.
Stopping several(const Value& description) {
  std::vector<Stopping> parts;
  for (const Value& part : description["parts"].list()) parts.push_back(read_stopping(part));
  const Index needed = description["kind"].text() == "all" ? std::ssize(parts) : 1;
  return [parts, needed](const Path& path) {
    return std::ranges::count_if(parts, [&](const Stopping& part) { return part(path); }) >= needed;
  };
}

const StoppingKind plateau_kind("plateau", plateau);
const StoppingKind reached_kind("reached", reached);
const StoppingKind any_kind("any", several);
const StoppingKind all_kind("all", several);
const StoppingKind rising_kind("risingRisk", rising_risk);
const StoppingKind distinct_kind("distinctLearners", distinct_learners);

}  // namespace
}  // namespace statboost
