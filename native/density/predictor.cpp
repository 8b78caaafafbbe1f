#include "core/matrix.h"
#include "core/memory.h"
#include "core/operation.h"
#include "core/parallel.h"
#include "core/random.h"
#include "core/seed.h"
#include "core/sizes.h"
#include "density/covariates.h"
#include "density/distribution.h"
#include "density/prior.h"

namespace statboost::lincde {

namespace {

constexpr Index kBatch = 128;

// New rows, and the bins on which their densities are wanted. With `logarithmic` the bins and the
// centres are those of log y, while responses and answers stay on the scale of y.
class Question {
 public:
  Question(const Value& question, const Prior& prior, size_t variables, Index size)
      : rows(question["rows"].integer()),
        columns(read_columns(question, variables, rows)),
        cells(question["edges"]),
        z(read_matrix(question["z"])),
        logarithmic_(question["logarithmic"].boolean_or(false)),
        y_(question["y"].present() ? question["y"].numbers(rows) : Span()),
        centres_(question["centres"].present() ? question["centres"].numbers(rows) : Span()) {
    require(z.rows() == cells.size() && z.cols() == size, "a row of the basis for each bin");
    z.rowwise() -= Eigen::RowVectorXd(z.row(z.rows() / 2));
    if (prior.is_function()) {
      densities_ = read_prior_densities(question["priorDensities"], cells.size(), rows);
    } else {
      shared_ = as_vector(prior.log_masses(cells));
    }
  }

  double centre(Index row) const { return centres_.empty() ? 0 : centres_[row]; }
  double response(Index row) const { return y_.empty() ? kMissing : y_[row]; }
  double residual(Index row) const { return residual(row, response(row)); }

  double log_density(const Distribution& law, Index row, double y) const {
    const double place = residual(row, y);
    if (!logarithmic_) return law.log_density(place);
    if (y <= 0) return -kInfinity;
    // Beyond the bins the density stays at that of their end.
    return law.log_density(place) - centre(row) - std::clamp(place, cells.low(), cells.high());
  }
  double quantile(const Distribution& law, Index row, double probability) const {
    const double place = centre(row) + law.quantile(probability);
    return logarithmic_ ? std::exp(place) : place;
  }
  double mean(const Distribution& law, Index row) const {
    return logarithmic_ ? std::exp(centre(row)) * law.exponential_mean() : centre(row) + law.mean();
  }
  double variance(const Distribution& law, Index row) const {
    return logarithmic_ ? std::exp(2 * centre(row)) * law.exponential_variance() : law.variance();
  }

  // Writes the log of a row's prior masses. False if they or its centre are missing.
  bool start(Index row, Eigen::Ref<Vector> out) const {
    if (densities_.empty()) out = shared_;
    for (Index b = 0; b < std::ssize(densities_); ++b) {
      out[b] = std::log(densities_[b][row]) + std::log(cells.width(b));
    }
    if (std::isnan(centre(row)) || out.hasNaN()) return false;
    if (out.maxCoeff() == -kInfinity) refuse_empty_prior(row);
    return true;
  }

  const Index rows;
  const std::vector<Span> columns;
  const Cells cells;
  Matrix z;

 private:
  double residual(Index row, double y) const {
    return (logarithmic_ ? std::log(std::max(y, 0.0)) : y) - centre(row);
  }

  bool logarithmic_;
  Span y_, centres_;
  std::vector<Span> densities_;
  Vector shared_;
};

// Writes `width` numbers about one row's distribution.
struct Answer {
  Index width;
  std::function<void(const Distribution& law, Index row, double* out)> write;
};

Answer answer_to(const Value& request, const Question& question) {
  const std::string& what = request["what"].text();
  const auto single = [](auto value) {
    return Answer{1, [value](const auto& law, Index row, double* out) { *out = value(law, row); }};
  };
  const auto several = [](Index width, auto value) {
    return Answer{width, [=](const Distribution& law, Index row, double* out) {
                    for (Index k = 0; k < width; ++k) out[k] = value(law, row, k);
                  }};
  };
  using Law = const Distribution&;
  if (what == "logDensity") {
    return single(
        [&](Law law, Index row) { return question.log_density(law, row, question.response(row)); });
  }
  if (what == "density") {
    return single([&](Law law, Index row) {
      return std::exp(question.log_density(law, row, question.response(row)));
    });
  }
  if (what == "cdf")
    return single([&](Law law, Index row) { return law.cdf(question.residual(row)); });
  if (what == "mean") return single([&](Law law, Index row) { return question.mean(law, row); });
  if (what == "variance")
    return single([&](Law law, Index row) { return question.variance(law, row); });
  if (what == "cellProb") {
    return several(question.cells.size(),
                   [](Law law, Index, Index b) { return law.probability(b); });
  }
  if (what == "sample") {
    const Index count = request["count"].integer();
    const std::uint64_t seed = read_seed(request["seed"]);
    return {count, [&question, count, seed](Law law, Index row, double* out) {
              Random random(seed, row);
              for (Index k = 0; k < count; ++k) {
                out[k] = question.quantile(law, row, random.uniform());
              }
            }};
  }
  const Span points = request["points"].numbers();
  if (what == "quantiles") {
    return several(std::ssize(points), [&question, points](Law law, Index row, Index k) {
      return question.quantile(law, row, points[k]);
    });
  }
  require(what == "curves", "a known question");
  return several(std::ssize(points), [&question, points](Law law, Index row, Index k) {
    return std::exp(question.log_density(law, row, points[k]));
  });
}

class Predictor final : public Evaluator {
 public:
  explicit Predictor(const Value& request)
      : variables_(read_variables(request["variables"])),
        prior_(request["prior"], Cells(request["edges"])),
        size_(request["size"].integer(1)),
        shrinkage_(request["shrinkage"].number()),
        trees_(read_trees(request["trees"], variables_, size_)),
        marginal_(Vector::Zero(size_)) {
    if (request["marginal"].present()) marginal_ = as_vector(request["marginal"].numbers(size_));
  }

