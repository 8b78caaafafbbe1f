#pragma once

#include "boost/terms.h"
#include "loss/loss.h"

namespace statboost {

// The risk of f + size * h, with the nuisance parameters held. Every step length that is not fixed
// in advance comes from here.
class Line {
 public:
  // Borrows all. `weights` has an entry for each entry of the predictor.
  Line(const Loss& loss, Span weights, const Context& context)
      : loss(loss), weights(weights), context_(context) {}

  // Looks along a step from f, whose negative gradient is `gradient`. Borrows those two.
  void aim(const BoundTerms& bound, const Step& step, Span f, Span gradient);
  // The same along the mean gradient of each predictor.
  void aim_at_constants(Span f, Span gradient);

  Span direction() const { return h_; }
  // How fast the risk falls at f; 0 if that is only rounding.
  double slope() const { return slope_; }
  // The weighted sum of h^2.
  double squares() const { return squares_; }
  // The largest size of an entry of h.
  double largest() const;
  // A slope in standard errors.
  double significance(double slope) const;

  // The slope at `size`, as a share of the first; far below 0 if the loss overflows there.
  double share_at(double size);
  double risk_at(double size) { return probe(size).risk; }

  // Newton's size; missing if the loss has no curvature to give.
  double newton() const;
  // The size up to `longest` where the slope has fallen to within `tolerance` of the first, carried
  // on by the secant. A root of the slope, unlike a minimum, can be found to full precision.
  double search(double guess, double tolerance, double longest = kInfinity);

  const Loss& loss;
  const Span weights;
  // Until the next aim, a size with a higher risk counts as too long, whatever its slope.
  double ceiling = kInfinity;

 private:
  struct Probe {
    double risk = 0, slope = 0;
  };

  Probe probe(double size);
  void measure(Span f, Span gradient, const std::function<void(Range)>& fill);
  Span row_weights() const { return weights.first(weights.size() / loss.predictors()); }

  const Context& context_;
  Span f_, gradient_;
  Numbers h_, trial_, trial_gradient_;
  double slope_ = 0, squares_ = 0, variance_ = 0;
};

}  // namespace statboost
