#include <cmath>

#include "learner/term.h"
#include "tree/greedy.h"
#include "tree/inference.h"

namespace statboost {
namespace {

Numbers scaled_tree(Tree tree, double factor) {
  for (Node& node : tree.nodes) node.values[0] *= factor;
  Numbers parameters;
  tree.write(parameters);
  return parameters;
}

class TreeLearner final : public Learner {
 public:
  TreeLearner(const std::vector<Variable>& variables, std::vector<Span> columns,
              std::vector<Row> rows, Span weights, const InferenceControls& controls,
              const Context& context)
      : bins_(variables, std::move(columns), std::ssize(weights), {}, context),
        grown_(bins_, std::move(rows), weights, controls) {}

  void score(const Evidence& evidence, double* gains, const Context& context) override {
    require(std::ssize(evidence.gradient) == bins_.rows, "a gradient for each row");
    gains[0] = grown_.fit(evidence.gradient, context);
  }

  Numbers step(Index, const Evidence&, double length) override {
    return scaled_tree(grown_.tree(), length);
  }

 private:
  Bins bins_;
  InferenceTree grown_;
};

class GreedyLearner final : public Learner {
 public:
  GreedyLearner(const std::vector<Variable>& variables, std::vector<Span> columns,
                std::vector<Row> rows, Span weights, GreedyControls controls, double least_weight,
                const Context& context)
      : bins_(variables, std::move(columns), std::ssize(weights), {.most_bins = 255}, context),
        rows_(std::move(rows)),
        weights_(weights),
        controls_(controls),
        least_weight_(least_weight) {}

  void score(const Evidence& evidence, double* gains, const Context& context) override {
    require(std::ssize(evidence.gradient) == bins_.rows, "a gradient for each row");
    grown_.emplace(bins_, rows_, weights_, evidence.gradient, controls_, least_weight_, context);
    gains[0] = grown_->gain;
  }

  Numbers step(Index, const Evidence&, double length) override {
    return scaled_tree(grown_->tree, length);
  }

 private:
  Bins bins_;
  std::vector<Row> rows_;
  Span weights_;
  GreedyControls controls_;
  double least_weight_;
  std::optional<GreedyTree> grown_;
};

// A step's parameters are its tree in flat form.
class TreeTerm final : public Term {
 public:
  explicit TreeTerm(const Value& description)
      : variables_(read_variables(description["variables"])), controls_(description["controls"]) {
    for (const Value& variable : description["variables"].list()) {
      positions_.push_back(variable["column"].integer());
    }
    if (description["by"].present()) by_ = description["by"].integer();
    if (description["greedy"].present()) greedy_.emplace(description["greedy"]);
  }

  Range columns(Index) const override { return {0, 0}; }

  void check(Index, Span parameters) const override {
    Tree::read(parameters, variables_, 1);
    require(parameters.empty(), "one tree in a step");
  }

  void scale(Numbers& parameters, double factor) const override {
    Span flat = parameters;
    parameters = scaled_tree(Tree::read(flat, variables_, 1), factor);
  }

  void accumulate(const TermData& data, Index, Span parameters, Range range,
                  double* f) const override {
    constexpr Index kFewRows = 16;
    const std::vector<Span> columns = columns_of(data);
    const Span by = by_column(data);
    // A category of `by` that training never saw is coded -1, and contributes nothing.
    const auto add = [&](Index row, double value) {
      f[row] += (by.empty() ? 1 : std::max(by[row], 0.0)) * value;
    };
    if (range.size() <= kFewRows) {
      for (Index row = range.begin; row < range.end; ++row)
        add(row, Tree::flat_value(parameters, columns, row));
      return;
    }
    const Tree tree = Tree::read(parameters, variables_, 1);
    tree.route_all(columns, range, [&](Index node, RowSpan rows) {
      for (const Row row : rows) add(row, tree.nodes[node].values[0]);
    });
  }

  std::unique_ptr<Learner> prepare(const TermData& data, Span weights,
                                   const Context& context) const override {
    const Span by = by_column(data);
    std::vector<Row> rows;
    for (Row row = 0; row < data.rows; ++row) {
      if (weights[row] > 0 && (by.empty() || by[row] == 1)) rows.push_back(row);
    }
    if (greedy_) {
      return std::make_unique<GreedyLearner>(variables_, columns_of(data), std::move(rows), weights,
                                             *greedy_, controls_.least_bucket, context);
    }
    return std::make_unique<TreeLearner>(variables_, columns_of(data), std::move(rows), weights,
                                         controls_, context);
  }

 private:
  std::vector<Span> columns_of(const TermData& data) const {
    std::vector<Span> columns;
    columns.reserve(positions_.size());
    for (const Index position : positions_)
      columns.push_back(data.frame->column(position, data.rows));
    return columns;
  }

  Span by_column(const TermData& data) const {
    return by_ ? data.frame->column(*by_, data.rows) : Span();
  }

  std::vector<Variable> variables_;
  InferenceControls controls_;
  std::vector<Index> positions_;
  std::optional<Index> by_;
  std::optional<GreedyControls> greedy_;
};

const TermKind kind("tree", construct_term<TreeTerm>);

}  // namespace
}  // namespace statboost
