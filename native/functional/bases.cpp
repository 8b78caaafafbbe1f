#include "basis/penalty.h"
#include "core/decomposition.h"
#include "core/operation.h"
#include "design/basis.h"

namespace statboost {
namespace {

Value describe_matrix(const Matrix& matrix) { return write_matrix(matrix).with("kind", "given"); }

// The basis XZ and the penalty Z'KZ, where Z is orthonormal and the weighted rows of XZ sum to 0.
Value sum_to_zero(const Value& request, const Context&) {
  const Frame frame(request["columns"]);
  const Span weights = request["weights"].numbers();
  const SharedBasis basis = read_basis(request["basis"]);
  const Vector working = basis->bind(frame, std::ssize(weights)).project(weights);
  const SharedSparse reporting = basis->reporting();
  // Such a basis is a column of ones and centred numbers; Z is orthonormal in the plain ones.
  Vector sums = working;
  for (Index j = 1; reporting && j < sums.size(); ++j) sums[j] -= reporting->coeff(0, j) * sums[0];
  Matrix null_space = orthogonal_complement(sums);
  const Matrix penalty = build_matrix(request["penalty"]);
  require(penalty.rows() == sums.size() && penalty.cols() == sums.size(), "a penalty that fits");
  const Matrix reduced = product(null_space.transpose(), product(penalty, null_space));
  if (reporting) {
    // From the constraint itself, which spares a huge mean its cancellation.
    null_space.row(0).setZero();
    for (Index j = 0; j < null_space.cols(); ++j) {
      null_space(0, j) = -null_space.col(j).dot(working) / working[0];
    }
  }
  return Value::record({{"basis", describe_transform(request["basis"], sparse_from(null_space))},
                        {"penalty", describe_matrix((reduced + reduced.transpose()) / 2)}});
}

// The penalty with its zero eigenvalues raised to a tenth of the smallest other one.
Value shrinkage_penalty(const Value& request, const Context&) {
  auto [values, vectors] = symmetric_eigen(build_matrix(request["penalty"]));
  const Index nullity = request["nullity"].integer(0, values.size() - 1);
  values.head(nullity).setConstant(values[nullity] / 10);
  return describe_matrix(product(vectors * values.asDiagonal(), vectors.transpose()));
}

// The eigenfunctions of the curves' covariance, orthonormal under `weights`: the fewest that
// explain more than `share` of the variance, and no more than `most`.
Value principal_components(const Value& request, const Context&) {
  Matrix curves = read_matrix(request["curves"]);
  const Vector roots = as_vector(request["weights"].numbers(curves.cols())).cwiseSqrt();
  const Vector mean = curves.colwise().mean();
  curves.rowwise() -= mean.transpose();
  curves = curves * roots.asDiagonal() / std::sqrt(static_cast<double>(curves.rows()));
  // With fewer curves than points, their inner products have the same eigenvalues.
  const bool dual = curves.rows() < curves.cols();
  const Matrix transposed = curves.transpose();
  const auto [values, vectors] =
      symmetric_eigen(dual ? product(curves, transposed) : product(transposed, curves));
  const Vector falling = values.reverse();
  const Index most = std::min(falling.size(), request["most"].integer(1));
  const double wanted = request["share"].number() * falling.sum();
  Index count = 0;
  for (double explained = 0; count < most && explained <= wanted; explained += falling[count++]) {
    if (!(falling[count] > 1e-13 * falling[0])) break;
  }
  if (count == 0) fail("BAD_DATA", "its curves are all the same.");
  Matrix functions = vectors.rightCols(count).rowwise().reverse();
  if (dual) functions = product(transposed, functions);
  for (Index k = 0; k < count; ++k) {
    functions.col(k) = functions.col(k).normalized().cwiseQuotient(roots);
  }
  return Value::record({{"mean", as_numbers(mean)},
                        {"eigenvalues", as_numbers(falling.head(count))},
                        {"functions", write_matrix(functions)["values"]}});
}

const Operation constraint_operation("functional.sumToZero", sum_to_zero);
const Operation shrinkage_operation("functional.shrinkagePenalty", shrinkage_penalty);
const Operation component_operation("functional.principalComponents", principal_components);

}  // namespace
}  // namespace statboost
