#pragma once

#include <memory>

#include "core/context.h"
#include "core/sparse.h"

namespace statboost {

// The equations (G + lambda K) beta = s of one base-learner, with G = X'WX and s = X'Wu.
// Where they are singular, the solution is the exact fit with the least penalty.
class RidgeSystem {
 public:
  virtual ~RidgeSystem() = default;

  // tr(2S - S^2) of the smoother S. It falls from the rank of X at lambda = 0 to the number of
  // unpenalised directions at infinity, and both ends may be asked for.
  virtual double df(double lambda) = 0;
  // A lambda at which data and penalty weigh about the same.
  virtual double balance() const = 0;

  // Call once, before any of the methods below.
  virtual void set_lambda(double lambda) = 0;
  // The fall in weighted squared error, s'(2A - AGA)s with A = (G + lambda K)^-1.
  virtual double gain(Span projection) = 0;
  virtual Vector solve(Span projection) = 0;
  // A, dense.
  Matrix inverse(Index size);
};

// A penalty on the coefficients that are reported, for a basis that may work in others.
class Penalty {
 public:
  explicit Penalty(Sparse given, std::shared_ptr<const Sparse> reporting = nullptr);

  const Sparse& given() const { return given_; }
  // K, in the coordinates the basis works in. Beside a large mean, rounding takes its rank.
  const Sparse& working() const { return reporting_ ? working_ : given_; }
  // Null for the identity.
  const Sparse* reporting() const { return reporting_.get(); }

 private:
  Sparse given_, working_;
  std::shared_ptr<const Sparse> reporting_;
};

// The smoothing that is asked for. `df` is missing if lambda is given.
struct Strength {
  double df, lambda;
};

// Splits the system into its independent blocks and diagonalises each, or, if a block is large and
// sparse, factors the whole.
std::unique_ptr<RidgeSystem> make_ridge_system(const Sparse& gram, const Penalty& penalty,
                                               Strength wanted, const Context& context);

// Columns that are tied to no others.
struct ColumnBlock {
  std::vector<Index> members;  // in rising order
  bool graded = false;         // whether their units differ too widely to add G and K
};

std::unique_ptr<RidgeSystem> make_spectral_system(const Sparse& gram, const Penalty& penalty,
                                                  const std::vector<ColumnBlock>& blocks,
                                                  const Context& context);
// A penalty that is `definite` has no null space for rounding to drown, so lambda has no upper
// limit.
std::unique_ptr<RidgeSystem> make_sparse_system(const Sparse& gram, const Sparse& penalty,
                                                const Context& context, bool definite = false);
// Sparse factors in the coordinates that are reported, for a given penalty that is diagonal and
// positive. There it is exact, and a lambda that is not small makes up for uncentred columns.
std::unique_ptr<RidgeSystem> make_reported_system(const Sparse& gram, const Penalty& penalty,
                                                  const Context& context);
// No entry of either matrix may lie further than `band` from the diagonal.
std::unique_ptr<RidgeSystem> make_band_system(const Sparse& gram, const Sparse& penalty, Index band,
                                              const Context& context);

// For systems that factor G + lambda K: beyond these multiples of the balance, one matrix drowns
// the other in rounding.
inline double factorable_lambda(double lambda, double balance) {
  return std::clamp(lambda, 1e-10 * balance, 1e11 * balance);
}

// The geometric mean of the ratios of two diagonals, where both are positive; 1 if nowhere.
double typical_ratio(const Vector& gram_diagonal, const Vector& penalty_diagonal);

}  // namespace statboost
