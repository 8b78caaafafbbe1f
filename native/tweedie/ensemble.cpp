#include <cmath>

#include "core/memory.h"
#include "core/operation.h"
#include "core/parallel.h"
#include "data/frame.h"
#include "tree/shapley.h"
#include "tweedie/builder.h"

namespace statboost {
namespace {

// A model's trees, parsed and checked once. Its questions are in lib/models/bt/operations.ts.
class Ensemble final : public Evaluator {
 public:
  explicit Ensemble(const Value& request)
      : variables_(read_variables(request["variables"])),
        start_(std::log(request["initFit"].number())),
        shrinkage_(request["shrinkage"].number()) {
    require(std::isfinite(start_), "a positive start");
    Span numbers = request["trees"].numbers();
    const size_t size = numbers.size();
    for (const double end : request["ends"].numbers()) {
      trees_.push_back(Tree::read(numbers, variables_, kTweedieValues));
      require(static_cast<double>(size - numbers.size()) == end, "trees that end where they say");
      Numbers& logarithms = logarithms_.emplace_back();
      for (const Node& node : trees_.back().nodes) {
        require(node.values[kValue] > 0, "positive values in the trees");
        logarithms.push_back(std::log(node.values[kValue]));
      }
    }
    require(numbers.empty(), "nothing after the last tree");
  }

  Value evaluate(const Value& question, const Context& context) const override {
    if (question["explain"].present()) return explain(question);
    if (!question["describe"].present()) return predict(question, context);
    return describe(trees_[question["describe"].integer(0, std::ssize(trees_) - 1)]);
  }

 private:
  Value predict(const Value& question, const Context& context) const {
    const Index rows = question["rows"].integer();
    const auto columns = Frame(question["columns"]).columns(std::ssize(variables_), rows);
    const bool single = question["single"].boolean();
    const auto counts = question["counts"].integers(single ? 1 : 0, std::ssize(trees_));
    require(std::ranges::is_sorted(counts) && !counts.empty(), "rising counts of trees");
    check_memory(16 * static_cast<double>(rows) * static_cast<double>(counts.size()),
                 "The predictions");
    std::vector<Numbers> results(counts.size(), Numbers(rows, single ? 0 : start_));
    const auto add_trees = [&](Range batch) {
      for (size_t k = 0; k < counts.size(); ++k) {
        double* f = results[k].data();
        if (k > 0 && !single)
          std::copy_n(&results[k - 1][batch.begin], batch.size(), f + batch.begin);
        const double length = single ? 1 : shrinkage_;
        for (Index m = single ? counts[k] - 1 : k ? counts[k - 1] : 0; m < counts[k]; ++m) {
          for (Index row = batch.begin; row < batch.end; ++row) {
            f[row] += length * logarithms_[m][trees_[m].route(columns, row)];
          }
        }
      }
    };
    for_blocks(context, rows, 10 * static_cast<double>(counts.back()),
               [&](Range block) { for_batches(block, 512, add_trees); });

    const bool response = question["response"].boolean();
    const bool blank_unseen = question["blankUnseen"].boolean();
    Value::List answers;
    for (Numbers& f : results) {
      for (Index row = 0; response && row < rows; ++row) f[row] = std::exp(f[row]);
      for (size_t j = 0; blank_unseen && j < columns.size(); ++j) {
        for (Index row = 0; variables_[j].levels > 0 && row < rows; ++row) {
          if (columns[j][row] < 0) f[row] = kMissing;
        }
      }
      answers.emplace_back(std::move(f));
    }
    return answers;
  }

  Value explain(const Value& question) const {
    Shapley shapley(question["explain"].numbers(std::ssize(variables_)));
    const Index count = question["count"].integer(0, std::ssize(trees_));
    for (Index m = 0; m < count; ++m) shapley.add(trees_[m], logarithms_[m], shrinkage_);
    return Value::record(
        {{"base", start_ + shapley.base}, {"contributions", shapley.contributions}});
  }

  static Value describe(const Rule& rule) {
    return Value::record({{"variable", rule.variable},
                          {"cut", std::nextafter(rule.cut, kInfinity)},
                          {"lowerLeft", rule.lower == Side::left},
                          {"sides", rule.side_codes()}});
  }

  static Value describe(const Tree& tree) {
    Value::List nodes;
    for (const Node& node : tree.nodes) {
      Value::List rules;
      if (!node.leaf()) rules.push_back(describe(node.split.rule));
      for (const Rule& surrogate : node.split.surrogates) rules.push_back(describe(surrogate));
      nodes.push_back(Value::record({{"left", node.left},
                                     {"size", node.size},
                                     {"value", node.values[kValue]},
                                     {"risk", node.values[kRisk]},
                                     {"gain", node.split.gain},
                                     {"rules", std::move(rules)}}));
    }
    return nodes;
  }

  std::vector<Variable> variables_;
  double start_, shrinkage_;
  std::vector<Tree> trees_;
  std::vector<Numbers> logarithms_;  // of each node's value
};

const EvaluatorKind kind("bt.ensemble", construct_evaluator<Ensemble>);

}  // namespace
}  // namespace statboost
