#include "basis/penalty.h"
#include "core/decomposition.h"
#include "design/basis.h"

namespace statboost {

namespace {

// A basis times a matrix. The matrix applies to the coordinates the inner basis works in.
class TransformBasis final : public Basis {
 public:
  TransformBasis(SharedBasis inner, Sparse matrix)
      : Basis(matrix.cols()),
        inner_(std::move(inner)),
        matrix_(std::make_shared<Sparse>(std::move(matrix))) {
    require(matrix_->rows() == inner_->size(), "a transform that fits its basis");
  }

  Design bind(const Frame& frame, Index rows) const override {
    return inner_->bind(frame, rows).times(matrix_);
  }
  Index rows_in(const Frame& frame) const override { return inner_->rows_in(frame); }

 private:
  SharedBasis inner_;
  SharedSparse matrix_;
};

// Fits on `inner` and reports in other coordinates: x - mean(x) stands in for x, for instance.
class ReportedBasis final : public Basis {
 public:
  ReportedBasis(SharedBasis inner, Sparse matrix)
      : Basis(inner->size()),
        inner_(std::move(inner)),
        matrix_(std::make_shared<Sparse>(std::move(matrix))) {
    require(matrix_->rows() == size() && matrix_->cols() == size(), "a square reporting matrix");
  }

  Design bind(const Frame& frame, Index rows) const override { return inner_->bind(frame, rows); }
  Index rows_in(const Frame& frame) const override { return inner_->rows_in(frame); }
  SharedSparse reporting() const override { return matrix_; }

 private:
  SharedBasis inner_;
  SharedSparse matrix_;
};

template <class Kind>
SharedBasis read_with_matrix(const Value& description) {
  return std::make_shared<Kind>(read_basis(description["basis"]),
                                build_matrix(description["matrix"]));
}

// The part of a basis that the penalty D'D acts on, in coordinates where it is I: X D'(DD')^-1.
Value penalised_by_differences(const Value& recipe, const Frame&, const Context&) {
  const Matrix differences = build_matrix(recipe["differences"]);
  const Matrix solved =
      PivotedCholesky(product(differences, differences.transpose()), 0).solve(differences);
  return describe_transform(recipe["basis"], sparse_from(solved.transpose()));
}

// The same for any penalty: X V L^(-1/2) over all but its `nullity` smallest eigenvalues L.
Value penalised_by_spectrum(const Value& recipe, const Frame&, const Context&) {
  const auto [values, vectors] = symmetric_eigen(build_matrix(recipe["penalty"]));
  const Index kept = values.size() - recipe["nullity"].integer(0, values.size() - 1);
  if (!(values[values.size() - kept] > 1e-13 * values[values.size() - 1])) {
    fail("BAD_OPTION", "center = TRUE needs a penalty with only ", values.size() - kept,
         " unpenalised direction(s); a graph must be connected.");
  }
  Matrix transform(values.size(), kept);
  for (Index j = 0; j < kept; ++j) {
    const Index source = values.size() - 1 - j;
    transform.col(j) = vectors.col(source) / std::sqrt(values[source]);
  }
  return describe_transform(recipe["basis"], sparse_from(transform));
}

const BasisKind transform_kind("transform", read_with_matrix<TransformBasis>);
const BasisKind reported_kind("reported", read_with_matrix<ReportedBasis>);
const BasisRecipe differences_recipe("penalisedByDifferences", penalised_by_differences);
const BasisRecipe spectrum_recipe("penalisedBySpectrum", penalised_by_spectrum);

}  // namespace

SharedBasis Basis::select(const std::vector<Index>& columns) const {
  return std::make_shared<TransformBasis>(shared_from_this(), selection(size(), columns));
}

}  // namespace statboost
