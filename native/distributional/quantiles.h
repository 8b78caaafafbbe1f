#pragma once

// Quantiles at a probability strictly between 0 and 1, for shapes of any size.
namespace statboost::lss {

double student_quantile(double df, double probability);
double beta_quantile(double a, double b, double probability);
// Of the gamma law with mean 1.
double unit_gamma_quantile(double shape, double probability);

// The least count whose distribution function reaches the probability.
double poisson_quantile(double mean, double probability);
double negative_binomial_quantile(double mean, double size, double probability);

}  // namespace statboost::lss
