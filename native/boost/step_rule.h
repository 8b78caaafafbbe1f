#pragma once

#include "boost/line.h"

namespace statboost {

// StepRule in binding.d.ts.
enum class StepRule { fixed, guarded, scaled };
StepRule read_step_rule(const Value& name);

// The part of the best step along a base-learner's fit that scaled steps go by. `multiple` is the
// best multiple of that fit under squared error, which a penalty puts above 1.
double within_penalty(double multiple);

// A step as it is fixed in advance: `length` times a base-learner's fit to the negative gradient.
struct Proposal {
  Step step;
  double length;
  double gain;  // of that fit, in the units of the risk
};

// Where one predictor stands before a step.
struct Position {
  Span f;
  Span gradient;
  double risk;
  double last_scale;  // the last that was positive; 0 before the first
};

// Settles the length of each step of one predictor.
class StepControl {
 public:
  // Tries a step and returns the training risk after it. Unless `final` it must leave the position
  // and the nuisance as they are, since another try may follow.
  using Attempt = std::function<double(const Step& step, double scale, bool final)>;

  // Borrows all.
  StepControl(StepRule rule, const BoundTerms& bound, const Loss& loss, Span weights,
              const Context& context)
      : line(loss, weights, context),
        rule_(rule),
        bound_(bound),
        greatest_curvature_(loss.greatest_curvature()),
        nuisance_(!loss.state().empty()) {}

  // Multiplies the step by the factor that the rule gives it, and returns that: its scale. The last
  // attempt is always of that step.
  double settle(Proposal& proposal, const Position& position, const Attempt& attempt);

  Line line;

 private:
  bool overshoots(double before, double after);

  StepRule rule_;
  const BoundTerms& bound_;
  double greatest_curvature_;
  bool nuisance_;
};

}  // namespace statboost
