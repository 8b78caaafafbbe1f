#include "boost/margin_cross.h"

#include "design/cross_product.h"

namespace statboost {

namespace {
// The most columns in all the margins of one side; the factors hold at most its square.
constexpr Index kMostColumns = 2048;
}  // namespace

MarginCross::MarginCross(const BoundTerms& bound, Span weights, const Context& context)
    : bound_(bound), context_(context) {
  if (!suits(bound)) return;
  weights_ = separate_weights(weights, as_grid(bound.data(0).design)->fast->rows());
}

bool MarginCross::suits(const BoundTerms& bound) {
  Index fast = 0, slow = 0;
  for (Index term = 0; term < bound.terms.size(); ++term) {
    const GridRows* grid = as_grid(bound.data(term).design);
    if (!grid || bound.terms[term].candidates() != 1) return false;
    if (grid->fast->rows() != as_grid(bound.data(0).design)->fast->rows()) return false;
    fast += grid->fast_margin.columns();
    slow += grid->slow_margin.columns();
  }
  return std::max(fast, slow) <= kMostColumns;
}

const std::vector<MarginCross::Factors>& MarginCross::factors_of(Index source) {
  if (const auto known = factors_.find(source); known != factors_.end()) return known->second;
  const GridRows& own = *as_grid(bound_.data(source).design);
  std::vector<Factors> factors;
  for (Index term = 0; term < bound_.terms.size(); ++term) {
    const GridRows& other = *as_grid(bound_.data(term).design);
    factors.push_back(
        {cross_product(other.fast_margin, own.fast_margin, weights_->fast, context_),
         cross_product(own.slow_margin, other.slow_margin, weights_->slow, context_)});
  }
  return factors_[source] = std::move(factors);
}

void MarginCross::multiply(const Step& step, Numbers& change) {
  change.assign(bound_.columns(), 0.0);
  Index term = 0;
  for (const auto& [fast, slow] : factors_of(step.learner)) {
    const Eigen::Map<const Matrix> coefficients(step.parameters.data(), fast.cols(), slow.rows());
    halfway_.setZero(fast.rows(), slow.rows());
    add_product(fast, coefficients, halfway_);
    double* out = &change[bound_.columns_of_term(term++).begin];
    add_product(halfway_, slow, Eigen::Map<Matrix>(out, fast.rows(), slow.cols()));
  }
}

}  // namespace statboost
