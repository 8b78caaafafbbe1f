// Breiman's regression forest, as a model of the mean for centering.

#include <numeric>

#include "core/memory.h"
#include "core/operation.h"
#include "core/parallel.h"
#include "core/random.h"
#include "core/seed.h"
#include "density/covariates.h"
#include "tree/search.h"

namespace statboost::lincde {

namespace {

// Streams apart from those that subsample the density trees under the same seed.
Random stream_of(std::uint64_t seed, Index tree) {
  return Random(seed, std::uint64_t{kLargestIndex} + tree);
}

// How often each row is drawn. These are a stream's first draws, so a saved forest can redo them.
std::vector<Row> bootstrap(Random& random, Index rows) {
  std::vector<Row> times(rows);
  for (Index draw = 0; draw < rows; ++draw) ++times[random.below(rows)];
  return times;
}

// The mean of each row's predictions by the trees that never saw it.
class OutOfBag {
 public:
  explicit OutOfBag(Index rows) : sums_(rows), counts_(rows) {}

  // NaN for the rows in the bag.
  static Numbers predict(const Tree& tree, std::span<const Span> columns, RowSpan times) {
    Numbers values(times.size(), kMissing);
    for (Index row = 0; row < std::ssize(times); ++row) {
      if (times[row] == 0) values[row] = tree.nodes[tree.route(columns, row)].values[0];
    }
    return values;
  }

  void add(Span values) {
    for (size_t row = 0; row < values.size(); ++row) {
      const bool out = values[row] == values[row];
      sums_[row] += out ? values[row] : 0;
      counts_[row] += out;
    }
  }

  Numbers means(double offset) const {
    Numbers result(sums_.size());
    for (size_t row = 0; row < result.size(); ++row) {
      if (counts_[row] == 0) {
        fail("BAD_OPTION", "Every tree of the forest drew row ", row,
             ", so it has no out-of-bag residual. Raise ntree.");
      }
      result[row] = offset + sums_[row] / counts_[row];
    }
    return result;
  }

 private:
  Numbers sums_, counts_;
};

class ForestGrower {
 public:
  // `y` is centred.
  ForestGrower(const Bins& bins, Span y, const Value& request)
      : y_(y),
        tried_(request["mtry"].integer(1, bins.size())),
        node_size_(request["nodesize"].number()),
        grower_(bins),
        statistics_(grower_, kMoments),
        search_(grower_),
        variables_(bins.size()) {
    std::iota(variables_.begin(), variables_.end(), 0);
  }

  const Tree& grow(RowSpan times, Random& random, const Context& context) {
    std::vector<Row> rows;
    for (Row row = 0; row < std::ssize(times); ++row) {
      if (times[row] == 0) continue;
      rows.push_back(row);
      set_moments(statistics_[row], times[row], times[row] * y_[row]);
    }
    grower_.start(rows);
    grower_.grow(
        kLargestIndex, [&](Index node) { return propose(node, random, context); }, context);
    return grower_.tree;
  }

 private:
  std::optional<Split> propose(Index node, Random& random, const Context& context) {
    const RowSpan rows = grower_.rows(node);
    double weight = 0, sum = 0;
    bool constant = true;
    for (const Row row : rows) {
      weight += statistics_[row][kWeight];
      sum += statistics_[row][kSum];
      constant &= y_[row] == y_[rows[0]];
    }
    grower_.tree.nodes[node].values = {sum / weight};
    if (weight <= node_size_ || constant) return {};
    random.shuffle(variables_, tried_);
    Cut best;
    for (Index k = 0; k < tried_; ++k) {
      context.check();
      Cut cut = search_.best_cut(node, variables_[k], statistics_, criterion_, best.gain);
      if (cut.gain > 0) best = std::move(cut);
    }
    if (best.gain == 0) return {};
    best.rule.cut = best.midpoint();
    best.rule.list_levels(grower_.bins.variables[best.rule.variable]);
    return Split{std::move(best.rule), best.gain};
  }

