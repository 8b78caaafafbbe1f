#pragma once

#include "boost/terms.h"
#include "loss/loss.h"

namespace statboost {

// The history of a fit. The risks and states have an entry for the start and one after each step.
struct Path {
  // Path in binding.d.ts. The steps are still to be checked against their terms.
  static Path read(const Value& value);
  // Without `with_parameters` the steps keep only their base-learner, which is all a fold needs.
  Value write(bool with_parameters = true) const;

  Index iterations() const { return std::ssize(steps); }
  bool started() const { return !risk.empty(); }
  // Throws Diverged if the risk is not finite.
  void record(const Risks& risks, bool with_held_out, Numbers state);

  std::vector<Step> steps;
  Numbers risk;
  Numbers held_out_risk;  // empty without held-out weights
  std::vector<Numbers> states;
};

// The first `iteration` steps of the request's path, checked against `terms`.
std::vector<Step> read_steps(const Value& request, const Terms& terms);

}  // namespace statboost
