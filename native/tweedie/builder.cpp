#include "tweedie/builder.h"

#include <cmath>
#include <utility>

#include "core/parallel.h"

#include "tweedie/surrogates.h"

namespace statboost {

namespace {

// The positions of up to `count` positive scores, largest first and the earlier on a tie.
std::vector<Index> leading(Numbers scores, Index count) {
  std::vector<Index> chosen;
  while (std::ssize(chosen) < count && !scores.empty()) {
    Index best = 0;
    for (Index k = 1; k < std::ssize(scores); ++k) {
      if (clearly_above(scores[k], scores[best])) best = k;
    }
    if (!(scores[best] > 0)) break;
    chosen.push_back(best);
    scores[best] = 0;
  }
  return chosen;
}

}  // namespace

TweedieControls::TweedieControls(const Value& settings)
    : least_split(settings["minsplit"].integer()),
      least_bucket(settings["minbucket"].integer()),
      depth(settings["maxdepth"].integer(1, 30)),
      competitors(settings["maxcompete"].integer()),
      surrogates(settings["maxsurrogate"].integer()),
      complexity(settings["cp"].number()),
      splits(settings["splits"].present() ? settings["splits"].integer(1) : kLargestIndex),
      adaptive(settings["adaptive"].boolean()) {}

TweedieBuilder::TweedieBuilder(const Bins& bins, const Tweedie& tweedie,
                               const TweedieControls& controls, const Context& context)
    : grower(bins),
      statistics(grower, kMoments),
      tweedie_(tweedie),
      controls_(controls),
      context_(context),
      searches_(bins.size(), Search(grower)) {}

TweedieBuilder::Moments TweedieBuilder::sum_rows(Index node) const {
  const RowSpan rows = grower.rows(node);
  const Blocks blocks(std::ssize(rows), 8192, 8);
  std::vector<Moments> parts(blocks.count());
  parallel_for(context_, blocks.count(), 2.0 * static_cast<double>(rows.size()), [&](Index block) {
    Moments part{};
    for (const Row row : rows.subspan(blocks[block].begin, blocks[block].size())) {
      for (Index k = 0; k < kMoments; ++k) part[k] += statistics[row][k];
    }
    parts[block] = part;
  });
  Moments total{};
  for (const Moments& part : parts) {
    for (Index k = 0; k < kMoments; ++k) total[k] += part[k];
  }
  return total;
}

double TweedieBuilder::sum_errors(Index node) const {
  return sum_over(grower.rows(node), errors_, context_);
}

// Those that the search found came by subtraction, which leaves a light node too few digits.
const TweedieBuilder::Moments& TweedieBuilder::sums(Index node) {
  details_.resize(grower.tree.nodes.size());
  Details& own = details_[node];
  if (std::exchange(own.summed, true)) return own.sums;
  if (node > 0) own.sums = details_[grower.parent(node)].sides[1 - node % 2];
  const auto heavy = [&](Moment k) { return own.sums[k] > 1e-3 * details_[0].sums[k]; };
  if (node == 0 || !heavy(kWeight) || !heavy(kMagnitude)) own.sums = sum_rows(node);
  return own.sums;
}

// For counts, the posterior mean under a gamma prior with the root's mean and shape 1.
double TweedieBuilder::value(Index node) {
  const Moments own = sums(node), root = sums(0);
  if (!(root[kSum] > 0)) return 1;
  const double mean = tweedie_.power == 1
                          ? (own[kSum] + 1) / (own[kWeight] + root[kWeight] / root[kSum])
                          : own[kSum] / own[kWeight];
  return mean > 0 && mean < kInfinity ? mean : 1;
}

double TweedieBuilder::risk(Index node) {
  const Moments own = sums(node);
  return details_[node].error - tweedie_.fall(own[kWeight], own[kSum], value(node));
}

double TweedieBuilder::search_work(Index node) const {
  return static_cast<double>(variables_.size()) *
         std::min(3e4, 30 * static_cast<double>(grower.tree.nodes[node].size));
}

TweedieCriterion TweedieBuilder::criterion(Index node) {
  const Moments own = sums(node);
  return {tweedie_.power, own[kSum] / own[kWeight], controls_.least_bucket, least_sum_};
}

// The cuts of the `count` best variables. Only those whose brackets leave them a chance are
// searched.
std::vector<Cut> TweedieBuilder::leading_cuts(Index node, Index count) {
  const TweedieCriterion judge = criterion(node);
  const auto& brackets = details_[node].brackets;
  Numbers gains;
  for (const auto& [least, most] : brackets) gains.push_back(least);
  const std::vector<Index> likely = leading(gains, count);
  const double assured = std::ssize(likely) < count ? 0 : gains[likely.back()];
  const double floor = std::max(details_[node].floor, assured * (1 - 10 * kGainTie));
  std::vector<Index> open;
  for (Index k = 0; k < std::ssize(brackets); ++k) {
    if (brackets[k].second > floor) open.push_back(k);
  }
  std::vector<Cut> cuts(open.size()), ranked;
  gains.resize(open.size());
  parallel_for(context_, std::ssize(open), search_work(node), [&](Index k) {
    cuts[k] = searches_[k].best_cut(node, variables_[open[k]], statistics, judge, floor);
    gains[k] = cuts[k].gain;
  });
  for (const Index k : leading(gains, count)) ranked.push_back(std::move(cuts[k]));
  return ranked;
}

std::optional<Split> TweedieBuilder::propose(Index node) {
  const Moments own = sums(node);
  const Index size = grower.tree.nodes[node].size, count = std::ssize(variables_);
  if (size < std::max(controls_.least_split, 2 * controls_.least_bucket) || count == 0 ||
      grower.depth(node) >= controls_.depth || !(own[kSum] > 0 && own[kWeight] > 0)) {
    return {};
  }
  statistics.prepare(node, context_);
  const TweedieCriterion judge = criterion(node);
  Details& details = details_[node];
  details.floor = std::max(kGainTie * largest_gain_, judge.noise(own[kWeight]));
  details.brackets.resize(count);
  parallel_for(context_, count, search_work(node), [&](Index k) {
    details.brackets[k] =
        searches_[k].bracket(node, variables_[k], statistics, judge, details.floor);
  });
  std::vector<Cut> best = leading_cuts(node, 1);
  if (best.empty()) return {};

  Cut& cut = best[0];
  largest_gain_ = std::max(largest_gain_, cut.gain);
  auto& [left, right] = details.sides;
  for (Index k = 0; k < kMoments; ++k) right[k] = cut.total[k] - (left[k] = cut.lower[k]);
  if (left[kSum] / left[kWeight] > right[kSum] / right[kWeight]) {
    std::swap(left, right);
    cut.rule.mirror();
  }
  const Side larger = left[kCount] > right[kCount] ? Side::left : Side::right;
  const Variable& variable = grower.bins.variables[cut.rule.variable];
  return Split{halfway_rule(cut, variable),
               cut.gain,
               {},
               left[kCount] == right[kCount] ? Side::neither : larger};
}

void TweedieBuilder::build(RowSpan rows, std::vector<Index> variables, Span errors) {
  variables_ = std::move(variables);
  errors_ = errors;
  largest_gain_ = 0;
  details_.clear();
  grower.start(rows);
  statistics.start(variables_);
  // Without a prior a side needs a positive sum, and one of zeros is left a trace by subtraction.
  const double trace = tweedie_.power < 2 ? 1e-13 * sums(0)[kMagnitude] : 0;
  least_sum_ = tweedie_.power == 1 ? -kInfinity : trace;

  const bool pruned = controls_.complexity > -kInfinity;
  if (!pruned && !controls_.adaptive) {
    grower.grow(controls_.splits, [&](Index node) { return propose(node); }, context_);
  } else {
    sums(0);
    if (pruned) details_[0].error = sum_errors(0);
    grow_whole(0, risk(0), pruned ? controls_.complexity * risk(0) : -kInfinity);
    list_kept();
    if (std::ssize(kept_) / 2 > controls_.splits) {
      controls_.adaptive ? keep_most_complex() : keep_largest_gains();
    }
  }
  list_kept();
  for (const Index node : kept_) sums(node);
  for (auto at = kept_.rbegin(); at != kept_.rend(); ++at) {
    Node& node = grower.tree.nodes[*at];
    // A bare root is summed in one order, whether or not it was grown and cut back.
    details_[*at].error = node.leaf()
                              ? sum_over(*at == 0 ? rows : grower.rows(*at), errors, context_)
                              : details_[node.left].error + details_[node.left + 1].error;
    node.values = {value(*at), std::max(risk(*at), 0.0)};
  }
}

void TweedieBuilder::add_surrogates(bool all) {
  const Index count = std::ssize(variables_);
  for (const Index node : kept_) {
    Split& split = grower.tree.nodes[node].split;
    const Index left = grower.tree.nodes[node].left, own = split.rule.variable;
    if (left == 0 || controls_.surrogates == 0 || count < 2) continue;
    if (!all && !grower.bins.variables[own].categorical()) continue;
    statistics.prepare(left, context_);
    statistics.prepare(left + 1, context_);
    std::vector<Surrogate> found(count);
    Numbers agreements(count);
    parallel_for(context_, count, search_work(node), [&](Index k) {
      if (variables_[k] == own) return;
      found[k] = find_surrogate(grower, statistics, searches_[k], node, variables_[k]);
      agreements[k] = found[k].agreement;
    });
    for (const Index k : leading(agreements, controls_.surrogates)) {
      split.surrogates.push_back(std::move(found[k].rule));
      details_[node].agreements.emplace_back(variables_[k], agreements[k]);
    }
  }
}

std::vector<Credit> TweedieBuilder::credits() {
  std::vector<Credit> credits(grower.bins.size());
  for (const Index at : kept_) {
    const Node& node = grower.tree.nodes[at];
    if (node.leaf()) continue;
    credits[node.split.rule.variable].split += node.split.gain;
    if (controls_.competitors > 0) {
      for (const Cut& cut : leading_cuts(at, 1 + controls_.competitors)) {
        const Index variable = cut.rule.variable;
        if (variable != node.split.rule.variable) credits[variable].competing += cut.gain;
      }
    }
    for (const auto& [variable, agreement] : details_[at].agreements) {
      credits[variable].surrogate += agreement * node.split.gain;
    }
  }
  return credits;
}

}  // namespace statboost
