#include "core/decomposition.h"
#include "core/operation.h"
#include "core/root.h"
#include "core/special.h"
#include "data/weights.h"
#include "loss/row_loss.h"
#include "loss/score.h"

namespace statboost {
namespace {

// The quantities v, m and Q of the density at one row, and Q's slope in f.
struct Point {
  Point(double y, double f, double rho)
      : v(y * std::exp(f)),
        m(1 - y + v),
        q(m * m - 4 * rho * v * (1 - y)),
        q_slope(2 * v * (m - 2 * rho * (1 - y))) {}
  double v, m, q, q_slope;
};

// The law of A / (A + B) for correlated gamma variables. The nuisance
// parameters are their shape alpha and their correlation rho.
class CorrelatedGammas final : public RowLoss {
 public:
  CorrelatedGammas(const Value&, const Response& response) : RowLoss(response) {}

  double offset(Span, const Context&) override { return 0; }

  // For a given rho the best alpha follows from one sum, so the search has one dimension.
  void update(Span f, Span weights, const Context& context) override {
    const double size = total(weights);
    const auto mean = [&](auto term) { return total_score(weights, context, term) / size; };
    const auto best_alpha = [&](double rho) {
      const double sum =
          std::log1p(-rho) + mean([&](Index row) {
            return f[row] + std::log(y[row] * (1 - y[row]) / Point(y[row], f[row], rho).q);
          });
      return falling_root(
          [&](double alpha) { return 2 * (digamma(2 * alpha) - digamma(alpha)) + sum; }, alpha_,
          0.1, 0.001, 100);
    };
    const auto score = [&](double rho) {
      const double alpha = best_alpha(rho);
      return mean([&](Index row) {
        const Point point(y[row], f[row], rho);
        return (alpha + 0.5) * 4 * point.v * (1 - y[row]) / point.q - alpha / (1 - rho);
      });
    };
    rho_ = falling_root(score, rho_, 0.02, 0.001, 0.99);
    alpha_ = best_alpha(rho_);
  }

  Numbers state() const override { return {alpha_, rho_}; }
  void restore(Span state) override {
    require(state[0] > 0 && state[1] >= 0 && state[1] < 1, "a shape and a correlation");
    alpha_ = state[0];
    rho_ = state[1];
  }

  // r = logit(y) + f has one law for all f, so one set of nodes gives every mean. They are spaced
  // as a hyperbolic sine, to suit both a sharp peak and long tails.
  std::vector<Numbers> response(Span f) const override {
    Numbers means(f.size());
    double mass = 0;
    for (int k = -700; k <= 700; ++k) {
      const double t = k / 50.0, r = std::sqrt((1 - rho_) / (1 + alpha_)) * std::sinh(t);
      const double log_spread =
          std::log(4.0) - std::abs(r) - 2 * std::log1p(std::exp(-std::abs(r)));
      const double log_q = std::log1p(-rho_ * std::exp(log_spread)) - std::log1p(-rho_);
      const double weight = std::cosh(t) * std::exp(alpha_ * log_spread - (alpha_ + 0.5) * log_q);
      if (weight < 1e-18) continue;
      mass += weight;
      for (size_t row = 0; row < f.size(); ++row) means[row] += weight / (1 + std::exp(f[row] - r));
    }
    for (double& mean : means) mean /= mass;
    return {means};
  }

  // The loss's second derivative in f.
  double row_curvature(Index row, double f) const {
    const auto [v, m, q, q_slope] = Point(y[row], f, rho_);
    const double relative = q_slope / q;
    return (alpha_ + 0.5) * (relative + 2 * v * v / q - relative * relative) -
           v * (1 - y[row]) / (m * m);
  }

 private:
  void evaluate_rows(Range range, const double* f, double* gradient, double* loss) const override {
    const double constant =
        log_gamma(2 * alpha_) - 2 * log_gamma(alpha_) + alpha_ * std::log1p(-rho_);
    for (Index i = 0; i < range.size(); ++i) {
      const double share = y[range.begin + i];
      const auto [v, m, q, q_slope] = Point(share, f[i], rho_);
      gradient[i] = alpha_ + v / m - (alpha_ + 0.5) * q_slope / q;
      loss[i] = (alpha_ + 0.5) * std::log(q) - constant - alpha_ * f[i] - std::log(m) -
                (alpha_ - 1) * std::log(share * (1 - share));
    }
  }

  double alpha_ = 1;
  double rho_ = 0.2;
};

// Wald tests of a linear model's coefficients, from the observed information at f.
Value wald_tests(const Value& request, const Context&) {
  const Response response = Response::read(request["response"]);
  CorrelatedGammas loss({}, response);
  loss.restore(request["state"].numbers(2));
  const Span f = request["f"].numbers(response.rows());
  Matrix design = read_matrix(request["design"]);
  require(design.rows() == response.rows(), "a row of the design for each response");
  design.rowwise() += as_vector(request["centres"].numbers(design.cols())).transpose();
  Matrix weighted = design.transpose();
  for (Index row = 0; row < design.rows(); ++row)
    weighted.col(row) *= loss.row_curvature(row, f[row]);
  const PivotedCholesky information(product(weighted, design));
  if (information.rank() < design.cols()) {
    fail("UNSUPPORTED",
         "The information matrix is singular: the columns are dependent, or the fit is far from "
         "converged.");
  }
  const Numbers errors = as_numbers(information.inverse_root().rowwise().norm());
  const Span coefficients = request["coefficients"].numbers(design.cols());
  Numbers levels;
  for (size_t j = 0; j < errors.size(); ++j)
    levels.push_back(2 * normal_cdf(-std::abs(coefficients[j]) / errors[j]));
  return Value::record({{"standardErrors", errors}, {"pValues", levels}});
}

const Family family("rcg", construct_loss<CorrelatedGammas>);
const Operation operation("loss.waldTests", wald_tests);

}  // namespace
}  // namespace statboost
