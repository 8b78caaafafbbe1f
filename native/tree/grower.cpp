#include "tree/grower.h"

#include <array>

#include "core/parallel.h"

namespace statboost {

namespace {

constexpr Index kMostBlocks = 8;

// Without a branch on the side, which no processor could predict. Returns the number sent left.
template <class GoesLeft>
Index deal(RowSpan rows, Row* lefts, Row* rights, GoesLeft goes_left) {
  Index left = 0, right = 0;
  for (const Row row : rows) {
    const bool is_left = goes_left(row);
    lefts[left] = rights[right] = row;
    left += is_left;
    right += !is_left;
  }
  return left;
}

Index deal(RowSpan rows, Row* lefts, Row* rights, const Rule& rule, const double* x) {
  if (!rule.sides.empty()) {
    return deal(rows, lefts, rights, [x, sides = rule.sides.data()](Row row) {
      return sides[static_cast<Index>(x[row])] == Side::left;
    });
  }
  return deal(rows, lefts, rights, [x, cut = rule.cut, flip = rule.lower == Side::right](Row row) {
    return (x[row] <= cut) != flip;
  });
}

}  // namespace

Grower::Grower(const Bins& bins) : bins(bins), lefts_(bins.rows), rights_(bins.rows) {}

void Grower::start(RowSpan rows) {
  rows_.assign(rows.begin(), rows.end());
  tree.nodes.assign(1, Node{std::ssize(rows)});
  places_.assign(1, {0, 0, 0});
  if (!bins.any_cuts_inside()) return;
  positions_.assign(bins.rows, -1);
  for (Row k = 0; k < std::ssize(rows); ++k) positions_[rows[k]] = k;
}

Index Grower::divide(Index node, Split split, const Context& context) {
  const Place place = places_[node];
  const RowSpan all = rows(node);
  const Index size = std::ssize(all);
  const Blocks blocks(size, 8192, kMostBlocks);
  const double work = 4 * static_cast<double>(size);
  std::array<Index, kMostBlocks + 1> lefts_before{};
  parallel_for(context, blocks.count(), work, [&](Index block) {
    const Range range = blocks[block];
    lefts_before[block + 1] =
        deal(all.subspan(range.begin, range.size()), lefts_.data() + range.begin,
             rights_.data() + range.begin, split.rule, bins.columns[split.rule.variable].data());
  });
  for (Index block = 0; block < blocks.count(); ++block) {
    lefts_before[block + 1] += lefts_before[block];
  }
  const Index left_size = lefts_before[blocks.count()];
  parallel_for(context, blocks.count(), work, [&](Index block) {
    const auto put = [&](const Row* from, Index count, Index to) {
      std::copy_n(from, count, rows_.begin() + to);
      if (positions_.empty()) return;
      for (Index k = 0; k < count; ++k) positions_[from[k]] = static_cast<Row>(to + k);
    };
    const Range range = blocks[block];
    const Index before = lefts_before[block], count = lefts_before[block + 1] - before;
    put(lefts_.data() + range.begin, count, place.begin + before);
    put(rights_.data() + range.begin, range.size() - count,
        place.begin + left_size + range.begin - before);
  });

  const Index left = std::ssize(tree.nodes);
  tree.nodes[node].left = left;
  tree.nodes[node].split = std::move(split);
  tree.nodes.push_back({left_size});
  tree.nodes.push_back({size - left_size});
  places_.push_back({place.begin, place.depth + 1, node});
  places_.push_back({place.begin + left_size, place.depth + 1, node});
  return left;
}

void Grower::grow(Index most_splits, const std::function<std::optional<Split>(Index)>& propose,
                  const Context& context) {
  std::vector<std::pair<Index, Split>> open;
  const auto consider = [&](Index node) {
    if (auto split = propose(node)) open.emplace_back(node, std::move(*split));
  };
  if (most_splits > 0) consider(0);
  // If every proposal will be taken, there is no need to look for the best.
  const bool unlimited = most_splits >= tree.nodes[0].size;
  for (Index splits = 1; !open.empty(); ++splits) {
    auto best = open.end() - 1;
    for (auto other = open.begin(); !unlimited && other != open.end(); ++other) {
      const double gain = other->second.gain, best_gain = best->second.gain;
      const bool leftwards = places_[other->first].begin < places_[best->first].begin;
      if (leftwards ? !clearly_above(best_gain, gain) : clearly_above(gain, best_gain))
        best = other;
    }
    const Index left = divide(best->first, std::move(best->second), context);
    open.erase(best);
    if (splits == most_splits) break;
    consider(left);
    consider(left + 1);
  }
}

void Grower::select(Index node, RowSpan candidates, std::vector<Row>& members) const {
  const auto size = static_cast<size_t>(tree.nodes[node].size);
  const Index begin = places_[node].begin;
  size_t count = members.size();
  members.resize(count + candidates.size());
  for (const Row row : candidates) {
    members[count] = row;
    count += static_cast<size_t>(positions_[row] - begin) < size;
  }
  members.resize(count);
}

}  // namespace statboost
