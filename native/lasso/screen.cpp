#include "lasso/screen.h"

#include <cmath>

#include "core/kernels.h"

namespace statboost::lasso {

namespace {
constexpr size_t kMostDirections = 12;
// With more than this share of the columns in doubt, reading all of them pays off later.
constexpr double kMostDoubtful = 0.25;
}  // namespace

Screen::Screen(const Sketch& sketch, const Sample& sample, bool standardise, const Context& context)
    : sample_(sample), estimator_(sketch, sample, context), standardise_(standardise) {
  for (Index j = 0; j < sample.columns(); ++j) {
    thresholds_.push_back(standardise ? 1 : estimator_.least_inverse_scale(j));
  }
}

void Screen::remember(Numbers values) {
  const double length = root_mean_square(values);
  if (!std::isnormal(length)) return;
  for (double& value : values) value /= length;
  Numbers correlations = estimator_.correlations(estimator_.probe(values));
  kernels().add_scaled(correlations.data(), 0, length, estimates_.data(), sample_.columns());
  directions_.push_back({std::move(values), std::move(correlations)});
}

void Screen::read_exactly(Index column, Span residual, std::vector<Hit>& hits) {
  const double inverse = sample_.inverse_scale(column);
  if (inverse == 0) return exclude(column);
  thresholds_[column] = standardise_ ? 1 : inverse;
  hits.push_back({column, sample_.correlation(column, residual), thresholds_[column]});
}

double Screen::largest_penalty() {
  if (sample_.columns() == 0) return 0;
  estimates_.assign(sample_.columns(), 0.0);
  remember(sample_.centred_y);
  Index likeliest = 0;
  for (Index j = 1; j < sample_.columns(); ++j) {
    const double own = std::abs(estimates_[j]) * thresholds_[likeliest];
    if (own > std::abs(estimates_[likeliest]) * thresholds_[j]) likeliest = j;
  }
  double largest = 0;
  const auto include = [&](const std::vector<Hit>& hits) {
    for (const Hit& hit : hits) largest = std::max(largest, std::abs(hit.correlation) / hit.factor);
  };
  std::vector<Hit> first;
  read_exactly(likeliest, sample_.centred_y, first);
  include(first);
  include(search(sample_.centred_y, largest));
  return largest;
}

std::vector<Screen::Hit> Screen::search(Span residual, double lambda) {
  const Index columns = sample_.columns();
  if (directions_.size() > kMostDirections) directions_.clear();
  Numbers rest(residual.begin(), residual.end());
  estimates_.assign(columns, 0.0);
  double estimated = 0;  // the lengths of the parts whose correlations are blurred
  for (const auto& [values, correlations] : directions_) {
    const double share = mean_product(rest, values);
    kernels().add_scaled(values.data(), 0, -share, rest.data(), sample_.rows());
    kernels().add_scaled(correlations.data(), 0, share, estimates_.data(), columns);
    estimated += std::abs(share);
  }
  const double unknown = root_mean_square(rest);
  // Written so that an infinite threshold excludes its column at lambda 0 too.
  const auto may_exceed = [&](Index j, double margin, double level) {
    return std::abs(estimates_[j]) + estimator_.blur(j) * estimated + margin >
           level * thresholds_[j];
  };
  std::vector<Index> doubtful;
  for (Index j = 0; j < columns; ++j) {
    if (may_exceed(j, unknown, lambda)) doubtful.push_back(j);
  }
  if (static_cast<double>(doubtful.size()) > kMostDoubtful * static_cast<double>(columns)) {
    remember(std::move(rest));
  } else if (!doubtful.empty()) {
    const Estimator::Probe probe = estimator_.probe(rest);
    for (Index j : doubtful) estimates_[j] += estimator_.correlation(j, probe);
  }
  estimated += unknown;
  std::vector<Hit> hits;
  for (Index j : doubtful) {
    if (may_exceed(j, 0, kNear * lambda)) read_exactly(j, residual, hits);
  }
  return hits;
}

}  // namespace statboost::lasso
