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

}  // namespace

RidgeTerm::RidgeTerm(const Value& description)
    : basis_(read_basis(description["basis"])),
      penalty_(build_matrix(description["penalty"])),
      df_(description["df"].number_or(kMissing)),
      lambda_(description["lambda"].number_or(0)) {
  require(penalty_.rows() == basis_->size() && penalty_.cols() == basis_->size(),
          "a penalty that fits its basis");
  require(!(df_ <= 0) && lambda_ >= 0 && std::isfinite(lambda_), "a usable df or lambda");
  if (const SharedSparse reporting = basis_->reporting())
    penalty_ = congruence(penalty_, *reporting);
}

RidgeTerm::Equations RidgeTerm::equations(const TermData& data, Span weights,
                                          const Context& context) const {
  Equations result{gram(data.design, weights, context), nullptr, {}};
  const bool by_df = !std::isnan(df_);
  // Unpenalised, the data alone are best scaled. The penalty only chooses among equal fits.
  const auto without_penalty = [&] {
    auto system = make_ridge_system(result.gram, Sparse(penalty_.rows(), penalty_.cols()), context);
    return system->df(0) == static_cast<double>(basis_->size()) ? std::move(system) : nullptr;
  };
  if (by_df ? df_ >= static_cast<double>(basis_->size()) : lambda_ == 0) {
    result.system = without_penalty();
  }
  if (!result.system) result.system = make_ridge_system(result.gram, penalty_, context);
  result.smoothing =
      by_df ? smoothing_for_df(*result.system, df_) : smoothing_for_lambda(*result.system, lambda_);
  result.system->set_lambda(result.smoothing.lambda);
  return result;
}

std::unique_ptr<Learner> RidgeTerm::prepare(const TermData& data, Span weights,
                                            const Context& context) const {
  Equations prepared = equations(data, weights, context);
  return std::make_unique<RidgeLearner>(std::move(prepared.system), prepared.smoothing,
                                        basis_->size());
}

}  // namespace statboost
