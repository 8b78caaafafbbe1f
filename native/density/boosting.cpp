#include "core/memory.h"
#include "core/operation.h"
#include "core/random.h"
#include "core/seed.h"
#include "data/weights.h"
#include "density/covariates.h"
#include "density/density_tree.h"
#include "resample/resampler.h"

namespace statboost::lincde {

namespace {

// What the responses alone decide.
struct Start {
  Value prior;
  double ridge = 0;
};

Value normal_prior(Span y, Span weights, double total) {
  double shift = 0, squares = 0;
  for (size_t row = 0; row < y.size(); ++row) shift += weights[row] * (y[row] - y[0]);
  const double mean = y[0] + shift / total;
  for (size_t row = 0; row < y.size(); ++row) {
    squares += weights[row] * (y[row] - mean) * (y[row] - mean);
  }
  if (!(squares > 0 && total > 1)) fail("BAD_RESPONSE", "The response does not vary.");
  return Value::record(
      {{"kind", "Gaussian"}, {"mean", mean}, {"sd", std::sqrt(squares / (total - 1))}});
}

Start find_start(const Problem& problem, Span weights) {
  const Lindsey& lindsey = problem.lindsey;
  Vector counts = Vector::Zero(problem.cells.size());
  for (Index row = 0; row < problem.rows; ++row) counts[problem.cell_of[row]] += weights[row];
  const double total = counts.sum();
  if (!(total > 0)) fail("BAD_DATA", "No row has a positive weight.");
  const Vector uniform = lindsey.uniform();
  const Vector marginal = lindsey.probabilities(uniform, lindsey.fit(counts, uniform, 0));

  const std::string& kind = problem.request["prior"].text();
  Start start{Value::record({{"kind", kind}})};
  if (kind == "Gaussian") start.prior = normal_prior(problem.y, weights, total);
  if (kind == "LindseyMarginal") {
    start.prior = start.prior.with("probabilities", as_numbers(marginal));
  }
  if (problem.request["penalised"].boolean()) {
    start.ridge = lindsey.ridge_per_row(marginal, problem.request["df"].number(), total);
  }
  return start;
}

// The rows of each tree, among those with weight.
class Subsampler {
 public:
  Subsampler(const Value& request, Span weights)
      : given_(request["subsamples"]),
        weights_(weights),
        share_(request["subsample"].number()),
        seed_(read_seed(request["seed"])) {
    for (Row row = 0; row < std::ssize(weights); ++row) {
      if (weights[row] > 0) all_.push_back(row);
    }
  }

  bool takes_all() const { return !given_.present() && share_ >= 1; }

  RowSpan draw(Index tree) {
    if (takes_all()) return all_;
    std::vector<bool> chosen(weights_.size());
    if (given_.present()) {
      require(tree < std::ssize(given_.list()), "a subsample for each tree");
      for (Index row : given_.list()[tree].integers(0, std::ssize(weights_) - 1))
        chosen[row] = true;
    } else {
      const auto count = static_cast<Index>(share_ * static_cast<double>(all_.size()));
      if (count <= 100) {
        fail("BAD_OPTION", "subsample leaves ", count, " rows for a tree; it must leave over 100.");
      }
      drawn_ = all_;
      Random(seed_, tree).shuffle(drawn_, count);
      for (Index k = 0; k < count; ++k) chosen[drawn_[k]] = true;
    }
    drawn_.clear();
    for (const Row row : all_) {
      if (chosen[row]) drawn_.push_back(row);
    }
    if (drawn_.empty()) fail("BAD_OPTION", "subsamples[", tree, "] has no row that is fitted.");
    return drawn_;
  }

