// What hangs on the rank of a matrix: interactions without main effects, and identifiability.
#include <Eigen/QR>
#include <set>

#include "basis/penalty.h"
#include "core/decomposition.h"
#include "core/operation.h"
#include "design/basis.h"
#include "design/cross_product.h"

namespace statboost {
namespace {

// An orthonormal basis of the columns' span, less the directions that are under `tolerance` of the
// longest column.
Matrix span_of(const Matrix& columns, double tolerance = 1e-7) {
  if (columns.isZero(0)) return Matrix(columns.rows(), 0);
  Eigen::ColPivHouseholderQR<Matrix> factors(columns);
  factors.setThreshold(tolerance);
  return factors.householderQ().setLength(factors.rank()) *
         Matrix::Identity(columns.rows(), factors.rank());
}

// The factors that give the columns of a design the length 1.
Vector normalising(const Design& design, Span weights, const Context& context) {
  return gram_diagonal(design, weights, context).unaryExpr([](double squares) {
    return squares > 0 ? 1 / std::sqrt(squares) : 1;
  });
}

// What takes a basis X to XZ, and the penalty Z'KZ, where Z is orthonormal and XZ is orthogonal to
// the basis `others`. Null if nothing is left.
Value orthogonal_part(const Value& request, const Context& context) {
  const Frame frame(request["columns"]);
  const Span weights = request["weights"].numbers();
  const auto read = [&](const char* key) {
    return read_basis(resolve_basis(request[key], frame, context));
  };
  const SharedBasis basis = read("basis");
  const Design design = basis->bind(frame, std::ssize(weights));
  const Design others = read("others")->bind(frame, std::ssize(weights));
  // As cosines, so that the rank does not depend on the variables' units.
  const Vector scales = normalising(design, weights, context);
  const Matrix taken =
      span_of(scales.asDiagonal() * cross_product(design, others, weights, context) *
              normalising(others, weights, context).asDiagonal());
  if (taken.cols() == taken.rows()) return {};
  context.check();
  const Matrix free = scales.asDiagonal() * orthogonal_complement(taken);
  // Z is orthonormal in the coefficients that are reported, which are those that K applies to.
  const Sparse reporting = basis->reporting_or_identity();
  const Eigen::ColPivHouseholderQR<Matrix> factors(reporting * free);
  const Index size = free.cols();
  Matrix transform = free * factors.colsPermutation();
  factors.matrixR().topRows(size).triangularView<Eigen::Upper>().solveInPlace<Eigen::OnTheRight>(
      transform);
  const Matrix orthonormal = factors.householderQ() * Matrix::Identity(free.rows(), size);
  const Sparse penalty = build_matrix(request["penalty"]);
  require(penalty.rows() == free.rows() && penalty.cols() == free.rows(), "a penalty that fits");
  return Value::record(
      {{"matrix", write_matrix(transform).with("kind", "given")},
       {"penalty", write_matrix(product(orthonormal.transpose(), penalty * orthonormal))
                       .with("kind", "given")},
       {"size", size}});
}

// The squared singular values, ascending.
Vector spectrum_of(const Matrix& matrix) {
  const bool wide = matrix.rows() < matrix.cols();
  return symmetric_eigen(wide ? product(matrix, matrix.transpose())
                              : product(matrix.transpose(), matrix))
      .values;
}

// How many dimensions of the span of `unpenalised` the curves cannot see. Both have a row for each
// point of the grid.
double overlap_of(const Matrix& curves, const Matrix& unpenalised) {
  const Matrix free = span_of(unpenalised), seen = span_of(curves);
  if (free.cols() == 0 || seen.cols() == seen.rows()) return 0;
  return (free - product(seen, product(seen.transpose(), free))).squaredNorm();
}

// Whether curves can determine a coefficient function.
Value identifiability(const Value& request, const Context& context) {
  constexpr double kWithoutHistory = 5;
  const auto given = view_matrix(request["curves"]);
  const Index points = given.cols();
  const Matrix curves = (given.rowwise() - given.colwise().mean()).transpose();
  const Matrix basis = read_matrix(request["basis"]);
  require(basis.rows() == points, "a basis on the grid of the curves");
  const Matrix weighted = as_vector(request["weights"].numbers(points)).asDiagonal() * basis;
  const Matrix vectors = symmetric_eigen(build_matrix(request["penalty"])).vectors;
  require(vectors.rows() == basis.cols(), "a penalty that fits its basis");
  const Matrix unpenalised =
      product(weighted, vectors.leftCols(request["nullity"].integer(0, basis.cols())));

  const Vector variances = spectrum_of(curves).reverse();
  Index rank = 0;
  for (double sum = 0; rank < variances.size() && sum < 0.995 * variances.sum(); ++rank)
    sum += variances[rank];
  const Vector integrals = spectrum_of(product(curves.transpose(), weighted));
  const Value result =
      Value::record({{"rank", rank},
                     {"illConditioned", !(integrals[0] * 1e6 >= integrals[integrals.size() - 1])}});
  if (!request["admitted"].present())
    return result.with("overlap", overlap_of(curves, unpenalised));

  const Span admitted = request["admitted"].numbers();
  std::set<std::vector<Index>> windows;
  for (Index start = 0; start + points <= std::ssize(admitted); start += points) {
    std::vector<Index> window;
    for (Index j = 0; j < points; ++j)
      if (admitted[start + j] != 0) window.push_back(j);
    windows.insert(std::move(window));
  }
  // Centring leaves rounding errors where all curves agree.
  const double noise = 1e-12 * given.cwiseAbs().maxCoeff();
  double overlap = 0;
  for (const auto& window : windows) {
    context.check();
    const Matrix past = curves(window, Eigen::indexing::all);
    overlap = std::max(overlap, (past.array().abs() <= noise).all()
                                    ? kWithoutHistory
                                    : overlap_of(past, unpenalised(window, Eigen::indexing::all)));
  }
  return result.with("overlap", overlap);
}

const Operation orthogonal_operation("functional.orthogonalPart", orthogonal_part);
const Operation identifiability_operation("functional.identifiability", identifiability);

}  // namespace
}  // namespace statboost
