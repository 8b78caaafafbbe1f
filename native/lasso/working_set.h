#pragma once

#include "lasso/quadratic.h"
#include "lasso/sample.h"

namespace statboost::lasso {

enum class Likelihood { gaussian, binomial, poisson };

// The lasso on the intercept and a growing set of columns, by reweighted least squares. The weights
// are renewed only when progress slows: gradients are exact, so old weights cost no accuracy.
class WorkingSet {
 public:
  // Starts at the model without columns.
  WorkingSet(const Sample& sample, Likelihood likelihood, const Context& context);

  Index size() const { return std::ssize(members_); }
  // y less its fitted mean.
  Span residual() const { return residual_; }
  // The largest error in a gradient that counts as none.
  double tolerance() const { return tolerance_; }
  Point point() const;

  // The column's penalty is `factor` times lambda times the coefficient of z_j.
  void admit(Index column, double factor);
  // Starts from the last solution. Returns false if it does not converge.
  bool solve(double lambda);

 private:
  struct Member {
    Index column;
    double factor;
    Numbers values;
  };

  void evaluate();
  void renew_weights();
  void extend_quadratic();
  double objective(Span penalties) const;

  const Sample& sample_;
  const Likelihood likelihood_;
  const Context& context_;
  std::vector<Member> members_;  // the intercept comes first
  Numbers coefficients_, residual_, variances_, weights_;
  Quadratic quadratic_;
  double saturated_ = 0;
  double deviance_ = 0;
  double tolerance_;
};

}  // namespace statboost::lasso