 private:
  const Value& given_;
  Span weights_;
  double share_;
  std::uint64_t seed_;
  std::vector<Row> all_, drawn_;
};

struct Solution {
  Start start;
  Value::List trees = {};
  Value marginal = {};  // the coefficients of a model without trees
  // Means, for the prior and after each tree or the marginal fit.
  Numbers fitted = {}, held_out = {};
};

// For bins of log y, the sums of log y. They take a log density to the scale of y.
LogLikelihoods jacobians(const Problem& problem, Span weights) {
  LogLikelihoods sums{};
  if (!problem.request["logY"].present()) return sums;
  const Span logarithms = problem.request["logY"].numbers(problem.rows);
  const Numbers held_out = held_out_weights(Numbers(problem.rows, 1), weights);
  for (Index row = 0; row < problem.rows; ++row) {
    sums.fitted += weights[row] * logarithms[row];
    sums.held_out += held_out[row] * logarithms[row];
  }
  return sums;
}

Solution boost(const Problem& problem, Span weights, const Context& context) {
  const Value& request = problem.request;
  const Index most_trees = request["nTrees"].integer();
  Solution solution{find_start(problem, weights)};
  const double ridge = solution.start.ridge;
  Probabilities probabilities(problem, Prior(solution.start.prior, problem.cells), weights,
                              context);
  DensityGrower grower(problem, probabilities, ridge, context);
  Subsampler subsampler(request, weights);
  const Totals& overall = probabilities.overall();
  const double held_out = total(held_out_weights(Numbers(problem.rows, 1), weights));
  const LogLikelihoods change = jacobians(problem, weights);

  std::vector<Row> nodes(problem.rows);
  const auto step = [&](const Matrix& factors) {
    const LogLikelihoods sums = probabilities.tilt(factors, nodes, grower.statistics());
    solution.fitted.push_back((sums.fitted - change.fitted) / overall.counts.sum());
    solution.held_out.push_back((sums.held_out - change.held_out) / held_out);
  };
  step(Vector::Ones(problem.cells.size()));

  const bool grows = request["depth"].integer() > 0 && !problem.variables.empty();
  double bytes = 0;
  for (Index done = 1; grows && done <= most_trees; ++done) {
    const RowSpan rows = subsampler.draw(done - 1);
    const Tree& tree =
        grower.grow(rows, subsampler.takes_all() ? overall : probabilities.totals(rows));
    if (tree.nodes.size() == 1) break;
    solution.trees.push_back(write_tree(tree));
    check_memory(bytes += 16.0 * static_cast<double>(solution.trees.back().numbers().size()),
                 "The trees");
    grower.locate(nodes);
    step(grower.factors(request["shrinkage"].number()));
    context.report({done, most_trees, -solution.fitted.back()});
    if (done % 10 == 0 && request["report"].present()) {
      request["report"].call(Value::record({{"trees", done}, {"mean", solution.fitted.back()}}));
    }
  }
  if (solution.trees.empty() && most_trees > 0) {
    const Vector carrier = overall.masses / overall.masses.sum();
    const Vector beta = problem.lindsey.fit(overall.counts, carrier, overall.counts.sum() * ridge);
    solution.marginal = as_numbers(beta);
    step(tilt_factors(problem.lindsey, carrier, beta));
  }
  if (std::ssize(solution.trees) < most_trees) {
    context.report({most_trees, most_trees, -solution.fitted.back()});
  }
  return solution;
}

// The training rows whose own bin the user's prior rules out.
Index rows_ruled_out(const Problem& problem) {
  const Value& given = problem.request["priorDensities"];
  if (!given.present()) return 0;
  const auto densities = read_prior_densities(given, problem.cells.size(), problem.rows);
  Index count = 0;
  for (Index row = 0; row < problem.rows; ++row) count += densities[problem.cell_of[row]][row] == 0;
  return count;
}

Value write_solution(const Problem& problem, const Solution& solution) {
  Value::Record result{{"prior", solution.start.prior},
                       {"ridge", solution.start.ridge},
                       {"cuts", Value::List(problem.cuts.begin(), problem.cuts.end())},
                       {"trees", solution.trees},
                       {"logLikelihood", solution.fitted}};
  if (solution.marginal.present()) result.emplace_back("marginal", solution.marginal);
  return result;
}

Value fit(const Value& request, const Context& context) {
  const Problem problem(request, context);
  return write_solution(problem, boost(problem, Numbers(problem.rows, 1), context))
      .with("ruledOut", rows_ruled_out(problem));
}

Value refit(const Value& request, const Context& context) {
  const Problem problem(request, context);
  const bool keep_steps = request["keepSteps"].present() && request["keepSteps"].boolean();
  return run_folds(request["folds"], context, [&](const Value& fold, const Context& quiet) {
    const Span weights = fold.numbers(problem.rows);
    if (total(held_out_weights(Numbers(problem.rows, 1), weights)) == 0)
      fail("BAD_OPTION", "It holds out no row.");
    const Solution solution = boost(problem, weights, quiet);
    return Value::record({{"heldOut", solution.held_out},
                          {"solution", keep_steps ? write_solution(problem, solution) : Value()}});
  });
}

// The mean log density of one unpenalised node that holds every row.
Value marginal_likelihood(const Value& request, const Context& context) {
  const Cells cells(request["edges"]);
  const Lindsey lindsey(request, context);
  require(lindsey.bins() == cells.size(), "a row of the basis for each bin");
  Vector counts = Vector::Zero(cells.size());
  for (double y : request["y"].numbers()) ++counts[cells.locate(y)];
  const Vector uniform = lindsey.uniform();
  const Vector tilt = lindsey.log_tilt(uniform, lindsey.fit_node(counts, uniform, 0));
  return counts.dot(tilt) / counts.sum() - std::log(cells.high() - cells.low());
}

const Operation fit_operation("lincde.fit", fit);
const Operation refit_operation("lincde.refit", refit);
const Operation marginal_operation("lincde.marginalLikelihood", marginal_likelihood);

}  // namespace

}  // namespace statboost::lincde
