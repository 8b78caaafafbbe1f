#include "core/decomposition.h"

#include "core/context.h"

namespace statboost {

namespace {

// Solves a few right sides at a time, so that it can be cancelled.
template <class Triangle>
void solve_in_place(const Triangle& triangle, Matrix& right) {
  constexpr Index kColumns = 32;
  for (Index first = 0; first < right.cols(); first += kColumns) {
    check_current();
    triangle.solveInPlace(right.middleCols(first, std::min(kColumns, right.cols() - first)));
  }
}

}  // namespace

PivotedCholesky::PivotedCholesky(const Matrix& matrix, double tolerance) : size(matrix.rows()) {
  Matrix factor = Matrix::Zero(size, size);
  Vector remaining = matrix.diagonal();
  for (Index step = 0; step < size; ++step) {
    check_current();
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
  solve_in_place(lower.triangularView<Eigen::Lower>(), inverse);
  Matrix root = Matrix::Zero(size, rank());
  for (Index i = 0; i < rank(); ++i) root.row(kept[i]) = inverse.col(i);
  return root;
}

Matrix PivotedCholesky::solve(const Matrix& right) const {
  Matrix reduced(rank(), right.cols());
  for (Index i = 0; i < rank(); ++i) reduced.row(i) = right.row(kept[i]);
  solve_in_place(lower.triangularView<Eigen::Lower>(), reduced);
  solve_in_place(lower.transpose().triangularView<Eigen::Upper>(), reduced);
  Matrix solution = Matrix::Zero(size, right.cols());
  for (Index i = 0; i < rank(); ++i) solution.row(kept[i]) = reduced.row(i);
  return solution;
}

}  // namespace statboost
