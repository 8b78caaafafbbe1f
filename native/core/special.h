#pragma once

namespace statboost {

// Unlike std::lgamma it sets no global sign, so threads may call it.
double log_gamma(double x);
double digamma(double x);

double normal_cdf(double x);
double normal_quantile(double probability);
// log(1 - cdf(x)), accurate far into both tails.
double log_normal_tail(double x);

// Distribution functions of the gamma law with scale 1 and of the beta law.
double gamma_cdf(double shape, double x);
// 1 - gamma_cdf(), accurate where that is near 1.
double gamma_tail(double shape, double x);
double beta_cdf(double a, double b, double x);
double gamma_quantile(double shape, double probability);

}  // namespace statboost
