#include "core/minimise.h"

#include "core/decomposition.h"

namespace statboost {

namespace {

// Newton's method. The Hessian comes from differences of the exact gradient, and gets by on BFGS
// updates for as long as they converge quickly.
class Search {
 public:
  Search(const Deviance& deviance, const Context& context)
      : deviance_(deviance), context_(context) {}

  Minimum from(Span start, const char* failure) {
    Point here = at(as_vector(start));
    if (!here.finite()) return {};
    Matrix inverse = inverse_hessian(here);
    bool fresh = true;
    for (int iteration = 0, stalls = 0; stalls < kMostStalls; ++iteration) {
      if (iteration == kMostIterations) fail("DIVERGED", failure);
      const Vector direction = -inverse.lazyProduct(here.gradient);
      const double decrement = -direction.dot(here.gradient);
      if (!(decrement > kConverged)) break;
      const Point next = descend(here, direction, decrement);
      if (!next.finite() && fresh) break;
      bool quick = false;
      if (next.finite()) {
        stalls += here.value - next.value <= rounding_of_deviance(here.value);
        quick = next.gradient.dot(inverse.lazyProduct(next.gradient)) < 0.05 * decrement &&
                update(inverse, next.x - here.x, next.gradient - here.gradient);
        here = next;
      }
      fresh = !quick;
      if (fresh) inverse = inverse_hessian(here);
    }
    return {as_numbers(here.x), here.value};
  }

 private:
  // The decrement is about the squared distance to the minimum, in standard errors.
  static constexpr double kConverged = 1e-16;
  static constexpr int kMostStalls = 12;
  static constexpr int kMostIterations = 2000;

  struct Point {
    Vector x;
    Vector gradient;
    double value = kInfinity;

    bool finite() const { return std::isfinite(value) && gradient.allFinite(); }
  };

  Point at(const Vector& x) {
    context_.check();
    Numbers gradient(x.size());
    const double value = deviance_(as_numbers(x), gradient);
    return {x, as_vector(gradient), value};
  }

  // With the eigenvalues made positive, every step leads downhill and away from a saddle.
  Matrix inverse_hessian(const Point& point) {
    constexpr double kNudge = 1e-5;
    const Index size = point.x.size();
    const Vector scale = point.x.cwiseAbs().cwiseMax(0.1);
    Matrix hessian = Matrix::Identity(size, size);
    for (Index j = 0; j < size; ++j) {
      Vector x = point.x;
      x[j] += kNudge * scale[j];
      const Point near = at(x);
      if (near.finite())
        hessian.col(j) = (near.gradient - point.gradient).cwiseProduct(scale) / kNudge;
    }
    auto [values, vectors] = symmetric_eigen((hessian + hessian.transpose()) / 2);
    const double least = 1e-10 * (1 + values.cwiseAbs().maxCoeff());
    for (Index j = 0; j < size; ++j) {
      vectors.col(j).array() *= scale.array() / std::sqrt(std::max(std::abs(values[j]), least));
    }
    return vectors.lazyProduct(vectors.transpose());
  }

  static bool update(Matrix& inverse, const Vector& step, const Vector& change) {
    const double curvature = step.dot(change);
    if (!(curvature > 0)) return false;
    const Vector image = inverse.lazyProduct(change);
    const Vector lead = (1 + change.dot(image) / curvature) * step - image;
    for (Index j = 0; j < step.size(); ++j) {
      inverse.col(j) += (lead * step[j] - step * image[j]) / curvature;
    }
    return true;
  }

  Point descend(const Point& here, const Vector& direction, double decrement) {
    const double reach = (direction.array().abs() / here.x.array().abs().max(1)).maxCoeff();
    // So close to the minimum, the gradient knows more than the deviance's last digits.
    const double slack = rounding_of_deviance(here.value) + (decrement < 1e-6 ? 1e-6 : 0);
    double length = std::min(1.0, 1.5 / reach);
    for (int trial = 0; trial < 20; ++trial, length /= 3) {
      Point next = at(here.x + length * direction);
      if (next.finite() && next.value <= here.value - 1e-4 * length * decrement + slack)
        return next;
    }
    return {};
  }

  const Deviance& deviance_;
  const Context& context_;
};

}  // namespace

Minimum minimise_deviance(const Deviance& deviance, Span start, const char* failure,
                          const Context& context) {
  return Search(deviance, context).from(start, failure);
}

}  // namespace statboost
