#include "lasso/working_set.h"

#include <cmath>

#include "core/kernels.h"

namespace statboost::lasso {

namespace {
constexpr int kMostIterations = 200;
constexpr int kMostHalvings = 40;
}  // namespace

WorkingSet::WorkingSet(const Sample& sample, Likelihood likelihood, const Context& context)
    : sample_(sample),
      likelihood_(likelihood),
      context_(context),
      residual_(sample.rows()),
      variances_(sample.rows(), 1.0) {
  const auto [lowest, highest] = std::ranges::minmax(sample.y);
  if (lowest == highest) fail("BAD_RESPONSE", "The response is constant.");
  const double mean = sample.y_mean;
  tolerance_ = 1e-11 * root_mean_square(sample.centred_y);
  // The Gaussian fit is to the centred response, which keeps a huge mean out of the sums.
  double intercept = 0;
  if (likelihood == Likelihood::binomial) intercept = std::log(mean / (1 - mean));
  if (likelihood == Likelihood::poisson) {
    intercept = std::log(mean);
    tolerance_ += 1e-13 * mean;
    for (double count : sample.y) saturated_ += count > 0 ? count * (std::log(count) - 1) : 0;
  }
  members_.push_back({-1, 0, Numbers(sample.rows(), 1.0)});
  coefficients_.push_back(intercept);
  evaluate();
  renew_weights();
}

void WorkingSet::evaluate() {
  const Index n = sample_.rows();
  const Numbers& y = sample_.y;
  const bool gaussian = likelihood_ == Likelihood::gaussian;
  Numbers f(n);
  for (Index k = 0; k < size(); ++k) {
    if (coefficients_[k] == 0) continue;
    kernels().add_scaled(members_[k].values.data(), 0, coefficients_[k], f.data(), n);
  }
  if (gaussian) {
    for (Index i = 0; i < n; ++i) residual_[i] = sample_.centred_y[i] - f[i];
    deviance_ = kernels().dot(residual_.data(), 0, residual_.data(), n);
    return;
  }
  // Both links are canonical: the log-likelihood is y f less a cumulant function of f.
  const bool binomial = likelihood_ == Likelihood::binomial;
  Numbers means(n), softplus(binomial ? n : 0);
  if (binomial) {
    kernels().logistic(f.data(), means.data(), softplus.data(), n);
  } else {
    kernels().exp(f.data(), means.data(), n);
  }
  double shortfall = saturated_;
  for (Index i = 0; i < n; ++i) {
    residual_[i] = y[i] - means[i];
    variances_[i] = std::max(1e-14, binomial ? means[i] * (1 - means[i]) : means[i]);
    shortfall += (binomial ? softplus[i] : means[i]) - y[i] * f[i];
  }
  deviance_ = 2 * shortfall;
}

void WorkingSet::renew_weights() {
  weights_ = variances_;
  quadratic_ = {};
  extend_quadratic();
}

void WorkingSet::extend_quadratic() {
  for (Index k = quadratic_.size(); k < size(); ++k) {
    context_.check();
    Numbers weighted = members_[k].values, products;
    for (Index i = 0; i < sample_.rows(); ++i) weighted[i] *= weights_[i];
    for (Index other = 0; other <= k; ++other)
      products.push_back(mean_product(members_[other].values, weighted));
    quadratic_.extend(std::move(products));
  }
}

void WorkingSet::admit(Index column, double factor) {
  members_.push_back({column, factor, sample_.standardised(column)});
  coefficients_.push_back(0);
  extend_quadratic();
}

double WorkingSet::objective(Span penalties) const {
  double sum = deviance_ / static_cast<double>(2 * sample_.rows());
  for (Index k = 0; k < size(); ++k) sum += penalties[k] * std::abs(coefficients_[k]);
  return sum;
}

bool WorkingSet::solve(double lambda) {
  Numbers penalties, gradient(size());
  for (const Member& member : members_) penalties.push_back(lambda * member.factor);
  const bool reweighted = likelihood_ != Likelihood::gaussian;
  // Rounding in the objective must not be taken for a rise.
  const double noise =
      1e-12 * (objective(penalties) + std::abs(saturated_) / static_cast<double>(sample_.rows()));
  double previous = kInfinity;
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    double worst = 0;
    for (Index k = 0; k < size(); ++k) {
      gradient[k] = mean_product(members_[k].values, residual_);
      worst = std::max(worst, violation(coefficients_[k], gradient[k], penalties[k]));
    }
    if (worst <= tolerance_) return true;
    if (reweighted && worst > previous / 4) renew_weights();
    previous = worst;

    const Numbers start = coefficients_;
    const double before = objective(penalties);
    quadratic_.minimise(coefficients_, gradient, penalties, tolerance_ / 2, context_);
    evaluate();
    for (int halvings = 0; reweighted && !(objective(penalties) <= before + noise); ++halvings) {
      if (halvings == kMostHalvings) return false;
      for (Index k = 0; k < size(); ++k) coefficients_[k] = (coefficients_[k] + start[k]) / 2;
      evaluate();
    }
  }
  return false;
}

Point WorkingSet::point() const {
  Point point;
  point.intercept = coefficients_[0] + (likelihood_ == Likelihood::gaussian ? sample_.y_mean : 0);
  point.deviance = deviance_;
  for (Index k = 1; k < size(); ++k) point.include(sample_, members_[k].column, coefficients_[k]);
  return point;
}

}  // namespace statboost::lasso
