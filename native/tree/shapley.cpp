#include "tree/shapley.h"

#include <bit>
#include <cmath>
#include <numbers>
#include <utility>

#include "core/random.h"

namespace statboost {

Passage::Passage(const Tree& tree, const Node& node, Span row) {
  const Split& split = node.split;
  variable = split.rule.variable;
  side = split.rule.place(row[variable]);
  for (const Rule& surrogate : split.surrogates) {
    if (side != Side::neither) break;
    side = surrogate.place(row[surrogate.variable]);
    if (side != Side::neither) variable = surrogate.variable;
  }
  if (side == Side::neither) side = split.fallback;
  const auto left = static_cast<double>(tree.nodes[node.left].size);
  const auto right = static_cast<double>(tree.nodes[node.left + 1].size);
  shares[0] = left + right > 0 ? left / (left + right) : 0.5;
  shares[1] = 1 - shares[0];
}

// Gauss and Legendre's on 0 to 1, which is exact below the degree 2 * points.
Shapley::Quadrature::Quadrature(Index points) {
  const auto n = static_cast<double>(points);
  for (double k = 0; k < n; ++k) {
    double x = std::cos(std::numbers::pi * (k + 0.75) / (n + 0.5)), slope = 1;
    for (int newton = 0; newton < 8; ++newton) {
      double value = 1, before = 0;
      for (double j = 1; j <= n; ++j)
        before = std::exchange(value, ((2 * j - 1) * x * value - (j - 1) * before) / j);
      slope = n * (x * value - before) / (x * x - 1);
      x -= value / slope;
    }
    places.push_back((1 + x) / 2);
    weights.push_back(1 / ((1 - x * x) * slope * slope));
  }
}

void Shapley::add(const Tree& tree, Span values, double factor) {
  struct Visit {
    Index node, depth;
    Branch branch;
  };
  // A stack of its own, since a tree from a file may be of any depth.
  std::vector<Visit> waiting{{0, 0, {}}};
  std::vector<Branch> path;
  while (!waiting.empty()) {
    const auto [at, depth, branch] = waiting.back();
    waiting.pop_back();
    path.resize(depth);
    if (depth > 0) path.back() = branch;
    const Node& node = tree.nodes[at];
    if (node.leaf()) {
      add_end(path, factor * values[at]);
      continue;
    }
    const Passage passage(tree, node, row_);
    for (const Index child : {0, 1}) {
      const double taken = passage.side == static_cast<Side>(child);
      waiting.push_back(
          {node.left + child, depth + 1, {passage.variable, passage.shares[child], taken}});
    }
    if (passage.side != Side::neither) continue;
    path.push_back({passage.variable, 0, 1});
    add_end(path, factor * values[at]);
  }
}

// An end of the tree is worth its value times a factor for each variable on the way. A variable's
// Shapley value is its mean effect when each other one is present with a probability t, itself
// uniform (Owen 1972): the integral of a polynomial in t.
void Shapley::add_end(std::span<const Branch> path, double value) {
  merged_.clear();
  for (const Branch& branch : path) {
    auto same = std::ranges::find(merged_, branch.variable, &Branch::variable);
    if (same == merged_.end()) same = merged_.insert(same, {branch.variable, 1, 1});
    same->without *= branch.without;
    same->with *= branch.with;
  }
  double reached = 1;
  for (const Branch& branch : merged_) reached *= branch.without;
  base += value * reached;

  const Index points = (std::ssize(merged_) + 1) / 2;
  const Quadrature& quadrature = quadratures_.try_emplace(points, points).first->second;
  for (Index k = 0; k < points; ++k) {
    const auto share = [t = quadrature.places[k]](const Branch& branch) {
      return (1 - t) * branch.without + t * branch.with;
    };
    double product = value * quadrature.weights[k];
    for (const Branch& branch : merged_) product *= share(branch);
    if (product == 0) continue;
    for (const Branch& branch : merged_)
      contributions[branch.variable] += product / share(branch) * (branch.with - branch.without);
  }
}

namespace {

// The trees' expected sum under a coalition, less that under all variables, with which it starts.
class Coalition {
 public:
  Coalition(std::span<const Tree> trees, Span row)
      : trees_(trees), passages_(trees.size()), users_(row.size()), members_(row.size(), true) {
    for (size_t t = 0; t < trees.size(); ++t) {
      for (const Node& node : trees[t].nodes) {
        if (node.leaf()) continue;
        auto& users = users_[passages_[t].emplace_back(trees[t], node, row).variable];
        if (users.empty() || users.back() != t) users.push_back(t);
      }
    }
    for (Index j = 0; j < std::ssize(row); ++j) {
      if (!users_[j].empty()) players.push_back(j);
    }
    if (!trees.empty()) sum.resize(trees[0].nodes[0].values.size());
  }

