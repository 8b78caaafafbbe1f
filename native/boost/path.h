#pragma once

#include "boost/terms.h"
#include "loss/loss.h"

namespace statboost {

// How a predictor f came about. Every iteration adds a step to it. An iteration with momentum first
// moves f towards a second model h, which has the same start and takes steps of its own.
struct History {
  // The first `iteration` iterations of the request's path, checked against `terms`.
  static History read(const Value& request, const Terms& terms);

  Index iterations() const { return std::ssize(steps); }
  bool has_momentum(Index m) const { return m < std::ssize(momentum); }
  // The share of h in iteration m, which counts from 0.
  static double pull(Index m) { return 2 / static_cast<double>(m + 2); }
  static void blend(Index m, Numbers& f, Span h);

  // Takes f and h, or any linear image of them, through iteration m. add(step, values) adds a step.
  template <class Add>
  void replay(Index m, Numbers& f, Numbers& h, Add add) const {
    if (has_momentum(m)) {
      blend(m, f, h);
      add(momentum[m], h);
    }
    add(steps[m], f);
  }
  // The same, giving the iteration's change to f.
  template <class Add>
  Numbers replay_change(Index m, Numbers& f, Numbers& h, Add add) const {
    Numbers change(f.size());
    if (has_momentum(m)) {
      for (size_t k = 0; k < f.size(); ++k) change[k] = pull(m) * (h[k] - f[k]);
    }
    add(steps[m], change);
    if (!momentum.empty()) replay(m, f, h, add);
    return change;
  }

  // Steps that sum to the last f, less its start. Without momentum they are the steps themselves.
  std::vector<Step> summands() const;
  void check(const Terms& terms) const;
  // Adds `start` to the entries of a predictor.
  void add_start(Numbers& f) const;

  // A constant for each predictor, on top of an offset that cannot take it in. Usually empty.
  Numbers start;
  std::vector<Step> steps;
  std::vector<Step> momentum;  // the steps of h, for as many iterations as had momentum
};

// A step of a term with a basis, times a factor.
Step scaled(Step step, double factor);

// All that a fit records. The risks, states and logs have an entry for the start and one after each
// step.
struct Path : History {
  // Path in binding.d.ts. The steps are still to be checked against their terms.
  static Path read(const Value& value);
  // Without `with_parameters` the steps keep only their base-learner, which is all a fold needs.
  Value write(bool with_parameters = true) const;

  bool started() const { return !risk.empty(); }
  // Throws Diverged if the risk is not finite.
  void record(const Risks& risks, bool with_held_out, Numbers state);
  // Adds an iteration's step, which the step rule has multiplied by `scale`.
  void add(Step step, double scale);
  double scale(Index m) const { return scales.empty() ? 1 : scales[m]; }
  // Forgets all that came after `count` iterations.
  void cut(Index count);

  Numbers risk;
  Numbers held_out_risk;  // empty without held-out weights
  std::vector<Numbers> states;
  Numbers step_sizes;         // the factor on nu in each step, if the optimizer varies it
  Numbers scales;             // the step rule's factor on each step; empty while all are 1
  std::vector<Numbers> logs;  // one for each logger
};

// History::read(request, terms).summands().
std::vector<Step> read_steps(const Value& request, const Terms& terms);

}  // namespace statboost
