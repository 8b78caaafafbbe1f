#include "tree/tree.h"

#include <cmath>
#include <numeric>

#include "core/error.h"
#include "core/memory.h"

// The flat form. A tree is its number of nodes and then each node: size, left, values and, unless
// it is a leaf, gain, fallback, the number of surrogates, the rule and the surrogates. A rule is
// its variable and the number of levels it places, then either (level, side) for each or (cut,
// lower).

namespace statboost {

namespace {

void put(Numbers& out, auto... values) { (out.push_back(static_cast<double>(values)), ...); }

void write_rule(const Rule& rule, Numbers& out) {
  put(out, rule.variable, std::ssize(rule.sides) - std::ranges::count(rule.sides, Side::neither));
  if (rule.sides.empty()) put(out, rule.cut, rule.lower);
  for (Index level = 0; level < std::ssize(rule.sides); ++level) {
    if (rule.sides[level] != Side::neither) put(out, level, rule.sides[level]);
  }
}

class Reader {
 public:
  Reader(Span& numbers, std::span<const Variable> variables)
      : numbers_(numbers), variables_(variables) {}

  double number() {
    require(!numbers_.empty() && std::isfinite(numbers_.front()), "a whole tree of finite numbers");
    const double value = numbers_.front();
    numbers_ = numbers_.subspan(1);
    return value;
  }

  Index below(Index bound) {
    const double value = number();
    require(value >= 0 && value < static_cast<double>(bound) && value == std::floor(value),
            "a tree whose positions are in range");
    return static_cast<Index>(value);
  }

  Rule rule() {
    Rule rule;
    rule.variable = below(std::ssize(variables_));
    const Index levels = variables_[rule.variable].levels, placed = below(levels + 1);
    if (placed == 0) {
      rule.cut = number();
      rule.lower = static_cast<Side>(below(2));
      return rule;
    }
    check_memory(bytes_ += static_cast<double>(levels), "A tree");
    rule.sides.assign(levels, Side::neither);
    for (Index k = 0; k < placed; ++k) {
      const Index level = below(levels);
      rule.sides[level] = static_cast<Side>(below(2));
    }
    return rule;
  }

