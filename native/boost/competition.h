#pragma once

#include "boost/terms.h"

namespace statboost {

class Screen;

// The base-learners of one predictor, prepared for one vector of weights, and the choice among
// them.
class Competition {
 public:
  // Borrows both.
  Competition(const BoundTerms& bound, Span weights, const Context& context);
  ~Competition();

  // Fits every base-learner to the negative gradient and returns `length` times the best fit.
  // The first wins a tie. Throws Diverged if the gradient is not finite.
  Step select(Span gradient, double length);
  // The same from X'Wu alone. All terms must have bases.
  Step select_from_projection(Span projection, double length);

  // Each base-learner's fall in squared error at the last selection; approximate for those that
  // could not have won.
  Span gains() const { return gains_; }
  const Learner& learner(Index term) const { return *learners_[term]; }
  Learner& learner(Index term) { return *learners_[term]; }
  // Null if every term is projected in every iteration.
  Screen* screen() { return screen_.get(); }
  // Learner::describe() of each term.
  Value describe() const;

  const BoundTerms& bound;
  const Span weights;

 private:
  Evidence evidence(Index term, Span gradient, Span projection) const;
  void score(const std::vector<Index>& terms, Span gradient, Span projection);
  std::vector<Index> contenders();
  Step best_step(Span gradient, Span projection, double length);

  Context context_;
  bool unit_weights_;
  double scoring_work_ = 0;
  std::vector<std::unique_ptr<Learner>> learners_;
  std::unique_ptr<Screen> screen_;
  Numbers gains_, weighted_, projection_, scratch_;
};

// The fit has left the finite numbers. The loop adds the iteration and the advice.
struct Diverged {};

}  // namespace statboost
