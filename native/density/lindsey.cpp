#include "density/lindsey.h"

#include <cmath>

#include "core/decomposition.h"
#include "core/kernels.h"

namespace statboost::lincde {

namespace {

// The deviance of the carrier itself. A bin that the carrier rules out adds only a constant.
double null_deviance(const Vector& counts, const Vector& carrier) {
  const double rows = counts.sum();
  double sum = 0;
  for (Index b = 0; b < counts.size(); ++b) {
    if (counts[b] > 0 && carrier[b] > 0) {
      sum += counts[b] * (std::log(counts[b] / rows) - std::log(carrier[b]));
    }
  }
  return 2 * sum;
}

}  // namespace

Lindsey::Lindsey(const Value& request, const Context& context)
    : context_(context),
      z_(read_matrix(request["z"])),
      on_path_(request["ridge"].text() == "path") {
  require(bins() >= 1 && size() >= 1 && z_.allFinite(), "a basis of finite numbers");
  z_.rowwise() -= Eigen::RowVectorXd(z_.row(bins() / 2));
  transposed_ = z_.transpose();
  penalty_ = Vector::Ones(size());
  if (request["penalty"].present()) penalty_ = as_vector(request["penalty"].numbers(size()));
}

Vector Lindsey::log_tilt(const Vector& carrier, const Vector& beta) const {
  Vector tilt = product(z_, beta);
  double largest = -kInfinity;
  for (Index b = 0; b < bins(); ++b) {
    if (carrier[b] > 0) largest = std::max(largest, tilt[b]);
  }
  tilt.array() -= largest;
  Vector factors = tilt.cwiseMin(0);
  kernels().exp(factors.data(), factors.data(), bins());
  return tilt.array() - std::log(factors.dot(carrier));
}

Vector Lindsey::probabilities(const Vector& carrier, const Vector& beta) const {
  // Only a bin that the carrier rules out can reach the bound.
  Vector factors = log_tilt(carrier, beta).cwiseMin(708);
  kernels().exp(factors.data(), factors.data(), bins());
  return factors.cwiseProduct(carrier);
}

Matrix Lindsey::covariance(const Vector& probabilities) const {
  const Vector mean = product(transposed_, probabilities);
  const Matrix centred = transposed_.colwise() - mean;
  const Matrix result = product(centred, Matrix(probabilities.asDiagonal() * centred.transpose()));
  if (!result.allFinite()) fail("BAD_DATA", "The basis overflows when squared; rescale it.");
  return result;
}

Vector Lindsey::newton(const Vector& counts, const Vector& carrier, double rho, Vector beta) const {
  const double rows = counts.sum();
  const double start = null_deviance(counts, carrier);
  // The penalised deviance.
  const auto objective = [&](const Vector& at) {
    return start - 2 * counts.dot(log_tilt(carrier, at)) + rho * penalty_.dot(at.cwiseAbs2());
  };
  double current = objective(beta);
  for (int step = 0; step < (rho > 0 ? 200 : 25); ++step) {
    context_.check();
    const Vector p = probabilities(carrier, beta);
    const Vector descent =
        product(transposed_, Vector(counts - rows * p)) - rho * penalty_.cwiseProduct(beta);
    Matrix hessian = rows * covariance(p);
    hessian.diagonal() += rho * penalty_;
    Vector direction = PivotedCholesky(hessian, 1e-14).solve(descent);
    // A fall this small is lost in the objective's rounding, and the full step is safe.
    if (direction.dot(descent) < 1e-13 * rows) return beta + direction;
    // Where the carrier is all but 0 so is the curvature, and a full step would leave the doubles.
    const double reach = product(z_, direction).cwiseAbs().maxCoeff();
    if (!std::isfinite(reach)) return beta;
    if (reach > 1e4) direction *= 1e4 / reach;
    double next = objective(beta + direction);
    for (int halvings = 0; !(next <= current); ++halvings) {
      if (halvings == 50) return beta;
      direction /= 2;
      next = objective(beta + direction);
    }
    beta += direction;
    if (rho == 0 && current - next < 1e-8 * std::abs(next)) break;
    current = next;
  }
  return beta;
}

Vector Lindsey::fit(const Vector& counts, const Vector& carrier, double rho) const {
  return newton(counts, carrier, rho, Vector::Zero(size()));
}

Vector Lindsey::fit_node(const Vector& counts, const Vector& carrier, double rho) const {
  return on_path_ ? fit_on_path(counts, carrier, rho) : fit(counts, carrier, rho);
}

Vector Lindsey::fit_on_path(const Vector& counts, const Vector& carrier, double rho) const {
  constexpr Index kLast = 99;
  constexpr Index kLag = 4;
  constexpr double kLeastRise = 1e-4;
  constexpr double kMostExplained = 0.999;
  const Vector score = product(transposed_, Vector(counts - counts.sum() * carrier));
  const double largest = 1000 * score.cwiseAbs().maxCoeff();
  const double ratio = std::pow(bins() < size() ? 0.01 : 1e-4, 1.0 / kLast);
  const auto rho_at = [&](Index j) { return largest * std::pow(ratio, static_cast<double>(j)); };
  Index nearest = 0;
  for (double here = largest; nearest < kLast && rho < here * (1 + ratio) / 2; here *= ratio) {
    ++nearest;
  }
  Vector beta = Vector::Zero(size());
  if (nearest == 0) return beta;

  const double null = null_deviance(counts, carrier);
  const auto explained = [&](const Vector& at) {
    return 2 * counts.dot(log_tilt(carrier, at)) / null;
  };
  const Vector wanted = fit(counts, carrier, rho_at(nearest));
  // The path ends early once the explained deviance levels off, which it may do long before it
  // rises again. Going back, its rise shrinks about as fast as rho grows at most, so a point at
  // which it rises well vouches for a stretch of those before it.
  const auto rises_throughout = [&] {
    Vector at = wanted;
    for (Index j = nearest; j >= kLag;) {
      if (j < nearest) at = newton(counts, carrier, rho_at(j), at);
      const double reached = explained(at);
      at = newton(counts, carrier, rho_at(j - kLag), at);
      const double spare = (reached - explained(at)) / (10 * kLeastRise * reached);
      if (!(reached <= kMostExplained && spare > 1)) return false;
      j -= 1 + static_cast<Index>(std::min<double>(kLast, std::log(spare) / -std::log(ratio)));
    }
    return true;
  };
  if (nearest <= kLag || rises_throughout()) return wanted;

  Numbers shares{0};
  for (Index j = 1; j < nearest; ++j) {
    beta = newton(counts, carrier, rho_at(j), beta);
    shares.push_back(explained(beta));
    if (j < kLag) continue;
    if (shares[j] - shares[j - kLag] < kLeastRise * shares[j] || shares[j] > kMostExplained) {
      return beta;
    }
  }
  return wanted;
}

double Lindsey::ridge_per_row(const Vector& probabilities, double df, double rows) const {
  if (df >= static_cast<double>(size())) return 0;
  if (df == 0) return 1e9 * static_cast<double>(bins()) / rows;
  const Eigen::ArrayXd variances = symmetric_eigen(covariance(probabilities)).values.cwiseMax(0);
  double low = 0, high = variances.sum() / df, ridge = 0;
  // LinCDE takes the first midpoint that is close enough, and not the root. There is none if the
  // response fills too few bins to carry `df`, and the ridge then ends very small.
  for (int halving = 0; halving < 60 && high > 0; ++halving) {
    ridge = (low + high) / 2;
    const double reached = (variances / (variances + ridge)).sum();
    if (std::abs(reached - df) <= 0.001) break;
    (reached > df ? low : high) = ridge;
  }
  return ridge;
}

}  // namespace statboost::lincde
