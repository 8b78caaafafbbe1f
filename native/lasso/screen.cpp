#include "lasso/screen.h"

#include <cmath>

#include "core/kernels.h"

namespace statboost::lasso {

namespace {
constexpr size_t kMostDirections = 12;
// With more than this share of the columns in doubt, reading all of them pays off later.
constexpr double kMostDoubtful = 0.25;
}  // namespace

Screen::Screen(const Sample& sample, const Context& context) : sample_(sample), context_(context) {
  remember(sample.centred_y, sample.y_correlations);
}

void Screen::remember(Numbers values, Numbers correlations) {
  const double length = std::sqrt(mean_product(values, values));
  if (!std::isnormal(length)) return;
  for (double& value : values) value /= length;
  for (double& correlation : correlations) correlation /= length;
  directions_.push_back({std::move(values), std::move(correlations)});
}

std::vector<Screen::Hit> Screen::search(Span residual, double lambda, Span thresholds) {
  const Index columns = sample_.columns();
  if (directions_.size() > kMostDirections) directions_.clear();
  Numbers rest(residual.begin(), residual.end());
  estimates_.assign(columns, 0.0);
  for (const auto& [values, correlations] : directions_) {
    const double share = mean_product(rest, values);
    kernels().add_scaled(values.data(), 0, -share, rest.data(), sample_.rows());
    kernels().add_scaled(correlations.data(), 0, share, estimates_.data(), columns);
  }
  std::vector<Hit> hits;
  const auto find_within = [&](double margin) {
    hits.clear();
    for (Index j = 0; j < columns; ++j) {
      // Written so that an infinite threshold excludes its column at lambda 0 too.
      if (std::abs(estimates_[j]) + margin > lambda * thresholds[j])
        hits.push_back({j, estimates_[j]});
    }
  };
  find_within(std::sqrt(mean_product(rest, rest)));
  if (static_cast<double>(hits.size()) <= kMostDoubtful * static_cast<double>(columns)) {
    for (Hit& hit : hits) hit.correlation = sample_.correlation(hit.column, residual);
    return hits;
  }
  Numbers correlations = sample_.correlations(rest, context_);
  kernels().add_scaled(correlations.data(), 0, 1, estimates_.data(), columns);
  remember(std::move(rest), std::move(correlations));
  find_within(0);
  return hits;
}

}  // namespace statboost::lasso
