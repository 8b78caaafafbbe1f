#include "tweedie/booster.h"

#include <cmath>
#include <numeric>

#include "core/kernels.h"
#include "core/memory.h"
#include "core/parallel.h"
#include "core/seed.h"
#include "data/frame.h"

namespace statboost {

namespace {

Bins bin_training_rows(const Value& request, Index rows, const Context& context) {
  const Frame frame(request["columns"]);
  const Value& most = request["maxBins"];
  return Bins(read_variables(request["variables"]), frame.columns(frame.size(), rows),
              request["trainingRows"].integer(1, rows),
              {most.present() ? most.integer(2, Bins::kMostBins) : 0}, context);
}

}  // namespace

TweedieProblem::TweedieProblem(const Value& request, const Context& context)
    : request(request),
      tweedie(request["power"]),
      controls(request["tree"]),
      y(request["y"].numbers()),
      weights(request["weights"].numbers(std::ssize(y))),
      bins(bin_training_rows(request, std::ssize(y), context)),
      transformed(y.size()) {
  const double p = tweedie.power;
  for_blocks(context, std::ssize(y), 20, [&](Range rows) {
    for (Index row = rows.begin; row < rows.end; ++row) {
      if (!(y[row] > 0)) continue;
      transformed[row] = p == 1 || p == 2
                             ? std::log(y[row])
                             : weights[row] * std::pow(y[row], 2 - p) / ((1 - p) * (2 - p));
    }
  });
}

TweedieBooster::TweedieBooster(const TweedieProblem& problem, std::vector<Row> training,
                               std::vector<Row> validation, Index stream, const Context& context)
    : problem_(problem),
      request_(problem.request),
      context_(context),
      training_(std::move(training)),
      validation_(std::move(validation)),
      stream_(stream),
      builder_(problem.bins, problem.tweedie, problem.controls, context),
      bag_(training_),
      errors_(problem.y.size()) {}

double TweedieBooster::error(const std::vector<Row>& rows) const {
  return sum_over(rows, errors_, context_) / static_cast<double>(rows.size());
}

// The moments and errors of all rows, from the scores alone, so that a resumed fit has the same
// bits.
void TweedieBooster::refresh() {
  constexpr Index kBatch = 256;
  const double p = problem_.tweedie.power;
  const double *y = problem_.y.data(), *w = problem_.weights.data();
  const double *transformed = problem_.transformed.data(), *scores = scores_.data();
  const Index training = problem_.bins.rows;
  for_blocks(context_, std::ssize(scores_), 10, [&](Range block) {
    for_batches(block, kBatch, [&](Range batch) {
      double means[kBatch], tilts[kBatch];
      kernels().exp(scores + batch.begin, means, batch.size());
      if (p != 0 && p != 1) {
        for (Index k = 0; k < batch.size(); ++k) tilts[k] = (1 - p) * scores[batch.begin + k];
        kernels().exp(tilts, tilts, batch.size());
      }
      const auto each = [&, errors = errors_.data(), moments = builder_.statistics[0], y, w,
                         training, batch](auto tilt, auto deviance) {
        for (Index k = 0, row = batch.begin; row < batch.end; ++k, ++row) {
          const double tilted = w[row] * tilt(k), v = tilted * means[k], s = tilted * y[row];
          errors[row] = deviance(row, means[k], v, s);
          if (row < training) set_moments(moments + row * kMoments, v, s);
        }
      };
      const auto computed = [&](Index k) { return tilts[k]; };
      if (p == 0) {
        each([&](Index k) { return means[k]; },
             [=](Index row, double mu, double, double) {
               return w[row] * (y[row] - mu) * (y[row] - mu);
             });
      } else if (p == 1) {
        each([](Index) { return 1.0; },
             [=](Index row, double, double v, double s) {
               return 2 * (s * (transformed[row] - scores[row]) - (s - v));
             });
      } else if (p == 2) {
        each(computed, [=](Index row, double, double v, double s) {
          return 2 * ((s - v) - v * (transformed[row] - scores[row]));
        });
      } else {
        each(computed,
             [=, a = 1 / (1 - p), b = 1 / (2 - p)](Index row, double, double v, double s) {
               return 2 * (transformed[row] - a * s + b * v);
             });
      }
    });
  });
}

void TweedieBooster::begin() {
  double weight = 0, sum = 0;
  for (const Row row : training_) {
    weight += problem_.weights[row];
    sum += problem_.weights[row] * problem_.y[row];
  }
  mean_ = sum / weight;
  if (!(mean_ > 0 && mean_ < kInfinity)) {
    fail("BAD_RESPONSE", "The weighted mean of the response on the training rows is ", mean_,
         ", but a log link needs one that is positive and finite.");
  }
  scores_.assign(errors_.size(), std::log(mean_));
  if (request_["start"].present()) {
    std::ranges::copy(request_["start"]["scores"].numbers(std::ssize(scores_)), scores_.begin());
  }
  refresh();
}

void TweedieBooster::draw(Index iteration, Index given) {
  Random random(read_seed(request_["seed"]),
                (static_cast<std::uint64_t>(stream_) << 32) + iteration);
  const auto given_draw = [&](const char* field, Index count) {
    require(given < std::ssize(request_[field].list()), "a draw for each tree");
    return request_[field].list()[given].integers(0, count - 1);
  };
  const Index count = problem_.bins.size(), rows = std::ssize(training_);
  if (request_["columnDraws"].present()) {
    variables_ = given_draw("columnDraws", count);
    require(std::ssize(variables_) <= count, "distinct covariates");
  } else {
    variables_.resize(count);
    std::iota(variables_.begin(), variables_.end(), 0);
    const Index drawn = request_["columnCount"].integer(1, count);
    if (drawn < count) random.shuffle(variables_, drawn);
    variables_.resize(drawn);
  }

  const double share = request_["bagFraction"].number();
  if (!(share < 1)) return;
  const auto size = static_cast<Index>(std::max(share, 0.0) * static_cast<double>(rows));
  if (size == 0) fail("BAD_OPTION", "bagFraction ", share, " leaves none of ", rows, " rows.");
  std::vector<bool> chosen;
  if (request_["bags"].present()) {
    chosen.resize(rows);
    for (const Index row : given_draw("bags", rows)) chosen[row] = true;
  }
  bag_.resize(rows);
  out_of_bag_.resize(rows);
  // Knuth's selection sampling, which keeps the rows in order.
  Index in = 0, out = 0;
  for (Index k = 0; k < rows; ++k) {
    const bool taken = chosen.empty() ? random.below(rows - k) < size - in : chosen[k];
    bag_[in] = out_of_bag_[out] = training_[k];
    in += taken;
    out += !taken;
  }
  require(in == size, "bags of the size that bagFraction gives");
  bag_.resize(in);
  out_of_bag_.resize(out);
}

void TweedieBooster::add_tree() {
  const Tree& tree = builder_.grower.tree;
  const double shrinkage = request_["shrinkage"].number();
  Numbers steps(tree.nodes.size());
  for (const Index node : builder_.kept()) {
    steps[node] = shrinkage * std::log(tree.nodes[node].values[kValue]);
  }
  for (const Index node : builder_.kept()) {
    if (!tree.nodes[node].leaf()) continue;
    const RowSpan rows = builder_.grower.rows(node);
    for_blocks(context_, std::ssize(rows), 3, [&](Range block) {
      const double step = steps[node];
      for (const Row row : rows.subspan(block.begin, block.size())) scores_[row] += step;
    });
  }
  for (const RowSpan rows : {RowSpan(out_of_bag_), RowSpan(validation_)}) {
    for_blocks(context_, std::ssize(rows), 20, [&](Range block) {
      for (const Row row : rows.subspan(block.begin, block.size())) {
        scores_[row] += steps[tree.route(problem_.bins.columns, row)];
      }
    });
  }
}

void TweedieBooster::step(Index iteration, Index given) {
  draw(iteration, given);
  builder_.build(bag_, stalled_ ? std::vector<Index>() : variables_, errors_);
  builder_.add_surrogates(stream_ == 0);
  // Competitors are sought on the tree's statistics, which refresh() replaces.
  const std::vector<Credit> credits = stream_ == 0 ? builder_.credits() : std::vector<Credit>();
  // A bare root shifts all scores alike, which changes no gain: on the same rows, so will the next.
  stalled_ = builder_.kept().size() == 1 && out_of_bag_.empty() &&
             std::ssize(variables_) == problem_.bins.size();
  const double before = error(out_of_bag_);
  add_tree();
  refresh();
  training_errors_.push_back(error(bag_));
  const auto finite = [&](Index node) {
    return std::isfinite(builder_.grower.tree.nodes[node].values[kRisk]);
  };
  if (!std::isfinite(training_errors_.back()) || !std::ranges::all_of(builder_.kept(), finite)) {
    fail(
        "DIVERGED", "The deviance is not finite at iteration ", iteration + 1,
        ". Rescale the response or the weights, or use a smaller shrinkage or a larger minbucket.");
  }
  if (!validation_.empty()) validation_errors_.push_back(error(validation_));
  if (!out_of_bag_.empty()) improvements_.push_back(before - error(out_of_bag_));

  builder_.grower.tree.write(trees_);
  ends_.push_back(static_cast<double>(trees_.size()));
  check_memory(24 * static_cast<double>(trees_.size() + credits_.size()), "The trees");

  for (size_t j = 0; j < credits.size(); ++j) {
    const auto [split, competing, surrogate] = credits[j];
    if (split + competing + surrogate == 0) continue;
    credits_.insert(credits_.end(), {static_cast<double>(iteration), static_cast<double>(j), split,
                                     competing, surrogate});
  }
}

Value TweedieBooster::run() {
  begin();
  const auto unless_empty = [](const auto& parts, Value value) {
    return parts.empty() ? Value() : value;
  };
  const Value init =
      Value::record({{"fit", mean_},
                     {"trainingError", error(training_)},
                     {"validationError", unless_empty(validation_, error(validation_))}});
  const Value& start = request_["start"];
  const Index first = start.present() ? start["iteration"].integer() : 0;
  const Index count = request_["iterations"].integer();
  for (Index k = 0; k < count; ++k) {
    step(first + k, k);
    context_.report({k + 1, count, training_errors_.back()});
    const Index done = first + k + 1;
    if (request_["log"].present() && done % (done <= 10 ? 1 : done <= 100 ? 10 : 100) == 0) {
      const double validated = validation_.empty() ? kMissing : validation_errors_.back();
      request_["log"].call(Numbers{static_cast<double>(done), training_errors_.back(), validated});
    }
  }
  return Value::record({{"init", init},
                        {"trees", std::move(trees_)},
                        {"ends", std::move(ends_)},
                        {"credits", std::move(credits_)},
                        {"trainingError", std::move(training_errors_)},
                        {"validationError", unless_empty(validation_, validation_errors_)},
                        {"oobImprovement", unless_empty(out_of_bag_, improvements_)},
                        {"scores", stream_ == 0 ? std::move(scores_) : Numbers()}});
}

}  // namespace statboost
