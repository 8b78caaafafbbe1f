#include "learner/term.h"

namespace statboost {
namespace {

// A user's function fits the gradient, and answers with coefficients and fitted values.
class CustomLearner final : public Learner {
 public:
  CustomLearner(Value fit, Span weights, Index size)
      : fit_(std::move(fit)), weights_(weights), size_(size) {}

  void score(const Evidence& evidence, double* gains, const Context&) override {
    const Span u = evidence.gradient;
    const Value answer = fit_.call(
        Value::record({{"gradient", Value::borrow(u)}, {"weights", Value::borrow(weights_)}}));
    coefficients_ = as_vector(answer["coefficients"].numbers(size_));
    const Span fitted = answer["fitted"].numbers(std::ssize(u));
    *gains = 0;
    for (size_t row = 0; row < u.size(); ++row) {
      if (weights_[row] > 0) *gains += weights_[row] * fitted[row] * (2 * u[row] - fitted[row]);
    }
  }
  Numbers step(Index, const Evidence&, double length) override {
    return as_numbers(length * coefficients_);
  }

 private:
  Value fit_;
  Span weights_;
  Index size_;
  Vector coefficients_;
};

// Without its function it can still predict.
class CustomTerm final : public Term {
 public:
  explicit CustomTerm(const Value& description)
      : basis_(read_basis(description["basis"])), fit_(description["fit"]) {}

  const Basis* basis() const override { return basis_.get(); }
  std::unique_ptr<Learner> prepare(const TermData&, Span weights, const Context&) const override {
    require(fit_.type() == Value::Type::callback, "the function of a custom base-learner");
    return std::make_unique<CustomLearner>(fit_, weights, basis_->size());
  }

 private:
  SharedBasis basis_;
  Value fit_;
};

const TermKind kind("custom", construct_term<CustomTerm>);

}  // namespace
}  // namespace statboost
