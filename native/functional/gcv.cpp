#include "functional/gcv.h"

#include "core/decomposition.h"

namespace statboost {
namespace {

// Past this logarithm of a weight, a penalty is as good as absent or infinite.
constexpr double kWidest = 20;

struct Trial {
  Vector logarithms;
  double score = kInfinity;  // the logarithm of RSS / (count - tr H)^2
  Vector slopes;
  Vector coefficients;
};

class Criterion {
 public:
  Criterion(const LeastSquares& problem, std::vector<Matrix> penalties)
      : problem_(problem), penalties_(std::move(penalties)) {
    for (Matrix& penalty : penalties_) penalty *= problem.gram.trace() / penalty.trace();
    projection_ = product(problem.gram, problem.solution);
    // Keeps the logarithm finite when the values lie exactly on a spline.
    floor_ = 1e-24 * projection_.dot(problem.solution) + 1e-300;
  }

  Index size() const { return std::ssize(penalties_); }

  Trial at(const Vector& logarithms) const {
    Trial trial{logarithms.cwiseMax(-kWidest).cwiseMin(kWidest), kInfinity, Vector(size()), {}};
    const Vector weights = trial.logarithms.array().exp();
    Matrix system = problem_.gram;
    for (Index k = 0; k < size(); ++k) system += weights[k] * penalties_[k];
    const Matrix root = PivotedCholesky(system, 1e-15).inverse_root();
    const Matrix inverse = product(root, root.transpose());
    const Matrix smoother = product(inverse, problem_.gram);
    const Matrix sandwich = product(smoother, inverse);
    trial.coefficients = product(inverse, projection_);
    const Vector shrunk = problem_.solution - trial.coefficients;
    const Vector residual = product(problem_.gram, shrunk), pull = product(inverse, residual);
    const double squares = problem_.squares + std::max(0.0, shrunk.dot(residual)) + floor_;
    const double freedom = static_cast<double>(problem_.count) - smoother.trace();
    if (freedom > 1e-6) trial.score = std::log(squares) - 2 * std::log(freedom);
    for (Index k = 0; k < size(); ++k) {
      const double of_squares = pull.dot(product(penalties_[k], trial.coefficients).col(0));
      const double of_freedom = penalties_[k].cwiseProduct(sandwich).sum();
      trial.slopes[k] = 2 * weights[k] * (of_squares / squares - of_freedom / freedom);
    }
    return trial;
  }

 private:
  const LeastSquares& problem_;
  std::vector<Matrix> penalties_;
  Vector projection_;
  double floor_;
};

// BFGS, until a step gains less than `tolerance`.
Trial descend(const Criterion& criterion, Trial now, double tolerance, const Context& context) {
  Matrix curvature = 20 * Matrix::Identity(criterion.size(), criterion.size());
  for (int round = 0; round < 200 && std::isfinite(now.score); ++round) {
    context.check();
    Vector step = -product(curvature, now.slopes);
    step /= std::max(1.0, step.cwiseAbs().maxCoeff() / 3);
    Trial next = criterion.at(now.logarithms + step);
    for (int halving = 0; halving < 8 && !(next.score < now.score); ++halving) {
      next = criterion.at(now.logarithms + (step /= 3));
    }
    if (!(next.score < now.score)) break;
    const Vector moved = next.logarithms - now.logarithms, turned = next.slopes - now.slopes;
    if (const double bend = moved.dot(turned); bend > 0) {
      Matrix left = -product(moved, turned.transpose()) / bend;
      left.diagonal().array() += 1;
      curvature = product(product(left, curvature), left.transpose()) +
                  product(moved, moved.transpose()) / bend;
    } else {
      curvature *= 4;
    }
    const double gain = now.score - next.score;
    now = std::move(next);
    if (gain < tolerance) break;
  }
  return now;
}

}  // namespace

// The score has several local minima. The starts are the best common weight, two others, and that
// one with each penalty in turn made much lighter or heavier.
Vector fit_by_gcv(const LeastSquares& problem, std::vector<Matrix> penalties,
                  const Context& context) {
  const Criterion criterion(problem, std::move(penalties));
  const Index size = criterion.size();
  Trial best = criterion.at(Vector::Constant(size, kWidest));
  const auto consider = [&](Trial trial) {
    if (trial.score < best.score) best = std::move(trial);
  };
  for (double common = -16; common <= 16; common += size > 1 ? 2 : 0.5) {
    consider(criterion.at(Vector::Constant(size, common)));
  }
  const Vector centre = best.logarithms.cwiseMin(8);
  const auto search = [&](const Vector& start) {
    consider(descend(criterion, criterion.at(start), 1e-6, context));
  };
  search(centre);
  for (double shift : {-5.0, 5.0}) {
    search(centre.array() + shift);
    for (Index k = 0; size > 1 && k < size; ++k) search(centre + shift * Vector::Unit(size, k));
  }
  return descend(criterion, best, 1e-13, context).coefficients;
}

}  // namespace statboost