 private:
  Span& numbers_;
  std::span<const Variable> variables_;
  double bytes_ = 0;
};

// The number after a flat rule.
const double* past_rule(const double* rule) {
  return rule + 2 + 2 * std::max<Index>(1, static_cast<Index>(rule[1]));
}

// Rule::place() of a flat rule.
Side place_by(const double* rule, std::span<const Span> columns, Index row) {
  const double x = columns[static_cast<size_t>(rule[0])][row];
  if (rule[1] == 0)
    return x != x ? Side::neither : static_cast<Side>((x > rule[2]) != (rule[3] == 1));
  for (const double* level = past_rule(rule) - 2; level > rule; level -= 2) {
    if (level[0] == x) return static_cast<Side>(level[1]);
  }
  return Side::neither;
}

}  // namespace

std::vector<Variable> read_variables(const Value& descriptions) {
  std::vector<Variable> variables;
  for (const Value& description : descriptions.list()) {
    const Index levels = description["levels"].integer();
    if (levels > kMostTreeLevels) {
      fail("TOO_LARGE", "A tree takes covariates of at most ", kMostTreeLevels,
           " categories, but one has ", levels, ".");
    }
    variables.push_back({levels, description["ordered"].boolean_or(false)});
  }
  return variables;
}

void Rule::mirror() {
  const auto other = [](Side side) { return side == Side::left ? Side::right : Side::left; };
  lower = other(lower);
  for (Side& side : sides) {
    if (side != Side::neither) side = other(side);
  }
}

void Rule::list_levels(const Variable& covariate) {
  if (!covariate.ordered) return;
  std::vector<Side> listed;
  for (Index level = 0; level < covariate.levels; ++level)
    listed.push_back(place(static_cast<double>(level)));
  sides = std::move(listed);
}

Numbers Rule::side_codes() const {
  Numbers codes;
  for (const Side side : sides) put(codes, side);
  return codes;
}

// Rows are dealt to the children without a branch on their side, which no processor could predict.
void Tree::route_all(std::span<const Span> columns, Range range,
                     const std::function<void(Index, RowSpan)>& visit) const {
  std::vector<Row> rows(range.size()), rights(range.size());
  std::iota(rows.begin(), rows.end(), static_cast<Row>(range.begin));
  std::vector<std::pair<Index, std::span<Row>>> open{{0, rows}};
  while (!open.empty()) {
    const auto [at, own] = open.back();
    open.pop_back();
    if (own.empty()) continue;
    if (nodes[at].leaf()) {
      visit(at, own);
      continue;
    }
    const Rule& rule = nodes[at].split.rule;
    const double* x = columns[rule.variable].data();
    size_t left = 0, right = 0;
    const auto deal = [&, members = own](auto side_of) {
      for (const Row row : members) {
        const Side side = side_of(x[row]);
        if (side == Side::neither) [[unlikely]] {
          visit(route(columns, row), {&row, 1});
          continue;
        }
        members[left] = rights[right] = row;
        left += side == Side::left;
        right += side == Side::right;
      }
    };
    if (rule.sides.empty()) {
      deal([cut = rule.cut, flip = rule.lower == Side::right](double value) {
        return value != value ? Side::neither : static_cast<Side>((value > cut) != flip);
      });
    } else {
      deal([&](double value) { return rule.place(value); });
    }
    std::copy_n(rights.begin(), right, own.begin() + static_cast<Index>(left));
    open.emplace_back(nodes[at].left, own.first(left));
    open.emplace_back(nodes[at].left + 1, own.subspan(left, right));
  }
}

Side Tree::second_choice(const Split& split, std::span<const Span> columns, Index row) {
  for (const Rule& surrogate : split.surrogates) {
    const Side side = surrogate.place(columns[surrogate.variable][row]);
    if (side != Side::neither) return side;
  }
  return split.fallback;
}

// Children follow their parent, so one pass over the nodes meets all that the row visits.
double Tree::flat_value(Span numbers, std::span<const Span> columns, Index row) {
  enum : Index { kLeft = 1, kValue, kGain, kFallback, kSurrogates, kRule };
  const double* node = numbers.data() + 1;
  for (Index at = 0, wanted = 0;; ++at) {
    if (node[kLeft] == 0) {
      if (at == wanted) return node[kValue];
      node += kGain;
      continue;
    }
    const double* rule = node + kRule;
    Side side = Side::neither;
    for (Index k = 0; k <= static_cast<Index>(node[kSurrogates]); ++k, rule = past_rule(rule)) {
      if (at == wanted && side == Side::neither) side = place_by(rule, columns, row);
    }
    if (at == wanted) {
      if (side == Side::neither) side = static_cast<Side>(node[kFallback]);
      if (side == Side::neither) return node[kValue];
      wanted = static_cast<Index>(node[kLeft]) + static_cast<Index>(side);
    }
    node = rule;
  }
}

void Tree::write(Numbers& out) const {
  std::vector<bool> reached(nodes.size());
  std::vector<Index> numbers(nodes.size());
  reached[0] = true;
  Index count = 0;
  for (size_t at = 0; at < nodes.size(); ++at) {
    if (!reached[at]) continue;
    numbers[at] = count++;
    if (!nodes[at].leaf()) reached[nodes[at].left] = reached[nodes[at].left + 1] = true;
  }
  put(out, count);
  for (size_t at = 0; at < nodes.size(); ++at) {
    if (!reached[at]) continue;
    const Node& node = nodes[at];
    put(out, node.size, numbers[node.left]);
    out.insert(out.end(), node.values.begin(), node.values.end());
    if (node.leaf()) continue;
    put(out, node.split.gain, node.split.fallback, node.split.surrogates.size());
    write_rule(node.split.rule, out);
    for (const Rule& surrogate : node.split.surrogates) write_rule(surrogate, out);
  }
}

Tree Tree::read(Span& numbers, std::span<const Variable> variables, Index values_per_node) {
  Reader reader(numbers, variables);
  const Index count = reader.below(std::ssize(numbers) / 2 + 1);
  require(count % 2 == 1, "a tree with a root and pairs of children");
  Tree tree{std::vector<Node>(count)};
  std::vector<bool> has_parent(count);
  for (Index at = 0; at < count; ++at) {
    require(at == 0 || has_parent[at], "a parent for every node of a tree");
    Node& node = tree.nodes[at];
    node.size = reader.below(kLargestIndex);
    node.left = reader.below(count);
    for (Index k = 0; k < values_per_node; ++k) node.values.push_back(reader.number());
    if (node.leaf()) continue;
    require(node.left > at && node.left % 2 == 1 && !has_parent[node.left],
            "children that follow their one parent");
    has_parent[node.left] = has_parent[node.left + 1] = true;
    node.split.gain = reader.number();
    node.split.fallback = static_cast<Side>(reader.below(3));
    const Index surrogates = reader.below(std::ssize(variables));
    node.split.rule = reader.rule();
    for (Index k = 0; k < surrogates; ++k) node.split.surrogates.push_back(reader.rule());
  }
  return tree;
}

}  // namespace statboost
