#include "tweedie/builder.h"

namespace statboost {

// Depth first. `least` is the complexity a split must beat, and `cap` the most this subtree can
// have. Without a least, only differences of risk count, and the rows' errors cancel in those.
TweedieBuilder::Report TweedieBuilder::grow_whole(Index node, double cap, double least) {
  sums(node);
  if (least > -kInfinity) details_[node].error = sum_errors(node);
  const double own = risk(node), most = std::min(own, cap);
  const Report leaf{least, own, 0};
  std::optional<Split> split = most > least ? propose(node) : std::nullopt;
  if (!split) return leaf;

  const Index child = grower.divide(node, std::move(*split), context_);
  Report sides[2];
  const auto per_split = [&](double rest, Index splits) {
    return (own - rest) / static_cast<double>(splits + 1);
  };
  sides[0] = grow_whole(child, most - least, least);
  const double shown = std::max(per_split(sides[0].risk, sides[0].splits), own - risk(child));
  sides[1] = grow_whole(child + 1, std::min(cap, shown) - least, least);

  const auto complexity = [&] {
    return per_split(sides[0].risk + sides[1].risk, sides[0].splits + sides[1].splits);
  };
  // A child that would be pruned before this node counts as a leaf.
  const Index weaker = sides[0].complexity < sides[1].complexity ? 0 : 1;
  for (const Index side : {weaker, 1 - weaker}) {
    if (!(complexity() > sides[side].complexity)) break;
    sides[side].risk = risk(child + side);
    sides[side].splits = 0;
  }
  details_[node].complexity = complexity();
  if (complexity() > least) {
    return {complexity(), sides[0].risk + sides[1].risk, sides[0].splits + sides[1].splits + 1};
  }
  grower.tree.nodes[node].left = 0;
  return {complexity(), own, 0};
}

void TweedieBuilder::list_kept() {
  kept_.clear();
  for (std::vector<Index> waiting{0}; !waiting.empty();) {
    kept_.push_back(waiting.back());
    waiting.pop_back();
    const Index left = grower.tree.nodes[kept_.back()].left;
    if (left) waiting.insert(waiting.end(), {left + 1, left});
  }
}

void TweedieBuilder::keep_largest_gains() {
  auto& nodes = grower.tree.nodes;
  std::vector<Index> open{0};  // from left to right
  for (Index splits = 0; splits < controls_.splits; ++splits) {
    std::erase_if(open, [&](Index node) { return nodes[node].leaf(); });
    auto best = open.begin();
    for (auto other = best; other != open.end(); ++other) {
      if (clearly_above(nodes[*other].split.gain, nodes[*best].split.gain)) best = other;
    }
    const Index left = nodes[*best].left;
    *best = left + 1;
    open.insert(best, left);
  }
  for (const Index node : open) nodes[node].left = 0;
}

void TweedieBuilder::keep_most_complex() {
  Numbers complexities;
  for (const Index node : kept_) {
    if (grower.tree.nodes[node].leaf()) continue;
    double& own = details_[node].complexity;
    own = std::min(own, details_[grower.parent(node)].complexity);
    complexities.push_back(own);
  }
  std::ranges::nth_element(complexities, complexities.begin() + controls_.splits, std::greater());
  for (const Index node : kept_) {
    if (details_[node].complexity <= complexities[controls_.splits])
      grower.tree.nodes[node].left = 0;
  }
}

}  // namespace statboost
