#include <cmath>

#include "core/kernels.h"
#include "data/weights.h"
#include "design/cross_product.h"
#include "learner/term.h"

namespace statboost {
namespace {

// A line in a binned column z whose slope takes its mean and spread from the raw column x, which is
// not quite least squares. The design is [1, z - centre], or z alone.
class BinnedLineLearner final : public Learner {
 public:
  BinnedLineLearner(Matrix gram, Span x, double centre, Span weights)
      : gram_(std::move(gram)), solution_(Matrix::Zero(gram_.rows(), gram_.rows())) {
    const bool intercept = gram_.rows() == 2;
    const double mean = intercept ? weighted_mean(x, weights) : 0;
    const double squares =
        kernels().weighted_squares(x.data(), mean, weights.data(), std::ssize(x));
    if (!std::isfinite(squares))
      fail("BAD_DATA", "its values overflow when squared; rescale them.");
    const double inverse = std::isnormal(squares) ? 1 / squares : 0;
    if (!intercept) {
      solution_(0, 0) = inverse;
      return;
    }
    solution_(1, 0) = -gram_(0, 1) / gram_(0, 0) * inverse;
    solution_(1, 1) = inverse;
    solution_.row(0) = (centre - mean) * solution_.row(1);
    solution_(0, 0) += 1 / gram_(0, 0);
  }

  void score(const Evidence& evidence, double* gains, const Context&) override {
    const auto projection = as_vector(evidence.projection);
    coefficients_ = solution_.lazyProduct(projection);
    *gains = coefficients_.dot(2 * projection - gram_.lazyProduct(coefficients_));
  }
  Numbers step(Index, const Evidence&, double length) override {
    return as_numbers(length * coefficients_);
  }

 private:
  Matrix gram_;
  Matrix solution_;  // takes X'Wu to the coefficients
  Vector coefficients_;
};

class BinnedLineTerm final : public Term {
 public:
  explicit BinnedLineTerm(const Value& description)
      : basis_(read_basis(description["basis"])),
        raw_(description["raw"].integer()),
        centre_(description["centre"].number()) {
    require(basis_->size() <= 2, "a line of one or two columns");
  }

  const Basis* basis() const override { return basis_.get(); }
  std::unique_ptr<Learner> prepare(const TermData& data, Span weights,
                                   const Context& context) const override {
    return std::make_unique<BinnedLineLearner>(
        cross_product(data.design, data.design, weights, context),
        data.frame->column(raw_, data.rows), centre_, weights);
  }

 private:
  SharedBasis basis_;
  Index raw_;
  double centre_;
};

const TermKind kind("binnedLine", construct_term<BinnedLineTerm>);

}  // namespace
}  // namespace statboost
