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

// Splits the system into its independent blocks and diagonalises each, or, if a block is large and
// sparse, factors the whole.
std::unique_ptr<RidgeSystem> make_ridge_system(const Sparse& gram, const Sparse& penalty,
                                               const Context& context);

std::unique_ptr<RidgeSystem> make_spectral_system(const Sparse& gram, const Sparse& penalty,
                                                  std::vector<std::vector<Index>> blocks,
                                                  const Context& context);
std::unique_ptr<RidgeSystem> make_sparse_system(const Sparse& gram, const Sparse& penalty,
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
