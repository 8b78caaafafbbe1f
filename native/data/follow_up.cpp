#include "data/follow_up.h"

#include <cmath>

#include "core/operation.h"
#include "core/order.h"
#include "data/weights.h"

namespace statboost {

namespace {

std::vector<Index> order_within(Span times, Span codes) {
  std::vector<Index> by_time = rising_order(times);
  if (codes.empty()) return by_time;
  Numbers met;
  for (const Index row : by_time) met.push_back(codes[row]);
  std::vector<Index> order = rising_order(met);
  for (Index& place : order) place = by_time[place];
  return order;
}

}  // namespace

FollowUp::FollowUp(Span times, Span starts, Span codes) : order(order_within(times, codes)) {
  for (Index k = 0; k < std::ssize(order); ++k) {
    const bool opens = k == 0 || (!codes.empty() && codes[order[k]] != codes[order[k - 1]]);
    if (opens) strata.push_back({std::ssize(ties), std::ssize(ties)});
    if (opens || times[order[k]] != times[order[k - 1]]) {
      ties.push_back({k, k});
      ++strata.back().end;
    }
    ++ties.back().end;
  }
  if (starts.empty()) return;
  Numbers tie_times;
  for (const Range tie : ties) tie_times.push_back(times[order[tie.begin]]);
  for (const Range stratum : strata) {
    const auto first = tie_times.begin() + stratum.begin, last = tie_times.begin() + stratum.end;
    const Range places = places_of(stratum);
    for (Index place = places.begin; place < places.end; ++place) {
      if (place % 65536 == 0) check_current();
      const Index row = order[place];
      require(starts[row] < times[row], "each start before its stop");
      const auto joined = std::upper_bound(first, last, starts[row]);
      if (joined != first) entries.push_back({joined - tie_times.begin(), place});
    }
  }
  sort_rising(entries);
}

void require_event(Span events, Span weights) {
  if (!(weighted_mean(events, weights) > 0))
    fail("BAD_RESPONSE", "No event has a positive weight.");
}

Numbers censoring_weights(const FollowUp& follow_up, Span events, Span weights, double cap) {
  Numbers result(events.size());
  double at_risk = total(weights), uncensored = 1;
  for (Index tie = 0; tie < std::ssize(follow_up.ties) && at_risk > 0; ++tie) {
    double leaving = 0, censored = 0;
    for (const Index row : follow_up.rows_of(tie)) {
      leaving += weights[row];
      censored += weights[row] * (1 - events[row]);
    }
    uncensored *= 1 - censored / at_risk;
    at_risk -= leaving;
    for (const Index row : follow_up.rows_of(tie)) {
      if (weights[row] * events[row] > 0) result[row] = std::min(cap, 1 / uncensored);
    }
  }
  return result;
}

namespace {

// A row that lacks its time or its status does not count, and its weight is missing.
Value weigh_censoring(const Value& request, const Context&) {
  const Span given = request["time"].numbers();
  const Span status = request["status"].numbers(std::ssize(given));
  Numbers times(given.size()), events(given.size()), complete(given.size());
  for (size_t row = 0; row < given.size(); ++row) {
    if (std::isnan(given[row] + status[row])) continue;
    times[row] = given[row];
    events[row] = status[row];
    complete[row] = 1;
  }
  Numbers weights = censoring_weights(FollowUp(times), events, complete, request["cap"].number());
  for (size_t row = 0; row < given.size(); ++row) {
    if (complete[row] == 0) weights[row] = kMissing;
  }
  return weights;
}

const Operation operation("data.censoringWeights", weigh_censoring);

}  // namespace

}  // namespace statboost