  Value evaluate(const Value& request, const Context& context) const override {
    const std::string& what = request["what"].text();
    if (what == "trees") return describe();
    const Question question(request, prior_, variables_.size(), size_);
    Index outside = 0;
    for (Index row = 0; row < question.rows; ++row) {
      const double y = question.residual(row);
      outside += y < question.cells.low() || y > question.cells.high();
    }
    Numbers values =
        what == "history" ? history(question, context) : per_row(request, question, context);
    return Value::record({{"values", std::move(values)}, {"outside", outside}});
  }

 private:
  // Adds a tree's step to the coefficients of some rows, which are missing if it cannot place them.
  void add(const Tree& tree, const Question& question, Range batch, Matrix& betas) const {
    for (Index k = 0; k < batch.size(); ++k) {
      const Index node = node_of(tree, question.columns, batch.begin + k);
      if (node < 0) {
        betas(0, k) = kMissing;
      } else {
        betas.col(k) += shrinkage_ * as_vector(tree.nodes[node].values);
      }
    }
  }

  Matrix coefficients(const Question& question, Range batch) const {
    Matrix betas = marginal_.replicate(1, batch.size());
    for (const Tree& tree : trees_) add(tree, question, batch, betas);
    return betas;
  }

  double work_per_row(const Question& question) const {
    return product_of(trees_.size(), size_) + static_cast<double>(question.z.size());
  }

  // Row after row.
  Numbers per_row(const Value& request, const Question& question, const Context& context) const {
    const Answer answer = answer_to(request, question);
    check_memory(24.0 * product_of(question.rows, answer.width), "The prediction");
    Numbers values(question.rows * answer.width, kMissing);
    for_blocks(context, question.rows, work_per_row(question), [&](Range block) {
      Distribution law(question.cells);
      Vector masses(question.cells.size());
      for_batches(block, kBatch, [&](Range batch) {
        const Matrix betas = coefficients(question, batch), tilts = product(question.z, betas);
        for (Index k = 0, row = batch.begin; k < batch.size(); ++k, ++row) {
          if (std::isnan(betas(0, k)) || !question.start(row, masses)) continue;
          masses += tilts.col(k);
          law.assign(masses.data());
          answer.write(law, row, values.data() + row * answer.width);
        }
      });
    });
    return values;
  }

  // The number of rows that the whole model can judge, and their summed log density after each
  // tree.
  Numbers history(const Question& question, const Context& context) const {
    const Blocks blocks(question.rows, 512, 32);
    Matrix sums = Matrix::Zero(std::ssize(trees_) + 1, blocks.count());
    const double work = work_per_row(question) * static_cast<double>(question.rows);
    parallel_for(context, blocks.count(), work, [&](Index block) {
      Distribution law(question.cells);
      for_batches(blocks[block], kBatch, [&](Range batch) {
        Matrix betas = coefficients(question, batch), priors(question.cells.size(), batch.size());
        std::vector<Index> complete;
        for (Index k = 0, row = batch.begin; k < batch.size(); ++k, ++row) {
          if (std::isnan(betas(0, k) + question.residual(row))) continue;
          if (question.start(row, priors.col(k))) complete.push_back(k);
        }
        sums(0, block) += static_cast<double>(complete.size());
        betas.setZero();
        for (size_t t = 0; t < trees_.size(); ++t) {
          add(trees_[t], question, batch, betas);
          Matrix masses = product(question.z, betas);
          for (const Index k : complete) {
            masses.col(k) += priors.col(k);
            law.assign(masses.col(k).data());
            const Index row = batch.begin + k;
            sums(t + 1, block) += question.log_density(law, row, question.response(row));
          }
        }
      });
    });
    return as_numbers(sums.rowwise().sum());
  }

  Value describe() const {
    Value::List trees;
    for (const Tree& tree : trees_) {
      Value::List nodes;
      for (const Node& node : tree.nodes) {
        const Rule& rule = node.split.rule;
        nodes.push_back(Value::record({{"size", node.size},
                                       {"beta", node.values},
                                       {"left", node.left},
                                       {"variable", rule.variable},
                                       {"cut", rule.cut},
                                       {"sides", rule.side_codes()},
                                       {"gain", node.split.gain}}));
      }
      trees.emplace_back(std::move(nodes));
    }
    return trees;
  }

  std::vector<Variable> variables_;
  Prior prior_;
  Index size_;
  double shrinkage_;
  std::vector<Tree> trees_;
  Vector marginal_;
};

const EvaluatorKind kind("lincde.predictor", construct_evaluator<Predictor>);

}  // namespace

}  // namespace statboost::lincde
