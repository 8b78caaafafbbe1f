#pragma once

#include "loss/row_loss.h"

namespace statboost {

// The loss whose least is a quantile. With `symmetric` it is doubled, so that the median's is the
// absolute loss, and has no gradient at a residual of 0.
//
// For scaled steps the gradient crosses 0 on a short ramp. A jump would leave tied rows, and rows
// with a coefficient of their own, pulling at full strength once they are fitted, and every later
// step would go to them. The risk stays exact.
class CheckLoss : public RowLoss {
 public:
  CheckLoss(const Response& response, double tau, bool symmetric)
      : RowLoss(response), tau(tau), symmetric_(symmetric) {}

  Numbers start_scaled(Span offset, Span weights, const Context&) final;
  void narrow(double share) final { ramp_ = first_ramp_ * share; }
  bool smooth() const final { return false; }

 protected:
  const double tau;

 private:
  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const final;

  bool symmetric_;
  double first_ramp_ = 0, ramp_ = 0;  // the width of the ramp
};

}  // namespace statboost
