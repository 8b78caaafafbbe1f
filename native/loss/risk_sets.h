#pragma once

#include "data/follow_up.h"
#include "loss/loss.h"

namespace statboost {

// A sum that keeps what it rounds off (Knuth's two-sum). Under late entry large hazards are taken
// out of a running sum again, and must leave the small ones behind.
class CompensatedSum {
 public:
  void operator+=(double term) {
    const double sum = high_ + term, taken = sum - high_;
    low_ += (high_ - (sum - taken)) + (term - taken);
    high_ = sum;
  }
  double operator-(const CompensatedSum& other) const {
    return (high_ - other.high_) + (low_ - other.low_);
  }

 private:
  double high_ = 0, low_ = 0;
};

// The risk sets of Cox's model. The response is time and status, and may go on with each row's
// start and then its stratum. After one sort, all of them take one running sum.
class RiskSets {
 public:
  RiskSets(const Value& family, const Response& response);

  // At one tie: the weight of its events, and the weighted hazard of all who are at risk. Under
  // Efron's ties that is the harmonic mean over the events.
  struct Jump {
    double events = 0, hazard = 0;

    // Of the cumulative baseline hazard.
    double rise() const { return events > 0 ? events / hazard : 0; }
  };
  struct Jumps {
    std::vector<Jump> at;
    // Under Efron's ties, the part of each rise that the tied events themselves are not there for.
    Numbers spared;
    double logarithms = 0;  // of the hazard at risk, summed over the events
  };
  Jumps jumps(Span hazards, Span weights) const;

  const Span times, events;
  const FollowUp follow_up;

 private:
  template <class Sum>
  void sweep(Span hazards, Span weights, std::vector<Jump>& jumps) const;

  bool efron_;
};

}  // namespace statboost