  Span y_;
  Index tried_;
  double node_size_;
  Grower grower_;
  RowStatistics statistics_;
  Search search_;
  VarianceCriterion criterion_;
  std::vector<Index> variables_;
};

Value fit_forest(const Value& request, const Context& context) {
  constexpr Index kWave = 32;  // trees whose predictions are held at once
  const Span y = request["y"].numbers();
  const Index rows = std::ssize(y), count = request["ntree"].integer(1);
  const std::uint64_t seed = read_seed(request["seed"]);
  const double nodes = 4.0 * static_cast<double>(rows) / (1 + request["nodesize"].number()) + 1;
  check_memory(static_cast<double>(count) * nodes * (sizeof(Node) + 100),
               "The forest (a larger nodesize or a smaller ntree makes it smaller)");
  const auto variables = read_variables(request["variables"]);
  const Bins bins(variables, read_columns(request, variables.size(), rows), rows, {}, context);
  const double offset = std::accumulate(y.begin(), y.end(), 0.0) / static_cast<double>(rows);
  Numbers centred;
  for (double value : y) centred.push_back(value - offset);

  Value::List trees(count);
  Numbers importance(variables.size());
  OutOfBag out_of_bag(rows);
  for_batches({0, count}, kWave, [&](Range wave) {
    std::vector<Numbers> predictions(wave.size()), falls(wave.size(), Numbers(variables.size()));
    parallel_for(context, wave.size(), 1e3 * static_cast<double>(rows), [&](Index k) {
      Random random = stream_of(seed, wave.begin + k);
      const std::vector<Row> times = bootstrap(random, rows);
      ForestGrower grower(bins, centred, request);
      const Tree& tree = grower.grow(times, random, context);
      for (const Node& node : tree.nodes) falls[k][node.split.rule.variable] += node.split.gain;
      predictions[k] = OutOfBag::predict(tree, bins.columns, times);
      trees[wave.begin + k] = write_tree(tree);
    });
    for (Index k = 0; k < wave.size(); ++k) {
      out_of_bag.add(predictions[k]);
      for (size_t j = 0; j < variables.size(); ++j) {
        importance[j] += falls[k][j] / static_cast<double>(count);
      }
    }
  });
  return Value::record({{"offset", offset},
                        {"trees", std::move(trees)},
                        {"importance", std::move(importance)},
                        {"centres", out_of_bag.means(offset)}});
}

class Forest final : public Evaluator {
 public:
  explicit Forest(const Value& request)
      : variables_(read_variables(request["variables"])),
        offset_(request["offset"].number()),
        seed_(read_seed(request["seed"])),
        trees_(read_trees(request["trees"], variables_, 1)) {
    require(!trees_.empty(), "a forest with trees");
  }

  Value evaluate(const Value& question, const Context& context) const override {
    const Index rows = question["rows"].integer(), count = std::ssize(trees_);
    const auto columns = read_columns(question, variables_.size(), rows);
    if (question["training"].boolean_or(false)) {
      OutOfBag out_of_bag(rows);
      for (Index t = 0; t < count; ++t) {
        Random random = stream_of(seed_, t);
        out_of_bag.add(OutOfBag::predict(trees_[t], columns, bootstrap(random, rows)));
      }
      return out_of_bag.means(offset_);
    }
    Numbers means(rows);
    for_blocks(context, rows, 100 * static_cast<double>(count), [&](Range block) {
      for (const Tree& tree : trees_) {
        for (Index row = block.begin; row < block.end; ++row) {
          const Index node = node_of(tree, columns, row);
          means[row] += node < 0 ? kMissing : tree.nodes[node].values[0];
        }
      }
    });
    for (double& mean : means) mean = offset_ + mean / static_cast<double>(count);
    return means;
  }

 private:
  std::vector<Variable> variables_;
  double offset_;
  std::uint64_t seed_;
  std::vector<Tree> trees_;
};

const Operation operation("lincde.fitForest", fit_forest);
const EvaluatorKind kind("lincde.forest", construct_evaluator<Forest>);

}  // namespace

}  // namespace statboost::lincde
