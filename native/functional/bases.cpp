#include "basis/penalty.h"
#include "core/decomposition.h"
#include "core/length.h"
#include "core/operation.h"
#include "core/parallel.h"
#include "design/basis.h"

namespace statboost {
namespace {

// An orthonormal basis of the vectors orthogonal to `sums`, from rotating neighbouring runs of
// coordinates together. A run meets only the runs that hold it, so the equations of a factor with
// many levels stay sparse; under one reflection they would be full.
Sparse nested_complement(const Vector& sums) {
  const Index size = sums.size();
  Vector direction = Vector::Ones(size), length = sums;
  Entries entries;
  Index column = 0;
  for (Index run = 1; run < size; run *= 2) {
    for (Index left = 0, right = run; right < size; left += 2 * run, right += 2 * run, ++column) {
      const double joint = length_of(length[left], length[right]);
      const double cosine = joint > 0 ? length[left] / joint : 1;
      const double sine = joint > 0 ? length[right] / joint : 0;
      for (Index row = left; row < std::min(size, right + run); ++row) {
        entries.emplace_back(row, column, direction[row] * (row < right ? -sine : cosine));
        direction[row] *= row < right ? cosine : sine;
      }
      length[left] = joint;
    }
  }
  return sparse_from(size, column, entries);
}

// What takes a basis X to XZ, and the penalty Z'KZ, where Z is orthonormal and the weighted rows of
// XZ sum to 0.
Value sum_to_zero(const Value& request, const Context&) {
  const Frame frame(request["columns"]);
  const Span weights = request["weights"].numbers();
  const SharedBasis basis = read_basis(request["basis"]);
  const Vector working = basis->bind(frame, std::ssize(weights)).project(weights);
  // Z is orthonormal in the plain numbers, not in the centred ones that a basis may work in. Only
  // the columns that carry a level are shifted, so undoing the shifts is subtracting them.
  const Sparse centring = 2 * sparse_identity(basis->size()) - basis->reporting_or_identity();
  const Vector sums = centring.transpose() * working;
  const Sparse null_space = nested_complement(sums), penalty = build_matrix(request["penalty"]);
  require(penalty.rows() == sums.size() && penalty.cols() == sums.size(), "a penalty that fits");
  // A column of ones gets what the constraint leaves it, which spares a huge mean its cancellation.
  const bool ones = request["basis"]["kind"].text() == "reported";
  Entries entries;
  for_entries(sparse_product(centring, null_space), [&](Index row, Index column, double value) {
    if (row > 0 || !ones) entries.emplace_back(row, column, value);
    if (row > 0 && ones) entries.emplace_back(0, column, -value * working[row] / working[0]);
  });
  const Sparse transform = sparse_from(null_space.rows(), null_space.cols(), entries);
  return Value::record(
      {{"matrix", write_sparse(transform).with("kind", "given")},
       {"penalty", write_sparse(congruence(penalty, null_space)).with("kind", "given")}});
}

// The penalty with its zero eigenvalues raised to a tenth of the smallest other one.
Value shrinkage_penalty(const Value& request, const Context&) {
  auto [values, vectors] = symmetric_eigen(build_matrix(request["penalty"]));
  const Index nullity = request["nullity"].integer(0, values.size() - 1);
  values.head(nullity).setConstant(values[nullity] / 10);
  return write_matrix(product(vectors * values.asDiagonal(), vectors.transpose()))
      .with("kind", "given");
}

// The eigenfunctions of the curves' covariance, orthonormal under `weights`: the fewest that
// explain more than `share` of the variance, and no more than `most`. With `uncentred`, those of
// their second moments.
Value principal_components(const Value& request, const Context& context) {
  const auto curves = view_matrix(request["curves"]);
  const Vector roots = as_vector(request["weights"].numbers(curves.cols())).cwiseSqrt();
  const bool centred = !request["uncentred"].boolean_or(false);
  Vector mean = Vector::Zero(curves.cols());
  for (Index point = 0; centred && point < mean.size(); ++point) {
    context.check();
    mean[point] = curves.col(point).mean();
  }
  // With fewer curves than points, their inner products have the same eigenvalues.
  const bool dual = curves.rows() < curves.cols();
  const Index size = std::min(curves.rows(), curves.cols());
  const Blocks blocks(std::max(curves.rows(), curves.cols()), 128, kLargestIndex);
  // The centred and weighted values in a stretch of the longer side, which runs along the rows.
  const auto standardised = [&](Range range) -> Matrix {
    const Range rows = dual ? Range{0, size} : range, points = dual ? range : Range{0, size};
    const Matrix part =
        (curves.block(rows.begin, points.begin, rows.size(), points.size()).rowwise() -
         mean.segment(points.begin, points.size()).transpose()) *
        roots.segment(points.begin, points.size()).asDiagonal();
    return dual ? Matrix(part.transpose()) : part;
  };
  Matrix covariance = Matrix::Zero(size, size);
  for (Index block = 0; block < blocks.count(); ++block) {
    context.check();
    const Matrix part = standardised(blocks[block]);
    add_product(part.transpose(), part, covariance);
  }
  const auto [values, vectors] = symmetric_eigen(covariance / static_cast<double>(curves.rows()));
  const Vector falling = values.reverse();
  const Index most = std::min(falling.size(), request["most"].integer(1));
  const double wanted = request["share"].number() * falling.sum();
  Index count = 0;
  for (double explained = 0; count < most && explained <= wanted; explained += falling[count++]) {
    if (!(falling[count] > 1e-13 * falling[0])) break;
  }
  if (count == 0) fail("BAD_DATA", "its curves are all the same.");
  Matrix functions = vectors.rightCols(count).rowwise().reverse();
  if (dual) {
    Matrix on_grid = Matrix::Zero(curves.cols(), count);
    for (Index block = 0; block < blocks.count(); ++block) {
      context.check();
      const Range points = blocks[block];
      add_product(standardised(points), functions, on_grid.middleRows(points.begin, points.size()));
    }
    functions = on_grid;
  }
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
