#include "learner/ridge_system.h"

namespace statboost {
namespace {

// Of a unit triangular matrix I - N, as I + N + N^2 and so on until the powers vanish.
Sparse unit_inverse(const Sparse& matrix) {
  Sparse inverse = sparse_identity(matrix.cols());
  const Sparse rest = (inverse - matrix).pruned();
  for (Sparse power = rest; power.nonZeros() > 0; power = sparse_product(power, rest)) {
    inverse += power;
  }
  return inverse;
}

class ReportedSystem final : public RidgeSystem {
 public:
  ReportedSystem(const Sparse& gram, const Penalty& penalty, const Context& context)
      : inverse_(penalty.reporting() ? unit_inverse(*penalty.reporting())
                                     : sparse_identity(gram.cols())),
        inner_(make_sparse_system(congruence(gram, inverse_), penalty.given(), context, true)) {}

  double df(double lambda) override { return lambda == kInfinity ? 0 : inner_->df(lambda); }
  double balance() const override { return inner_->balance(); }
  void set_lambda(double lambda) override { inner_->set_lambda(lambda); }
  double gain(Span projection) override { return inner_->gain(carried(projection)); }
  Vector solve(Span projection) override { return inverse_ * inner_->solve(carried(projection)); }

 private:
  Numbers carried(Span projection) const {
    return as_numbers(inverse_.transpose() * as_vector(projection));
  }

  Sparse inverse_;  // takes reported coefficients to those that the basis works in
  std::unique_ptr<RidgeSystem> inner_;
};

}  // namespace

std::unique_ptr<RidgeSystem> make_reported_system(const Sparse& gram, const Penalty& penalty,
                                                  const Context& context) {
  return std::make_unique<ReportedSystem>(gram, penalty, context);
}

}  // namespace statboost
