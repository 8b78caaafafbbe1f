#include "mixed/distribution.h"

#include <cmath>
#include <numbers>

#include "core/error.h"
#include "loss/count_law.h"
#include "loss/gamma_law.h"

namespace statboost::mixed {

namespace {

using Kind = Distribution::Kind;

Kind kind_named(const std::string& name) {
  if (name == "gaussian") return Kind::gaussian;
  if (name == "binomial") return Kind::binomial;
  if (name == "poisson") return Kind::poisson;
  if (name == "gamma") return Kind::gamma;
  if (name == "inverseGaussian") return Kind::inverse_gaussian;
  require(name == "nBinomial", "a known distribution");
  return Kind::negative_binomial;
}

// The shape is 1 over the mean deviance. The cap keeps an exact fit's risk finite.
double shape_of(const Distribution::Totals& totals) {
  return totals.weight / std::max(2 * totals.loss, 1e-12 * totals.weight);
}

}  // namespace

Distribution::Distribution(const Value& family) : kind(kind_named(family["distribution"].text())) {
  if (kind == Kind::negative_binomial) {
    theta_ = family["theta"].number();
    require(theta_ > 0, "a positive theta");
  }
  if (kind != Kind::binomial) return;
  const std::string& link = family["link"].text();
  link_ = Link::named(link);
  if (link == "logit") bend_ = [](double, double probability) { return 1 - 2 * probability; };
  if (link == "probit") bend_ = [](double f, double) { return -f; };
  if (link == "cloglog") bend_ = [](double f, double) { return 1 - std::exp(std::min(f, 4.0)); };
  if (link == "cauchit") bend_ = [](double f, double) { return -2 * f / (1 + f * f); };
  require(bend_ != nullptr, "a link of the binomial mixed model");
}

Numbers Distribution::constants(Span y) const {
  Numbers result(y.size());
  if (kind == Kind::gaussian || kind == Kind::binomial) return result;
  std::ranges::transform(y, result.begin(), [&](double value) {
    if (dispersed()) return std::log(value);
    if (kind == Kind::poisson) return log_gamma(value + 1);
    return log_gamma(value + 1) + NegativeBinomialLaw(theta_).loss_of_size(value);
  });
  return result;
}

Distribution::Row Distribution::binomial_row(double y, double predictor) const {
  const auto [mean, slope] = link_(predictor);
  const double ratio = slope / (mean * (1 - mean));
  const double bend = bend_(predictor, mean);
  const double ratio_bend = bend - (1 - 2 * mean) * ratio;
  const double score = (y - mean) * ratio;
  const double expected = slope * ratio;
  // y is a class, or the share of successes among a row's trials.
  const double loss =
      -(y > 0 ? y * std::log(mean) : 0) - (y < 1 ? (1 - y) * std::log(1 - mean) : 0);
  return {
      mean, loss, score, expected - score * ratio_bend, expected, expected * (bend + ratio_bend)};
}

Distribution::Row Distribution::at(double y, double constant, double predictor) const {
  if (kind == Kind::gaussian) {
    const double residual = y - predictor;
    return {predictor, residual * residual, 2 * residual, 2, 2, 0};
  }
  if (kind == Kind::binomial) return binomial_row(y, predictor);
  const double mean = std::exp(predictor);
  if (kind == Kind::poisson) {
    return {mean, poisson_loss(y, predictor, mean) + constant, y - mean, mean, mean, mean};
  }
  if (kind == Kind::gamma) {
    const double ratio = y / mean;
    return {mean, gamma_law::half_deviance(ratio, constant - predictor), ratio - 1, ratio, 1, 0};
  }
  if (kind == Kind::inverse_gaussian) {
    const double excess = y / mean - 1, inverse = 1 / mean;
    const double loss = excess * excess / (2 * y);
    return {mean, loss, excess * inverse, (2 * excess + 1) * inverse, inverse, -inverse};
  }
  const NegativeBinomialLaw law(theta_);
  const double loss = law.loss_of_mean(y, predictor, mean) + constant;
  const double share = theta_ / (theta_ + mean), expected = mean * share;
  return {mean,
          loss,
          law.mean_score(y, mean),
          law.mean_information(y, mean),
          expected,
          expected * share};
}

double Distribution::mean(double predictor) const {
  if (kind == Kind::gaussian || std::isnan(predictor)) return predictor;
  return kind == Kind::binomial ? link_(predictor).probability : std::exp(predictor);
}

double Distribution::mean_slope(const Row& row) const {
  if (kind == Kind::gaussian) return 1;
  return kind == Kind::binomial ? std::sqrt(row.expected * row.mean * (1 - row.mean)) : row.mean;
}

double Distribution::predictor(double mean) const {
  if (kind == Kind::gaussian) return mean;
  if (kind == Kind::binomial) {
    if (mean > 0 && mean < 1) return link_.inverse(mean);
    fail("BAD_RESPONSE", "The rows with a positive weight are all of one class.");
  }
  if (!(mean > 0)) fail("BAD_RESPONSE", "Every count with a positive weight is 0.");
  return std::log(mean);
}

double Distribution::risk(const Totals& totals) const {
  if (!dispersed()) return totals.loss;
  const double shape = shape_of(totals);
  if (kind == Kind::inverse_gaussian) {
    const double each = (std::log(2 * std::numbers::pi / shape) + 1) / 2;
    return 1 + totals.weight * each + 1.5 * totals.constant;
  }
  const double each = gamma_law::loss_of_shape(shape, std::log(shape));
  return 1 + totals.weight * each + shape * totals.loss + totals.constant;
}

double Distribution::risk_slope(const Totals& totals) const {
  if (!dispersed()) return 1;
  const double shape = shape_of(totals);
  if (kind == Kind::inverse_gaussian) return shape;
  return 2 * shape * shape * gamma_law::shape_score(shape, 0);
}

}  // namespace statboost::mixed
