#pragma once

#include <optional>

#include "boost/cross_cache.h"
#include "core/parallel.h"

namespace statboost {

// Follows X'Wu from one iteration to the next without the rows, within a proven error, so that
// only the terms that could win need a pass over them.
//
// A step h changes the negative gradient by about -c D h, where D is the loss's curvature in each
// row. That part of the change goes through cached products X'WD X_b. What is left, e, moves the
// root of a least-squares gain by at most the W-norm of e. D and c are estimated from the
// gradients themselves; a poor estimate costs time, and never changes a result.
class Screen {
 public:
  // Whether the terms are many and long enough to repay the bookkeeping.
  static bool suits(const BoundTerms& bound);

  // Borrows all three.
  Screen(const BoundTerms& bound, Span weights, const Context& context);

  // Moves `projection` on to the new gradient. False if every term must be projected anew.
  bool follow(Span gradient, Span gains, Numbers& projection);
  // How far the root of a gain of this term may be from the one that `projection` gives.
  double radius(Index term) const { return drift_ - drift_when_exact_[term]; }
  // Tells which terms were projected exactly in this iteration, and the step that came of it.
  void record(const std::vector<Index>& projected, const Step& step);
  // Forgets the last step and what was measured after it, for a gradient that is not the next one.
  void forget() {
    step_.reset();
    changes_.clear();
  }
  // Tells that the step was taken at another length.
  void revise(const Step& step) {
    if (step_) step_ = step;
  }

  // An optimizer that passes over the rows anyway can spare follow() its own pass. If this returns
  // true, it must measure() each of Blocks(rows) on the way to the next gradient that is selected
  // on.
  bool expect_measures();
  // The arrays start at the block: the new gradient, the last one, and the step's fitted values.
  void measure(Index block, const double* gradient, double* before, const double* fitted);

 private:
  struct Change {
    double squares = 0;    // of the change in u
    double predicted = 0;  // of D h
    double product = 0;    // of the two
  };

  Change measure_change(Span gradient);
  void adopt_curvature();
  void review();

  const BoundTerms& bound_;
  Span weights_;
  const Context& context_;

  std::optional<Step> step_;
  const Blocks blocks_;
  std::vector<Change> changes_;  // of each block, once measures are expected
  Numbers gradient_, fitted_;
  double drift_ = 0;
  Numbers drift_when_exact_;

  Numbers curvature_, curved_weights_;
  std::optional<CrossCache> cache_;
  // Row by row, the sums of -h times the change in u and of h^2, whose ratio is the next curvature.
  Numbers responses_, sizes_;
  Index steps_to_calibrate_ = 0;

  // In passes over all terms, since the curvature was last adopted.
  double spent_on_products_ = 0, spent_on_losers_ = 0;
  Index iterations_ = 0;
  Index resting_ = 0, next_rest_ = 16;
};

}  // namespace statboost
