#pragma once

#include "core/registry.h"
#include "data/frame.h"
#include "design/design.h"

namespace statboost {

class Basis;
using SharedBasis = std::shared_ptr<const Basis>;

// The rule that turns columns of data into a design, the same for training and for new rows.
// BasisDescription in binding.d.ts lists the kinds.
class Basis : public std::enable_shared_from_this<Basis> {
 public:
  static constexpr Index kAnyRows = -1;
  static constexpr Index kLargestSize = 10'000'000;

  explicit Basis(Index size);
  virtual ~Basis() = default;

  Index size() const { return size_; }
  // The design borrows from `frame`.
  virtual Design bind(const Frame& frame, Index rows) const = 0;
  // The number of rows its columns imply, or kAnyRows if it uses none.
  virtual Index rows_in(const Frame& frame) const = 0;
  // A basis may work in better conditioned coordinates than the user's. This unit upper triangular
  // matrix, null for the identity, takes its coefficients to the ones that are reported.
  virtual SharedSparse reporting() const { return nullptr; }
  Sparse reporting_or_identity() const;
  // The basis of only these columns.
  virtual SharedBasis select(const std::vector<Index>& columns) const;

 private:
  Index size_;
};

using BasisKind = Registry<SharedBasis(const Value& description)>;
SharedBasis read_basis(const Value& description);

// A recipe is a description that takes work or the training rows to complete. It yields
// the description that is saved. Its own `basis` has been resolved when it is called.
using BasisRecipe =
    Registry<Value(const Value& recipe, const Frame& frame, const Context& context)>;
Value resolve_basis(const Value& description, const Frame& frame, const Context& context);

// The description of `basis` times `matrix`.
Value describe_transform(const Value& basis, const Sparse& matrix);

}  // namespace statboost
