#include "density/distribution.h"

#include "core/kernels.h"

namespace statboost::lincde {

namespace {

double exponential_midpoint(const Cells& bins, Index bin) {
  return std::exp(bins.edge(bin)) * std::expm1(bins.width(bin)) / bins.width(bin);
}

}  // namespace

void Distribution::assign(const double* log_masses) {
  const Index count = bins_.size();
  const double largest = *std::max_element(log_masses, log_masses + count);
  for (Index b = 0; b < count; ++b) probabilities_[b] = log_masses[b] - largest;
  kernels().exp(probabilities_.data(), probabilities_.data(), count);
  double total = 0;
  for (Index b = 0; b < count; ++b) cumulative_[b + 1] = total += probabilities_[b];
  require(std::isfinite(total), "coefficients that give a density");
  for (Index b = 0; b < count; ++b) {
    probabilities_[b] /= total;
    cumulative_[b + 1] /= total;
  }
  log_masses_ = log_masses;
  log_total_ = largest + std::log(total);
}

double Distribution::log_density(double y) const {
  if (std::isnan(y)) return y;
  const Index bin = bins_.locate(y);
  return log_masses_[bin] - log_total_ - std::log(bins_.width(bin));
}

double Distribution::cdf(double y) const {
  if (std::isnan(y)) return y;
  if (y >= bins_.high()) return 1;
  const Index bin = bins_.locate(y);
  const double share = std::max(0.0, (y - bins_.edge(bin)) / bins_.width(bin));
  return std::min(cumulative_[bin + 1], cumulative_[bin] + share * probabilities_[bin]);
}

double Distribution::quantile(double probability) const {
  // The ends of the support; the sums reach 1 early when the last bins are below their rounding.
  if (probability <= 0 || probability >= 1) {
    Index first = 0, last = bins_.size() - 1;
    while (first < last && log_masses_[first] == -kInfinity) ++first;
    while (first < last && log_masses_[last] == -kInfinity) --last;
    return bins_.edge(probability <= 0 ? first : last + 1);
  }
  const auto first = cumulative_.begin() + 1;
  const Index bin = std::lower_bound(first, cumulative_.end() - 1, probability) - first;
  const double share = (probability - cumulative_[bin]) / (cumulative_[bin + 1] - cumulative_[bin]);
  return std::min(bins_.edge(bin + 1), bins_.edge(bin) + share * bins_.width(bin));
}

double Distribution::mean() const {
  double sum = 0;
  for (Index b = 0; b < bins_.size(); ++b) {
    sum += probabilities_[b] * (bins_.midpoint(b) - bins_.low());
  }
  return bins_.low() + sum;
}

double Distribution::variance() const {
  const double centre = mean();
  double sum = 0;
  for (Index b = 0; b < bins_.size(); ++b) {
    const double distance = bins_.midpoint(b) - centre;
    sum += probabilities_[b] * (distance * distance + bins_.width(b) * bins_.width(b) / 12);
  }
  return sum;
}

double Distribution::exponential_mean() const {
  double sum = 0;
  for (Index b = 0; b < bins_.size(); ++b)
    sum += probabilities_[b] * exponential_midpoint(bins_, b);
  return sum;
}

double Distribution::exponential_variance() const {
  const double centre = exponential_mean();
  double sum = 0;
  for (Index b = 0; b < bins_.size(); ++b) {
    const double middle = exponential_midpoint(bins_, b), half = bins_.width(b) / 2;
    // The squared coefficient of variation within the bin. In a narrow one the formula cancels.
    const double within = half < 1e-3 ? half * half / 3 : half / std::tanh(half) - 1;
    sum += probabilities_[b] * ((middle - centre) * (middle - centre) + within * middle * middle);
  }
  return sum;
}

}  // namespace statboost::lincde
