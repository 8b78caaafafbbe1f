#pragma once

#include "boost/competition.h"
#include "boost/loop.h"
#include "boost/step_rule.h"
#include "distributional/conditional.h"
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
  const RowOffsets row_offsets;
  std::vector<std::unique_ptr<const BoundTerms>> bound;
};

// The predictors of all parameters under one vector of weights.
class JointFit {
 public:
  // Everything that moves, so that a copy of it is a point to return to.
  struct State {
    std::vector<Numbers> eta;
    std::vector<Index> updates;
    Numbers last_scales;  // as Position has them
    Risks risks;
  };

  // A step at the length that the step rule gave it, and the risks that it leads to.
  struct Update {
    Index parameter;
    Step step;
    double scale;
    Risks risks;
  };

  JointFit(const JointProblem& problem, const Weights& weights, const Context& context);

  // The parameter's best base-learner for its present gradient.
  Update propose(Index parameter);
  // The update's risks must be those from the present state.
  void apply(const Update& update);
  // The risks if that step were applied.
  Risks risks_after(Index parameter, const Step& step);
  // Applies update m of an earlier run, and returns its parameter.
  Index replay(const Path& path, Index m);
  void record(Path& path) const;
  // Applies the update, and adds it to the path.
  void take(const Update& update, Path& path);

  // The constants of the law that ignores every column but the offsets, to compare the fit with.
  Numbers baseline() const;
  // For each parameter, a Doubt or null.
  Value doubts(const Path& path);
  // For each parameter, Learner::describe() of each term.
  Value smoothing() const;

  const JointProblem& problem;
  const StepRule rule;
  const Numbers offsets;
  State state;
  Stabilisation stabilisation;

 private:
  Conditional conditional(Index parameter, Conditional::Finds finds) const;
  void find_gradient(Index parameter);
  // A predictor before any update.
  Numbers start_of(Index parameter) const;

  Weights weights_;
  const Context& context_;
  std::vector<std::unique_ptr<Competition>> competitions_;
  std::vector<std::unique_ptr<Conditional>> losses_;
  std::vector<std::unique_ptr<StepControl>> controls_;
  Numbers gradient_, stabilised_, trial_;
};

// Whose turn it is when each parameter has had `updates` of its `counts`; -1 at the end.
Index next_in_cycle(const std::vector<Index>& updates, const std::vector<Index>& counts);

// LssMethod in lib/models/lss/operations.ts lists the kinds.
std::unique_ptr<Optimizer> make_joint_optimizer(const Value& method, JointFit& fit);

}  // namespace statboost::lss