  // Lets a variable join or leave.
  void toggle(Index variable) {
    for (const size_t t : users_[variable]) add(t, -1);
    members_[variable] = !members_[variable];
    for (const size_t t : users_[variable]) add(t, 1);
  }

  std::vector<Index> players;  // the variables that decide a split
  Numbers sum;

 private:
  void add(size_t t, double sign) {
    const std::vector<Node>& nodes = trees_[t].nodes;
    shares_.assign(nodes.size(), 0);
    shares_[0] = sign;
    auto passage = passages_[t].begin();
    for (size_t at = 0; at < nodes.size(); ++at) {
      const Node& node = nodes[at];
      const Passage* own = node.leaf() ? nullptr : &*passage++;
      if (shares_[at] == 0) continue;
      if (own && !members_[own->variable]) {
        for (const Index child : {0, 1})
          shares_[node.left + child] = shares_[at] * own->shares[child];
      } else if (own && own->side != Side::neither) {
        shares_[node.left + static_cast<Index>(own->side)] = shares_[at];
      } else {
        for (size_t k = 0; k < sum.size(); ++k) sum[k] += shares_[at] * node.values[k];
      }
    }
  }

  std::span<const Tree> trees_;
  std::vector<std::vector<Passage>> passages_;  // of each tree's splits, in order
  std::vector<std::vector<size_t>> users_;      // the trees in which each variable decides
  std::vector<bool> members_;
  Numbers shares_;
};

using Worth = std::function<double(Span)>;

// In the order of the Gray code, in which one variable changes at a time.
void enumerate(const Worth& worth, Coalition& coalition, Numbers& values, const Context& context) {
  const auto count = static_cast<unsigned>(coalition.players.size());
  Numbers worths(1u << count);  // by the set of those absent
  for (unsigned step = 0; step < worths.size(); ++step) {
    context.check();
    if (step > 0) coalition.toggle(coalition.players[std::countr_zero(step)]);
    worths[step ^ (step >> 1)] = worth(coalition.sum);
  }
  // The chance that just a given k of the others come after a variable.
  Numbers chances{1.0 / count};
  for (unsigned k = 1; k < count; ++k) chances.push_back(chances.back() * k / (count - k));
  for (unsigned absent = 0; absent < worths.size(); ++absent) {
    for (unsigned j = 0; j < count; ++j) {
      if (absent >> j & 1) continue;
      values[coalition.players[j]] +=
          chances[std::popcount(absent)] * (worths[absent] - worths[absent | 1u << j]);
    }
  }
}

// The variables leave in a random order and join again in the same, which is the reverse order of
// leaving. Such a pair is exact for all interactions of two.
void sample(const Worth& worth, Coalition& coalition, Numbers& values, const Context& context) {
  constexpr int kPairs = 128;
  std::vector<Index> order = coalition.players;
  Random random(0, 0);
  double before = worth(coalition.sum);
  for (int pair = 0; pair < kPairs; ++pair) {
    random.shuffle(order, std::ssize(order));
    for (const double sign : {-1, 1}) {
      for (const Index variable : order) {
        context.check();
        coalition.toggle(variable);
        const double after = worth(coalition.sum);
        values[variable] += sign * (after - before) / (2 * kPairs);
        before = after;
      }
    }
  }
}

}  // namespace

Numbers shapley_through(const Worth& worth, std::span<const Tree> trees, Span row,
                        const Context& context) {
  Coalition coalition(trees, row);
  Numbers values(row.size());
  if (coalition.players.empty()) return values;
  const bool few = std::ssize(coalition.players) <= kMostEnumeratedVariables;
  (few ? enumerate : sample)(worth, coalition, values, context);
  return values;
}

}  // namespace statboost
