// The decompositions by reflections and rotations: Golub and Van Loan, Matrix
// Computations, 5.2, 8.3.
#include <Eigen/Householder>

#include "core/context.h"
#include "core/decomposition.h"
#include "core/kernels.h"
#include "core/order.h"

namespace statboost {

namespace {

// I - factor * v v', acting on the last v.size() coordinates. It takes x to (image, 0, ..., 0).
struct Reflection {
  explicit Reflection(const Vector& x) : v(Vector::Ones(x.size())) {
    auto tail = v.tail(x.size() - 1);
    x.makeHouseholder(tail, factor, image);
  }

  void apply(Eigen::Ref<Matrix> matrix) const {
    check_current();
    const Kernels& fast = kernels();
    for (Index j = 0; j < matrix.cols(); ++j) {
      double* column = matrix.col(j).tail(v.size()).data();
      const double length = fast.dot(v.data(), 0, column, v.size());
      fast.add_scaled(v.data(), 0, -factor * length, column, v.size());
    }
  }

  Vector v;
  double factor, image;
};

// The product of reflections that act on ever fewer coordinates.
Matrix accumulate(const std::vector<Reflection>& reflections, Index size) {
  Matrix product = Matrix::Identity(size, size);
  for (auto last = reflections.rbegin(); last != reflections.rend(); ++last) {
    last->apply(product.rightCols(last->v.size()));
  }
  return product;
}

// The matrix is vectors * T * vectors', for the T with this diagonal and these entries beside it.
struct Tridiagonal {
  explicit Tridiagonal(Matrix matrix) : beside(matrix.rows() - 1) {
    const Kernels& fast = kernels();
    std::vector<Reflection> reflections;
    for (Index k = 0; k < beside.size(); ++k) {
      check_current();
      const Index size = beside.size() - k;
      const auto& [v, factor, image] = reflections.emplace_back(matrix.col(k).tail(size));
      beside[k] = image;
      auto rest = matrix.bottomRightCorner(size, size);
      Vector w = Vector::Zero(size);
      add_product(rest, factor * v, w);
      w -= factor / 2 * w.dot(v) * v;
      for (Index j = 0; j < size; ++j) {
        fast.add_scaled(v.data(), 0, -w[j], rest.col(j).data(), size);
        fast.add_scaled(w.data(), 0, -v[j], rest.col(j).data(), size);
      }
    }
    diagonal = matrix.diagonal();
    vectors = accumulate(reflections, matrix.rows());
  }

  bool splits_after(Index k) const {
    const double entry = std::abs(beside[k]);
    return entry <= kEpsilon / 2 * (std::abs(diagonal[k]) + std::abs(diagonal[k + 1])) ||
           entry < 1e-100;
  }

  // One implicit QR step on the rows `first` to `last`, with Wilkinson's shift.
  void sweep(Index first, Index last) {
    const double half_gap = (diagonal[last - 1] - diagonal[last]) / 2;
    const double square = beside[last - 1] * beside[last - 1];
    const double root = std::copysign(std::sqrt(half_gap * half_gap + square), half_gap);
    double x = diagonal[first] - (diagonal[last] - square / (half_gap + root));
    double bulge = beside[first];
    const Kernels& fast = kernels();
    for (Index k = first; k < last; ++k) {
      const double length = std::sqrt(x * x + bulge * bulge);
      if (!(length > 1e-150)) return;
      const double cosine = x / length, sine = bulge / length;
      if (k > first) beside[k - 1] = length;
      const double mixed = sine * (diagonal[k + 1] - diagonal[k]) + 2 * cosine * beside[k];
      diagonal[k] += sine * mixed;
      diagonal[k + 1] -= sine * mixed;
      x = beside[k] = cosine * mixed - beside[k];
      if (k + 1 < last) {
        bulge = sine * beside[k + 1];
        beside[k + 1] *= cosine;
      }
      fast.rotate(cosine, sine, vectors.col(k).data(), vectors.col(k + 1).data(), vectors.rows());
    }
  }

  Vector diagonal, beside;
  Matrix vectors;
};

}  // namespace

SymmetricEigen symmetric_eigen(const Matrix& matrix) {
  const Index size = matrix.rows();
  if (size == 0) return {};
  if (!matrix.allFinite()) fail("BAD_DATA", "its values overflow when squared; rescale them.");
  // With entries of at most 1, no square overflows.
  const double scale = std::max(matrix.cwiseAbs().maxCoeff(), 1e-300);
  Tridiagonal form(Matrix(matrix.selfadjointView<Eigen::Lower>()) / scale);
  // Each eigenvalue takes about two sweeps.
  for (Index last = size - 1, sweeps = 0; last > 0;) {
    Index first = last;
    while (first > 0 && !form.splits_after(first - 1)) --first;
    if (first > 0) form.beside[first - 1] = 0;
    if (first == last) {
      --last;
      continue;
    }
    if (++sweeps > 30 * size) fail("DIVERGED", "its eigenvalues could not be found.");
    check_current();
    form.sweep(first, last);
  }
  const std::vector<Index> order = rising_order(as_numbers(form.diagonal));
  return {scale * form.diagonal(order), form.vectors(Eigen::all, order)};
}

Matrix orthogonal_complement(const Matrix& matrix) {
  const Index size = matrix.rows(), count = std::min(size, matrix.cols());
  Matrix rest = matrix;
  std::vector<Reflection> reflections;
  for (Index k = 0; k < count; ++k) {
    reflections.emplace_back(rest.col(k).tail(size - k)).apply(rest.rightCols(rest.cols() - k - 1));
  }
  return accumulate(reflections, size).rightCols(size - count);
}

}  // namespace statboost
