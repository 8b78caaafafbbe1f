// A product on a grid whose two penalties are each weighed for their own margin's df.
#include "basis/penalty.h"
#include "design/product.h"
#include "learner/ridge.h"

namespace statboost {
namespace {

// The means of the weights along each margin, scaled so that their outer product has their mean.
// Empty unless that product gives the weights back.
std::optional<MarginWeights> margin_means(Span weights, Index fast_rows, Index slow_rows) {
  const Eigen::Map<const Matrix> grid(weights.data(), fast_rows, slow_rows);
  const Vector fast = grid.rowwise().mean(), slow = grid.colwise().mean() / grid.mean();
  if (!((grid - fast.lazyProduct(slow.transpose())).array().abs() <= 2.2e-6).all()) return {};
  return MarginWeights{as_numbers(fast), as_numbers(slow)};
}

// The ridge term that one vector of weights leads to.
class AnisotropicLearner final : public Learner {
 public:
  AnisotropicLearner(const Value& description, Value margins, const TermData& data, Span weights,
                     const Context& context)
      : term_(description),
        ridge_(term_.prepare(data, weights, context)),
        margins_(std::move(margins)) {}

  void score(const Evidence& evidence, double* gains, const Context& context) override {
    ridge_->score(evidence, gains, context);
  }
  Numbers step(Index candidate, const Evidence& evidence, double length) override {
    return ridge_->step(candidate, evidence, length);
  }
  bool gains_are_bounded() const override { return true; }
  Matrix inverse(Index candidate) const override { return ridge_->inverse(candidate); }
  Value describe() const override { return ridge_->describe().with("margins", margins_); }

 private:
  RidgeTerm term_;
  std::unique_ptr<Learner> ridge_;
  Value margins_;
};

class Margin {
 public:
  Margin(const Value& basis, const Value& smoothing)
      : description_(Value::record({{"basis", basis}, {"penalty", smoothing["penalty"]}})),
        penalty_(build_matrix(smoothing["penalty"])),
        df_(smoothing["df"].number()) {}

  const Sparse& penalty() const { return penalty_; }
  Sparse identity() const { return sparse_identity(penalty_.rows()); }
  double lambda(const Design& design, Span weights, const Context& context) const {
    const TermData data{nullptr, design.rows(), design};
    const auto solve = [&](double df) {
      return RidgeTerm(description_.with("df", df)).prepare(data, weights, context)->describe();
    };
    const Value exact = solve(df_);
    // The least df take an endless lambda, beside which the other penalty would be lost in
    // rounding.
    const bool endless = exact["unpenalised"].number() == df_;
    return (endless ? solve(df_ + 1e-4) : exact)["lambda"].number();
  }

 private:
  Value description_;
  Sparse penalty_;
  double df_;
};

class AnisotropicTerm final : public Term {
 public:
  explicit AnisotropicTerm(const Value& description)
      : description_(
            Value::record({{"basis", description["basis"]}, {"df", description["df"].number()}})),
        basis_(read_basis(description["basis"])),
        fast_(description["basis"]["left"], description["margins"]["left"]),
        slow_(description["basis"]["right"], description["margins"]["right"]) {
    require(description["basis"]["kind"].text() == "grid", "the basis of a grid");
  }

  const Basis* basis() const override { return basis_.get(); }

  std::unique_ptr<Learner> prepare(const TermData& data, Span weights,
                                   const Context& context) const override {
    const GridRows* grid = as_grid(data.design);
    require(grid && grid->rows() == std::ssize(weights), "a weight for each cell of a grid");
    const Index fast_rows = grid->fast->rows(), slow_rows = grid->slow->rows();
    const auto means = margin_means(weights, fast_rows, slow_rows);
    const MarginWeights used =
        means.value_or(MarginWeights{Numbers(fast_rows, 1.0), Numbers(slow_rows, 1.0)});
    const double left = fast_.lambda(grid->fast_margin, used.fast, context);
    const double right = slow_.lambda(grid->slow_margin, used.slow, context);
    const Sparse penalty = left * kronecker(slow_.identity(), fast_.penalty()) +
                           right * kronecker(slow_.penalty(), fast_.identity());
    return std::make_unique<AnisotropicLearner>(
        description_.with("penalty", write_sparse(penalty).with("kind", "given")),
        Value::record({{"left", left}, {"right", right}, {"weighted", means.has_value()}}), data,
        weights, context);
  }

 private:
  Value description_;
  SharedBasis basis_;
  Margin fast_, slow_;
};

const TermKind kind("anisotropic", construct_term<AnisotropicTerm>);

}  // namespace
}  // namespace statboost
