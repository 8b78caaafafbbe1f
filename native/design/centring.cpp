#include "basis/penalty.h"
#include "core/decomposition.h"
#include "core/operation.h"
#include "design/basis.h"
#include "design/cross_product.h"

namespace statboost {
namespace {

// An orthonormal Z for which the columns of `basis` times Z are orthogonal, on the rows, to those
// of `against`; and the penalty in the new coordinates.
Value centre(const Value& request, const Context& context) {
  const Frame frame(request["columns"]);
  const Span weights = request["weights"].numbers();
  const SharedBasis basis = read_basis(request["basis"]);
  const Design against = read_basis(request["against"])->bind(frame, std::ssize(weights));
  const Matrix cross =
      cross_product(basis->bind(frame, std::ssize(weights)), against, weights, context);
  std::vector<Index> independent = PivotedCholesky(product(cross.transpose(), cross)).kept;
  std::ranges::sort(independent);
  if (std::ssize(independent) >= basis->size()) {
    fail("BAD_OPTION", "centring leaves none of its ", basis->size(), " columns.");
  }
  Matrix constraints(cross.rows(), std::ssize(independent));
  for (Index k = 0; k < constraints.cols(); ++k) constraints.col(k) = cross.col(independent[k]);
  const Matrix rotation = orthogonal_complement(constraints);
  const Matrix penalty =
      congruence(build_matrix(request["penalty"]), basis->reporting_or_identity());
  const Matrix rotated = product(rotation.transpose(), product(penalty, rotation));
  return Value::record({{"rotation", write_matrix(rotation)},
                        {"penalty", write_matrix((rotated + rotated.transpose()) / 2)}});
}

const Operation operation("basis.centre", centre);

}  // namespace
}  // namespace statboost
