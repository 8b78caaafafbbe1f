#include "basis/penalty.h"
#include "core/decomposition.h"
#include "learner/nonnegative.h"
#include "learner/ridge.h"

namespace statboost {
namespace {

constexpr Index kMostConstraints = 4000;

Matrix invert(const Sparse& matrix) {
  const Matrix root = PivotedCholesky(matrix, 1e-14).inverse_root();
  return product(root, root.transpose());
}

// Minimises the penalised squared error subject to C beta >= 0, through the dual: with
// A = (G + lambda K)^-1, beta = A(s + C'x) for the x >= 0 that minimises x'CAC'x / 2 + x'CAs.
class ConstrainedLearner final : public Learner {
 public:
  ConstrainedLearner(const Sparse& gram, const Matrix& inverse, const Sparse& constraints,
                     Smoothing smoothing)
      : gram_(gram), inverse_(inverse), smoothing_(smoothing) {
    Matrix scaled = constraints;
    for (Index i = 0; i < scaled.rows(); ++i) {
      const Vector row = scaled.row(i);
      const double variance = row.dot(product(inverse_, row).col(0));
      scaled.row(i) *= variance > 0 ? 1 / std::sqrt(variance) : 0;
    }
    constraints_ = scaled;
    responses_ = product(inverse_, scaled.transpose());
    dual_ = product(scaled, responses_);
  }

  void score(const Evidence& evidence, double* gains, const Context& context) override {
    const Vector projection = as_vector(evidence.projection);
    solution_ = product(inverse_, projection);
    const Vector multipliers =
        nonnegative_minimum(dual_, product(constraints_, solution_), context);
    add_product(responses_, multipliers, solution_);
    *gains = solution_.dot(2 * projection - gram_ * solution_);
  }

  Numbers step(Index, const Evidence&, double length) override {
    return as_numbers(length * solution_);
  }
  Value describe() const override { return smoothing_.describe(inverse_.cols()); }

 private:
  Sparse gram_;
  Matrix inverse_, constraints_, responses_, dual_;
  Smoothing smoothing_;
  Vector solution_;
};

class ConstrainedTerm final : public RidgeTerm {
 public:
  explicit ConstrainedTerm(const Value& description)
      : RidgeTerm(description), constraints_(build_matrix(description["constraints"])) {
    require(constraints_.cols() == basis()->size(), "constraints that fit their basis");
    if (std::max(constraints_.rows(), constraints_.cols()) > kMostConstraints) {
      fail("TOO_LARGE", "it may have at most ", kMostConstraints, " columns and constraints.");
    }
    if (const SharedSparse reporting = basis()->reporting()) {
      constraints_ = sparse_product(constraints_, *reporting);
    }
    if (description["endPenalty"].present()) {
      const Sparse given = build_matrix(description["endPenalty"]);
      require(given.rows() == basis()->size() && given.cols() == basis()->size(),
              "a penalty that fits its basis");
      end_penalty_ = congruence(given, basis()->reporting_or_identity());
    }
  }

  std::unique_ptr<Learner> prepare(const TermData& data, Span weights,
                                   const Context& context) const override {
    const Equations prepared = equations(data, weights, context);
    return std::make_unique<ConstrainedLearner>(prepared.gram, inverse(prepared), constraints_,
                                                prepared.smoothing);
  }

 private:
  Matrix inverse(const Equations& prepared) const {
    const bool determined = prepared.smoothing.rank == static_cast<double>(basis()->size());
    const double stiffness = end_penalty_.coeffs().abs().sum();
    if (determined && stiffness == 0) return prepared.system->inverse(basis()->size());
    // A constraint can push the fit along directions that no data reach. The ridge system leaves
    // those out, so they are given at least a trace of penalty here.
    const double lambda = std::clamp(prepared.smoothing.lambda, 1e-9 * prepared.system->balance(),
                                     1e9 * prepared.system->balance());
    const Sparse penalised = prepared.gram + lambda * penalty();
    if (stiffness == 0) return invert(penalised);
    // A stiffer penalty would only drown the data in rounding.
    return invert(penalised +
                  std::min(1.0, 1e9 * prepared.gram.diagonal().sum() / stiffness) * end_penalty_);
  }

  Sparse constraints_, end_penalty_;
};

const TermKind kind("constrained", construct_term<ConstrainedTerm>);

}  // namespace
}  // namespace statboost
