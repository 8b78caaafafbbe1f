#include "core/decomposition.h"

#include <Eigen/Eigenvalues>
#include <Eigen/QR>

#include "core/error.h"

namespace statboost {

SymmetricEigen symmetric_eigen(const Matrix& matrix) {
  if (matrix.rows() == 0) return {};
  if (!matrix.allFinite()) fail("BAD_DATA", "its values overflow when squared; rescale them.");
  const Eigen::SelfAdjointEigenSolver<Matrix> solver(matrix);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

PivotedCholesky::PivotedCholesky(const Matrix& matrix, double tolerance) : size(matrix.rows()) {
  Matrix factor = Matrix::Zero(size, size);
  Vector remaining = matrix.diagonal();
  for (Index step = 0; step < size; ++step) {
    Index pivot = -1;
    double largest = tolerance;
    for (Index j = 0; j < size; ++j) {
      if (matrix(j, j) > 0 && remaining[j] > largest * matrix(j, j)) {
        largest = remaining[j] / matrix(j, j);
        pivot = j;
      }
    }
    if (pivot < 0) break;
    factor.col(step) = matrix.col(pivot);
    const Vector row = -factor.row(pivot).head(step);
    add_product(factor.leftCols(step), row, factor.col(step));
    factor.col(step) /= std::sqrt(remaining[pivot]);
    remaining -= factor.col(step).cwiseAbs2();
    remaining[pivot] = -kInfinity;
    kept.push_back(pivot);
  }
  lower = Matrix::Zero(rank(), rank());
  for (Index i = 0; i < rank(); ++i) lower.row(i).head(i + 1) = factor.row(kept[i]).head(i + 1);
}

Matrix PivotedCholesky::inverse_root() const {
  Matrix inverse = Matrix::Identity(rank(), rank());
  lower.triangularView<Eigen::Lower>().solveInPlace(inverse);
  Matrix root = Matrix::Zero(size, rank());
  for (Index i = 0; i < rank(); ++i) root.row(kept[i]) = inverse.col(i);
  return root;
}

Matrix PivotedCholesky::solve(const Matrix& right) const {
  Matrix reduced(rank(), right.cols());
  for (Index i = 0; i < rank(); ++i) reduced.row(i) = right.row(kept[i]);
  lower.triangularView<Eigen::Lower>().solveInPlace(reduced);
  lower.transpose().triangularView<Eigen::Upper>().solveInPlace(reduced);
  Matrix solution = Matrix::Zero(size, right.cols());
  for (Index i = 0; i < rank(); ++i) solution.row(kept[i]) = reduced.row(i);
  return solution;
}

Matrix orthogonal_complement(const Matrix& matrix) {
  const Matrix q = Eigen::HouseholderQR<Matrix>(matrix).householderQ();
  return q.rightCols(std::max<Index>(0, matrix.rows() - matrix.cols()));
}

}  // namespace statboost
