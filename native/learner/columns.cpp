#include <cmath>

#include "design/cross_product.h"
#include "learner/term.h"

namespace statboost {
namespace {

class ColumnLearner final : public Learner {
 public:
  explicit ColumnLearner(const Vector& squares) : inverses_(squares.size()) {
    if (!squares.allFinite()) fail("BAD_DATA", "its values overflow when squared; rescale them.");
    for (Index j = 0; j < squares.size(); ++j) {
      inverses_[j] = std::isnormal(squares[j]) ? 1 / squares[j] : 0;
    }
  }

  void score(const Evidence& evidence, double* gains, const Context&) override {
    for (size_t j = 0; j < inverses_.size(); ++j) {
      gains[j] = evidence.projection[j] * inverses_[j] * evidence.projection[j];
    }
  }

  Numbers step(Index column, const Evidence& evidence, double length) override {
    return {length * evidence.projection[column] * inverses_[column]};
  }

  bool gains_are_bounded() const override { return true; }
  Matrix inverse(Index column) const override { return Matrix::Constant(1, 1, inverses_[column]); }

 private:
  Numbers inverses_;
};

// Every column of the basis is a base-learner of its own, fitted by least squares.
class ColumnTerm final : public Term {
 public:
  explicit ColumnTerm(SharedBasis basis) : basis_(std::move(basis)) {}

  const Basis* basis() const override { return basis_.get(); }
  Index candidates() const override { return basis_->size(); }
  Range columns(Index candidate) const override { return {candidate, candidate + 1}; }
  SharedTerm alone(Index candidate) const override {
    return std::make_shared<ColumnTerm>(basis_->select({candidate}));
  }

  std::unique_ptr<Learner> prepare(const TermData& data, Span weights,
                                   const Context& context) const override {
    return std::make_unique<ColumnLearner>(gram_diagonal(data.design, weights, context));
  }

 private:
  SharedBasis basis_;
};

SharedTerm read_columns(const Value& description) {
  return std::make_shared<ColumnTerm>(read_basis(description["basis"]));
}

const TermKind kind("columns", read_columns);

}  // namespace
}  // namespace statboost
