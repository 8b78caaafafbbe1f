#pragma once

#include <optional>

#include "mixed/clusters.h"
#include "mixed/sparse_cholesky.h"

namespace statboost::mixed {

// The algebra of several random terms at once. Z is their whitened design, with its rows in the
// order of the first term's. The effects are L u, where L repeats each term's triangle for each of
// its clusters, and M = I + L'Z'WZL. Effects lie term after term, and cluster after cluster.
class JointEffects {
 public:
  JointEffects(const std::vector<Clusters>& terms, const Context& context);

  Index size() const { return size_; }
  // The triangles of `size` times the identity.
  Numbers scaled_identity(double size) const;
  // Reads the triangles from the front of `parameters`.
  void set_lower(Span parameters);
  void set_weights(Span weights);

  Numbers times_lower(Span modes) const;  // L u
  Numbers times_upper(Span pulls) const;  // L'v
  Numbers on_rows(Span effects) const;    // Z b
  Numbers summed(Span row_values) const;  // Z'v
  // For `pulls` with L'pulls = modes. Where L is large they are differences of large numbers, and
  // follow better from the modes.
  Numbers sharpened(Numbers pulls, Span modes) const;
  // Adds `factor` times the derivative of left' L right by the triangles.
  void add_slope(double factor, Span left, Span right, Numbers& gradient) const;

  // Returns the log determinant of M, or NaN unless it is positive definite.
  double factor(const Context& context);
  Numbers solve(Span right) const { return cholesky_->solve(right); }
  // The derivative of that log determinant by the triangles.
  Numbers determinant_slope(const Context& context);
  // After that, its derivative by each row's weight: the variance of z'b given the rows.
  Numbers leverages() const;

 private:
  struct Term {
    Index q, clusters;
    Index first_effect, first_parameter;
    std::vector<int> cluster;  // of each row
    Numbers z;                 // row after row
    Numbers lower;             // q x q, row after row
  };

  // The blocks of Z'WZ between two terms: one for each two clusters that share a row.
  struct Pair {
    const Term *left, *right;
    Index first_entry, blocks = 0;
    std::vector<int> block;  // of each row

    Index block_size() const { return left->q * right->q; }
    Index entry(Index of_block) const { return first_entry + of_block * block_size(); }
  };

  template <class Visit>
  void for_triangles(Visit visit) const;
  template <class Visit>
  void for_row_products(Visit visit) const;

  Index rows_, size_ = 0, parameters_ = 0;
  std::vector<Term> terms_;
  std::vector<Pair> pairs_;
  std::optional<SparseCholesky> cholesky_;
  // On the pairs' entries: Z'WZ, M and its inverse.
  Numbers information_, penalised_, inverse_;
};

}  // namespace statboost::mixed
