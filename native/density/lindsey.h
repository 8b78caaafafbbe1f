#pragma once

#include "core/context.h"
#include "core/matrix.h"

namespace statboost::lincde {

// Lindsey's method: bin b has the probability p_b, in proportion to carrier_b exp(z_b' beta), and
// beta is fitted to the bins' counts with the penalty (rho / 2) sum of penalty_k beta_k^2.
class Lindsey {
 public:
  // Reads `z` (bins x basis functions), `penalty` and `ridge`.
  Lindsey(const Value& request, const Context& context);

  Index bins() const { return z_.rows(); }
  Index size() const { return z_.cols(); }
  // Less its middle row, which changes no probability and spares sums a common offset.
  const Matrix& z() const { return z_; }
  const Vector& penalty() const { return penalty_; }
  Vector uniform() const { return Vector::Constant(bins(), 1 / static_cast<double>(bins())); }

  // The carrier sums to 1. Without a penalty the optimum may be infinite; the search then ends
  // when the deviance settles.
  Vector fit(const Vector& counts, const Vector& carrier, double rho) const;
  // The same, or with the ridge "path" the nearest point of the path that glmnet would follow.
  Vector fit_node(const Vector& counts, const Vector& carrier, double rho) const;

  // log(p_b / carrier_b).
  Vector log_tilt(const Vector& carrier, const Vector& beta) const;
  Vector probabilities(const Vector& carrier, const Vector& beta) const;
  Matrix covariance(const Vector& probabilities) const;
  // The ridge for each row at which a fit with these probabilities has `df` degrees of freedom.
  double ridge_per_row(const Vector& probabilities, double df, double rows) const;

 private:
  Vector newton(const Vector& counts, const Vector& carrier, double rho, Vector beta) const;
  Vector fit_on_path(const Vector& counts, const Vector& carrier, double rho) const;

  const Context& context_;
  Matrix z_;
  Matrix transposed_;
  Vector penalty_;
  bool on_path_;
};

}  // namespace statboost::lincde
