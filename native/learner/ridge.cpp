#include "learner/ridge.h"

#include "basis/penalty.h"
#include "design/cross_product.h"

namespace statboost {

namespace {

class RidgeLearner final : public Learner {
 public:
  RidgeLearner(std::unique_ptr<RidgeSystem> system, Smoothing smoothing, Index size)
      : system_(std::move(system)), smoothing_(smoothing), size_(size) {}

  void score(const Evidence& evidence, double* gains, const Context&) override {
    *gains = system_->gain(evidence.projection);
  }
  Numbers step(Index, const Evidence& evidence, double length) override {
    return as_numbers(length * system_->solve(evidence.projection));
  }
  bool gains_are_bounded() const override { return true; }
  Matrix inverse(Index) const override { return system_->inverse(size_); }
  Value describe() const override { return smoothing_.describe(size_); }

 private:
  std::unique_ptr<RidgeSystem> system_;
  Smoothing smoothing_;
  Index size_;
};

const TermKind kind("ridge", construct_term<RidgeTerm>);

Penalty read_penalty(const Value& description, const Basis& basis) {
  Sparse matrix = build_matrix(description);
  require(matrix.rows() == basis.size() && matrix.cols() == basis.size(),
          "a penalty that fits its basis");
  return Penalty(std::move(matrix), basis.reporting());
}

}  // namespace

RidgeTerm::RidgeTerm(const Value& description)
    : basis_(read_basis(description["basis"])),
      penalty_(read_penalty(description["penalty"], *basis_)),
      strength_{description["df"].number_or(kMissing), description["lambda"].number_or(0)} {
  require(!(strength_.df <= 0) && strength_.lambda >= 0 && std::isfinite(strength_.lambda),
          "a usable df or lambda");
}

RidgeTerm::Equations RidgeTerm::equations(const TermData& data, Span weights,
                                          const Context& context) const {
  Equations result{gram(data.design, weights, context), nullptr, {}};
  const auto [df, lambda] = strength_;
  const bool by_df = !std::isnan(df);
  const Index size = basis_->size();
  // Unpenalised, the data alone are best scaled. The penalty only chooses among equal fits.
  const auto without_penalty = [&] {
    auto system = make_ridge_system(result.gram, Penalty(Sparse(size, size)), strength_, context);
    return system->df(0) == static_cast<double>(size) ? std::move(system) : nullptr;
  };
  if (by_df ? df >= static_cast<double>(size) : lambda == 0) result.system = without_penalty();
  if (!result.system) result.system = make_ridge_system(result.gram, penalty_, strength_, context);
  result.smoothing =
      by_df ? smoothing_for_df(*result.system, df) : smoothing_for_lambda(*result.system, lambda);
  result.system->set_lambda(result.smoothing.lambda);
  result.smoothing.collinear =
      is_collinear(*result.system, result.gram, penalty_.given(), result.smoothing);
  return result;
}

std::unique_ptr<Learner> RidgeTerm::prepare(const TermData& data, Span weights,
                                            const Context& context) const {
  Equations prepared = equations(data, weights, context);
  return std::make_unique<RidgeLearner>(std::move(prepared.system), prepared.smoothing,
                                        basis_->size());
}

}  // namespace statboost
