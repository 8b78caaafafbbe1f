// LinCDE's default basis: natural cubic splines, rotated and scaled so that a plain ridge on their
// coefficients penalises the third derivative (Gao and Hastie 2022). The response is given as its
// place between the first and last midpoints, from 0 to 1, so its units cannot cost accuracy.

#include "basis/natural.h"
#include "core/decomposition.h"
#include "core/memory.h"
#include "core/operation.h"
#include "core/sizes.h"

namespace statboost::lincde {

namespace {

constexpr Index kMostSplines = 1000;

class NaturalSpline {
 public:
  explicit NaturalSpline(Index size)
      : spline_(knots(size), 3, Spline::Outside::linear),
        constraint_(natural_combinations(spline_, boundary(1, size), boundary(size + 1, size), 1)
                        .transpose()) {}

  // A row for each place.
  Matrix at(Span places) const {
    check_memory(24.0 * product_of(std::ssize(places), spline_.size()), "The basis");
    Matrix splines(constraint_.cols(), std::ssize(places));
    for (Index i = 0; i < splines.cols(); ++i) splines.col(i) = without_first(places[i]);
    return product(constraint_, splines).transpose();
  }

 private:
  static double boundary(Index knot, Index size) {
    return static_cast<double>(knot) / static_cast<double>(size + 2);
  }
  static Numbers knots(Index size) {
    Numbers result;
    for (Index j = -2; j <= size + 4; ++j) {
      result.push_back(boundary(std::clamp<Index>(j, 1, size + 1), size));
    }
    return result;
  }
  Vector without_first(double place) const {
    return as_vector(spline_.row(place)).tail(spline_.size() - 1);
  }

  Spline spline_;
  Matrix constraint_;
};

Value spline_transform(const Value& request, const Context&) {
  constexpr Index kPoints = 1000;
  const Index size = request["size"].integer(1, kMostSplines);
  const NaturalSpline spline(size);
  Numbers places(kPoints);
  for (Index i = 0; i < kPoints; ++i) places[i] = (static_cast<double>(i) + 0.5) / kPoints;
  Matrix differences = spline.at(places);
  for (Index rows = kPoints - 1; rows >= kPoints - 3; --rows) {
    differences = Matrix(differences.bottomRows(rows) - differences.topRows(rows));
  }
  const SymmetricEigen roughness =
      symmetric_eigen(product(Matrix(differences.transpose()), differences));
  const double total = std::max(roughness.values.sum(), std::numeric_limits<double>::min());
  const auto weight = [&](Index k) {
    return static_cast<double>(size) * roughness.values[k] / total + 0.001;
  };
  const Vector last = spline.at(Numbers{1}).transpose();
  Matrix transform(size, size);
  for (Index k = 0; k < size; ++k) {
    // An eigenvector's sign is arbitrary; this one makes the basis positive at the last midpoint.
    const double sign = last.dot(roughness.vectors.col(k)) < 0 ? -1 : 1;
    transform.col(size - 1 - k) =
        sign * std::sqrt(weight(0) / weight(k)) * roughness.vectors.col(k);
  }
  return write_matrix(transform);
}

Value spline_basis(const Value& request, const Context&) {
  const Matrix transform = read_matrix(request["transform"]);
  const Index size = request["transform"]["columns"].integer(1, kMostSplines);
  require(transform.rows() == size, "a square transformation of the splines");
  return write_matrix(product(NaturalSpline(size).at(request["places"].numbers()), transform));
}

const Operation transform_operation("lincde.splineTransform", spline_transform);
const Operation basis_operation("lincde.splineBasis", spline_basis);

}  // namespace

}  // namespace statboost::lincde
