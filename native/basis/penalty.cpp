#include "basis/penalty.h"

#include "core/decomposition.h"
#include "core/memory.h"
#include "core/operation.h"
#include "core/sizes.h"

namespace statboost {

Sparse difference_matrix(Index size, Index order, bool cyclic) {
  check_memory(40.0 * product_of(size, order + 1), "a penalty");
  Numbers stencil{1};
  for (Index round = 0; round < order; ++round) {
    stencil.push_back(0);
    for (Index k = round + 1; k >= 0; --k) stencil[k] = (k ? stencil[k - 1] : 0) - stencil[k];
  }
  const Index rows = cyclic ? size : std::max<Index>(0, size - order);
  Entries entries;
  for (Index row = 0; row < rows; ++row) {
    for (Index k = 0; k <= order; ++k) entries.emplace_back(row, (row + k) % size, stencil[k]);
  }
  return sparse_from(rows, size, entries);
}

namespace {

std::vector<Sparse> build_parts(const Value& description) {
  std::vector<Sparse> parts;
  for (const Value& part : description["parts"].list()) parts.push_back(build_matrix(part));
  require(!parts.empty(), "at least one part");
  return parts;
}

Sparse sum_of(const std::vector<Sparse>& parts) {
  Sparse sum(parts[0].rows(), parts[0].cols());
  for (const Sparse& part : parts) {
    require(part.rows() == sum.rows() && part.cols() == sum.cols(), "matrices of one size");
    sum += part;
  }
  return sum;
}

Sparse stack(const std::vector<Sparse>& parts) {
  Entries entries;
  Index rows = 0;
  for (const Sparse& part : parts) {
    require(part.cols() == parts[0].cols(), "matrices of one width");
    for_entries(part, [&](Index row, Index column, double value) {
      entries.emplace_back(rows + row, column, value);
    });
    rows += part.rows();
  }
  return sparse_from(rows, parts[0].cols(), entries);
}

}  // namespace

Sparse build_matrix(const Value& description) {
  const std::string& kind = description["kind"].text();
  if (kind == "given") return read_sparse(description);
  if (kind == "identity") return sparse_identity(description["size"].integer());
  if (kind == "differences") {
    return difference_matrix(description["size"].integer(), description["order"].integer(0, 10),
                             description["cyclic"].boolean_or(false));
  }
  if (kind == "squared") {
    const Sparse root = build_matrix(description["matrix"]);
    return sparse_product(root.transpose(), root);
  }
  if (kind == "scaled") return description["factor"].number() * build_matrix(description["matrix"]);
  if (kind == "kronecker") {
    return kronecker(build_matrix(description["left"]), build_matrix(description["right"]));
  }
  if (kind == "sum") return sum_of(build_parts(description));
  if (kind == "stack") return stack(build_parts(description));
  require(kind == "blocks", "a known kind of matrix");
  return block_diagonal(build_parts(description));
}

namespace {

Value dense_matrix(const Value& request, const Context&) {
  const Sparse matrix = build_matrix(request["matrix"]);
  check_memory(24 * product_of(matrix.rows(), matrix.cols()), "The matrix");
  return write_matrix(Matrix(matrix));
}

Value eigenvalues(const Value& request, const Context&) {
  return as_numbers(symmetric_eigen(build_matrix(request["matrix"])).values);
}

const Operation matrix_operation("basis.matrix", dense_matrix);
const Operation eigenvalue_operation("basis.eigenvalues", eigenvalues);

}  // namespace

}  // namespace statboost
