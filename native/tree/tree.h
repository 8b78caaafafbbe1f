#pragma once

#include <cstdint>

#include "core/value.h"

namespace statboost {

using Row = std::int32_t;
using RowSpan = std::span<const Row>;

inline constexpr Index kMostTreeLevels = 65535;

// What a tree knows of a covariate. Categories are their level's position, as in a Frame.
struct Variable {
  Index levels = 0;  // 0 for numbers
  bool ordered = false;
  bool categorical() const { return levels > 0 && !ordered; }
};

// Reads a list of { levels, ordered }.
std::vector<Variable> read_variables(const Value& descriptions);

enum class Side : std::int8_t { left, right, neither };

// Sends a row to one side by one covariate, or to neither if it cannot place the row.
struct Rule {
  Index variable = 0;
  // For numbers and ordered levels: x <= cut goes to `lower`, and the rest to the other side.
  double cut = 0;
  Side lower = Side::left;
  // For a covariate with levels, ordered or not, one entry for each if they are placed one by one.
  std::vector<Side> sides;

  Side place(double x) const {
    if (!sides.empty()) {
      const bool known = x >= 0 && x < static_cast<double>(sides.size());
      return known ? sides[static_cast<Index>(x)] : Side::neither;
    }
    if (x != x) return Side::neither;
    return static_cast<Side>((x > cut) != (lower == Side::right));
  }

  void mirror();
  // Turns a cut between ordered levels into `sides`, which cannot place a level never seen. Any
  // other rule stays as it is.
  void list_levels(const Variable& covariate);
  // For each level, 0 (left), 1 (right) or 2 (neither).
  Numbers side_codes() const;
};

struct Split {
  Rule rule;
  double gain = 0;
  // Tried in order on a row that the rule cannot place.
  std::vector<Rule> surrogates = {};
  // Where such a row goes at last. With neither it stays, and takes this node's values.
  Side fallback = Side::neither;
};

struct Node {
  Index size = 0;  // training rows
  Index left = 0;  // 0 at a leaf. The right child is left + 1, and both follow their parent.
  Split split = {};
  Numbers values = {};  // whatever the model fits here; equally many in every node
  bool leaf() const { return left == 0; }
};

// Nodes are numbered as they were made, the root 0.
struct Tree {
  std::vector<Node> nodes;

  // The node in which a row ends. `columns` has one for each variable.
  Index route(std::span<const Span> columns, Index row) const {
    Index at = 0;
    while (!nodes[at].leaf()) {
      const Split& split = nodes[at].split;
      Side side = split.rule.place(columns[split.rule.variable][row]);
      if (side == Side::neither) side = second_choice(split, columns, row);
      if (side == Side::neither) break;
      at = nodes[at].left + static_cast<Index>(side);
    }
    return at;
  }

  // The same for many rows, much sooner: calls visit(node, rows that end there), each row once.
  void route_all(std::span<const Span> columns, Range range,
                 const std::function<void(Index, RowSpan)>& visit) const;

  // Appends the tree to `out` as finite numbers, leaving out nodes that the root does not reach.
  void write(Numbers& out) const;
  // Takes one tree off the front of `numbers`, which may come from a file; it is then safe to
  // route.
  static Tree read(Span& numbers, std::span<const Variable> variables, Index values_per_node);
  // The value at which a row ends in a flat tree of one value a node, which read() has accepted.
  // For a few rows that is much sooner than reading it again.
  static double flat_value(Span numbers, std::span<const Span> columns, Index row);

 private:
  static Side second_choice(const Split& split, std::span<const Span> columns, Index row);
};

}  // namespace statboost
