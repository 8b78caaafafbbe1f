#pragma once

#include "core/types.h"

namespace statboost {

// Who is at risk when. A row is at risk in its own stratum, after its start and up to its time.
struct FollowUp {
  // Without `starts` every row is at risk from the outset, and without `codes` there is one
  // stratum.
  explicit FollowUp(Span times, Span starts = {}, Span codes = {});

  // A row that joins its stratum late: its place in `order`, and the first tie that it is at risk
  // at.
  struct Entry {
    Index tie, place;
    auto operator<=>(const Entry&) const = default;
  };

  std::span<const Index> rows_of(Index tie) const {
    return std::span(order).subspan(ties[tie].begin, ties[tie].size());
  }
  // The part of `order` that a stratum takes.
  Range places_of(Range stratum) const {
    return {ties[stratum.begin].begin, ties[stratum.end - 1].end};
  }

  std::vector<Index> order;    // the rows by stratum, and then by time
  std::vector<Range> ties;     // the runs of `order` that share both
  std::vector<Range> strata;   // the runs of `ties` that share a stratum
  std::vector<Entry> entries;  // by tie
};

// Throws unless an event has a positive weight.
void require_event(Span events, Span weights);

// For an event 1 / G(time), at most `cap`, where G is Kaplan and Meier's estimate of staying
// uncensored, with the censorings at that very time. Other rows get 0, as do those of weight 0.
Numbers censoring_weights(const FollowUp& follow_up, Span events, Span weights, double cap);

}  // namespace statboost
