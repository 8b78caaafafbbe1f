// One-sided Jacobi rotations find small singular values as accurately as large ones: Demmel and
// Veselic, Jacobi's method is more accurate than QR, 1992.
#include "learner/graded.h"

#include "core/context.h"
#include "core/decomposition.h"
#include "core/kernels.h"
#include "core/length.h"

namespace statboost {

namespace {

// What is left of a sum below this share of its terms is rounding. In a column of small units it
// would outweigh what is real in the others.
constexpr double kNoise = 1e-9;

Matrix without_noise(const Matrix& values, const Matrix& terms) {
  return (values.array().abs() > kNoise * terms.array()).select(values, 0);
}

Matrix exact_product(const Matrix& left, const Matrix& right) {
  return without_noise(product(left, right), product(left.cwiseAbs(), right.cwiseAbs()));
}

// A direction that no data reach for each dependent column.
Matrix null_space(const Matrix& gram, const PivotedCholesky& factor) {
  std::vector<Index> dependent;
  for (Index j = 0; j < gram.cols(); ++j) {
    if (std::ranges::find(factor.kept, j) == factor.kept.end()) dependent.push_back(j);
  }
  const Vector lengths = gram.diagonal().cwiseSqrt();
  Matrix null = -factor.solve(gram(Eigen::all, dependent));
  for (Index k = 0; k < null.cols(); ++k) {
    null.col(k) = without_noise(null.col(k), lengths[dependent[k]] * lengths.cwiseInverse());
    null(dependent[k], k) = 1;
  }
  return null;
}

// Directions, and what the penalty's root makes of them.
struct Penalised {
  Matrix vectors, images;
};

// Adds to each fitted direction the idle ones that leave it the least penalty. The row of `images`
// that an idle direction can cancel is dropped.
void spend_idle(Penalised& fitted, Penalised idle) {
  for (Index rows = idle.images.rows(); rows > 0 && idle.images.cols() > 0; --rows) {
    check_current();
    Index pivot, column;
    if (!(idle.images.cwiseAbs().maxCoeff(&pivot, &column) > 0)) return;
    const Index last = rows - 1;
    for (Penalised* part : {&fitted, &idle}) part->images.row(pivot).swap(part->images.row(last));
    for (Index row = 0; row < last; ++row) {
      const double a = idle.images(last, column), b = idle.images(row, column);
      if (b == 0) continue;
      const Matrix rotation = Matrix{{a, b}, {-b, a}} / length_of(a, b);
      const std::vector<Index> pair{last, row};
      fitted.images(pair, Eigen::all) = product(rotation, fitted.images(pair, Eigen::all));
      idle.images(pair, Eigen::all) = exact_product(rotation, idle.images(pair, Eigen::all));
    }
    const Matrix spent = idle.vectors.col(column) / -idle.images(last, column);
    for (Penalised* part : {&fitted, &idle}) {
      add_product(spent, Matrix(part->images.row(last)), part->vectors);
      part->images.conservativeResize(last, Eigen::NoChange);
    }
  }
}

// Rotates pairs of columns until all are orthogonal.
void orthogonalise(Matrix& matrix) {
  const Kernels& fast = kernels();
  const Index rows = matrix.rows(), count = matrix.cols();
  const auto dot = [&](Index i, Index j) {
    return fast.dot(matrix.col(i).data(), 0, matrix.col(j).data(), rows);
  };
  const double tolerance = 4 * kEpsilon * std::sqrt(static_cast<double>(rows));
  for (int sweep = 0; sweep < 60; ++sweep) {
    Vector squares = matrix.colwise().squaredNorm();
    bool rotated = false;
    for (Index i = 0; i < count; ++i) {
      check_current();
      Index longest;
      squares.tail(count - i).maxCoeff(&longest);
      matrix.col(i).swap(matrix.col(i + longest));
      std::swap(squares[i], squares[i + longest]);
      for (Index j = i + 1; j < count; ++j) {
        const double overlap = dot(i, j);
        if (!(std::abs(overlap) > tolerance * std::sqrt(squares[i]) * std::sqrt(squares[j])))
          continue;
        const double gap = (squares[i] - squares[j]) / (2 * overlap);
        const double tangent = std::copysign(1.0, gap) / (std::abs(gap) + length_of(1.0, gap));
        const double cosine = 1 / std::sqrt(1 + tangent * tangent);
        fast.rotate(cosine, cosine * tangent, matrix.col(i).data(), matrix.col(j).data(), rows);
        squares[i] += tangent * overlap;
        squares[j] = dot(j, j);
        rotated = true;
      }
    }
    if (!rotated) return;
  }
}

}  // namespace

Directions graded_directions(const Matrix& gram, const Matrix& penalty, const Matrix& reporting) {
  const PivotedCholesky factor(gram);
  const Matrix root = exact_product(PivotedCholesky(penalty).inverse_root().transpose(), penalty);
  const Matrix white = factor.inverse_root(), null = null_space(gram, factor);
  Penalised fitted{white, product(root, product(reporting, white))};
  spend_idle(fitted, {null, exact_product(root, exact_product(reporting, null))});

  Matrix axes = fitted.images.transpose();
  if (!std::isfinite(axes.squaredNorm()))
    fail("BAD_DATA", "its values overflow when squared; rescale them.");
  orthogonalise(axes);
  const Index rank = factor.rank();
  Vector roughness = Vector::Zero(rank);
  Matrix rotation(rank, rank);
  // The longest come first.
  Index penalised = 0;
  for (; penalised < std::min(rank, axes.cols()); ++penalised) {
    const double square = axes.col(penalised).squaredNorm();
    if (!std::isnormal(square)) break;
    roughness[penalised] = square;
    rotation.col(penalised) = axes.col(penalised) / std::sqrt(square);
  }
  rotation.rightCols(rank - penalised) = orthogonal_complement(rotation.leftCols(penalised));
  return {product(fitted.vectors, rotation), roughness};
}

}  // namespace statboost
