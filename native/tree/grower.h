#pragma once

#include <optional>

#include "tree/bins.h"

namespace statboost {

// A tree in the making, with the training rows of each node. One grower serves tree after tree.
class Grower {
 public:
  explicit Grower(const Bins& bins);

  const Bins& bins;
  Tree tree;

  // Begins a tree of one node on distinct `rows`. Rising rows are the quickest to read.
  void start(RowSpan rows);
  // Gives a leaf two children, and returns the left one. The rule must place all the leaf's rows.
  Index divide(Index node, Split split, const Context& context);
  // Makes up to `most_splits`, always the proposal of largest gain, the leftmost on a tie.
  // `propose` is asked once about each node that could still be divided.
  void grow(Index most_splits, const std::function<std::optional<Split>(Index node)>& propose,
            const Context& context);

  // Any node's rows, a leaf's in the order given to start().
  RowSpan rows(Index node) const {
    return RowSpan(rows_).subspan(places_[node].begin, tree.nodes[node].size);
  }
  Index depth(Index node) const { return places_[node].depth; }
  Index parent(Index node) const { return places_[node].parent; }
  // Appends the candidates that are in the node. Only where Bins::any_cuts_inside().
  void select(Index node, RowSpan candidates, std::vector<Row>& members) const;

 private:
  struct Place {
    Index begin, depth, parent;
  };
  std::vector<Place> places_;
  std::vector<Row> rows_, lefts_, rights_;
  std::vector<Row> positions_;  // of each row in rows_, or -1
};

// Gains closer than this, relative to their size, differ by rounding alone.
inline constexpr double kGainTie = 1e-10;

inline bool clearly_above(double gain, double other) { return gain > other * (1 + kGainTie); }

}  // namespace statboost
