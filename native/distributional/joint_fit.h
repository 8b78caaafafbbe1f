#pragma once

#include "boost/competition.h"
#include "boost/loop.h"
#include "distributional/distribution.h"
#include "distributional/stabilisation.h"

namespace statboost::lss {

// A distributional model on its training rows: LssProblem in lib/models/lss/operations.ts. It can
// be fitted any number of times, under different weights and on several threads at once.
struct JointProblem {
  // Borrows the request.
  JointProblem(const Value& request, const Context& context);

  Index parameters() const { return distribution->parameters(); }
  // A path numbers the base-learners of all parameters in one run. These go there and back.
  Step to_path(Index parameter, Step step) const;
  std::pair<Index, Step> from_path(Step step) const;

  const Value& request;
  const Frame frame;
  const Response response;
  const Span weights;
  const std::unique_ptr<const Distribution> distribution;
  std::vector<std::unique_ptr<const BoundTerms>> bound;
};

// The predictors of all parameters under one vector of weights.
class JointFit {
 public:
  // Everything that moves, so that a copy of it is a point to return to.
  struct State {
    std::vector<Numbers> eta;
    std::vector<Index> updates;
  };

  JointFit(const JointProblem& problem, const Weights& weights, const Context& context);

  // The parameter's best base-learner for its present gradient, times its step length.
  Step propose(Index parameter);
  void apply(Index parameter, const Step& step);
  Risks risks();
  // The risks if that step were applied.
  Risks risks_after(Index parameter, const Step& step);
  void record(Path& path, const Risks& risks) const;

  // For each parameter, Learner::describe() of each term.
  Value smoothing() const;

  const JointProblem& problem;
  const Numbers offsets;
  State state;
  Stabilisation stabilisation;

 private:
  Risks evaluate(Index parameter, Span eta, bool gradient);

  Weights weights_;
  const Context& context_;
  std::vector<std::unique_ptr<Competition>> competitions_;
  Numbers gradient_, trial_;
};

// Whose turn it is when each parameter has had `updates` of its `counts`; -1 at the end.
Index next_in_cycle(const std::vector<Index>& updates, const std::vector<Index>& counts);

// LssMethod in lib/models/lss/operations.ts lists the kinds.
std::unique_ptr<Optimizer> make_joint_optimizer(const Value& method, JointFit& fit);

}  // namespace statboost::lss
