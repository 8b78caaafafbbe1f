#include "design/basis.h"

#include "core/operation.h"

namespace statboost {

Basis::Basis(Index size) : size_(size) {
  require(size > 0, "a basis with columns");
  if (size > kLargestSize)
    fail("TOO_LARGE", "a basis may have ", kLargestSize, " columns, not ", size, ".");
}

Sparse Basis::reporting_or_identity() const {
  const SharedSparse matrix = reporting();
  return matrix ? *matrix : sparse_identity(size());
}

SharedBasis read_basis(const Value& description) {
  return BasisKind::find(description["kind"].text())(description);
}

Value resolve_basis(const Value& description, const Frame& frame, const Context& context) {
  Value resolved = description;
  for (const char* key : {"basis", "left", "right"}) {
    if (!description[key].present()) continue;
    resolved = resolved.with(key, resolve_basis(description[key], frame, context));
  }
  if (description["parts"].present()) {
    Value::List parts;
    for (const Value& part : description["parts"].list()) {
      parts.push_back(resolve_basis(part, frame, context));
    }
    resolved = resolved.with("parts", parts);
  }
  const std::string& kind = description["kind"].text();
  return BasisRecipe::has(kind) ? BasisRecipe::find(kind)(resolved, frame, context) : resolved;
}

Value describe_transform(const Value& basis, const Sparse& matrix) {
  return Value::record({{"kind", "transform"},
                        {"basis", basis},
                        {"matrix", write_sparse(matrix).with("kind", "given")}});
}

namespace {

// The design in the user's coordinates.
Value design_matrix(const Value& request, const Context& context) {
  const Frame frame(request["columns"]);
  const SharedBasis basis = read_basis(resolve_basis(request["basis"], frame, context));
  Matrix design = basis->bind(frame, request["rows"].integer()).dense();
  if (const SharedSparse reporting = basis->reporting()) {
    // Solves X R = design for X, one column after another.
    for_entries(*reporting, [&](Index row, Index column, double value) {
      if (row < column) design.col(column) -= value * design.col(row);
    });
  }
  return write_matrix(design);
}

Value column_means(const Value& request, const Context& context) {
  const Frame frame(request["columns"]);
  const Index rows = request["rows"].integer(1);
  const SharedBasis basis = read_basis(resolve_basis(request["basis"], frame, context));
  return as_numbers(basis->bind(frame, rows).project(Numbers(rows, 1.0)) /
                    static_cast<double>(rows));
}

const Operation design_operation("basis.design", design_matrix);
const Operation means_operation("basis.means", column_means);

}  // namespace

}  // namespace statboost
