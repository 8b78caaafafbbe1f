#include "distributional/distribution.h"

#include <cmath>

#include "core/kernels.h"
#include "core/memory.h"
#include "core/minimise.h"
#include "core/operation.h"
#include "core/parallel.h"
#include "core/root.h"
#include "core/sizes.h"
#include "data/frame.h"
#include "data/weights.h"

namespace statboost::lss {

namespace {

constexpr Index kBatch = RowLoss::kBatch;
using Link = Distribution::Link;

void invert_link(Link link, const double* eta, double* theta, Index size) {
  if (link == Link::identity) {
    std::copy_n(eta, size, theta);
  } else if (link == Link::log) {
    kernels().exp(eta, theta, size);
  } else {
    double softplus[kBatch];
    for_batches({0, size}, kBatch, [&](Range rows) {
      kernels().logistic(eta + rows.begin, theta + rows.begin, softplus, rows.size());
    });
  }
}

double mean_offset(const Distribution::Sample& sample, Index parameter) {
  const Span offsets = sample.offsets[parameter];
  return offsets.empty() ? 0 : weighted_mean(offsets, sample.weights);
}

}  // namespace

std::unique_ptr<Distribution> make_distribution(const Value& family, const Response& response) {
  return DistributionKind::find(family["name"].text())(family, response);
}

template <class Use>
void Distribution::with_batch(Range rows, const Arrays& eta, Use use) const {
  const std::unique_ptr<double[]> theta(new double[parameters() * rows.size()]);
  Batch batch{rows.begin, rows.size(), y.data() + rows.begin, eta, eta};
  for (Index k = 0; k < parameters(); ++k) {
    if (links_[k] == Link::identity) continue;
    double* own = theta.get() + k * rows.size();
    invert_link(links_[k], eta[k], own, rows.size());
    batch.theta[k] = own;
  }
  use(batch);
}

void Distribution::evaluate(Range rows, const Arrays& eta, double* losses, Index parameter,
                            double* gradients) const {
  with_batch(rows, eta, [&](const Batch& batch) {
    if (losses) loss(batch, losses);
    if (gradients) gradient(batch, parameter, gradients);
  });
}

bool Distribution::curvature(Range rows, const Arrays& eta, Index parameter,
                             const double* gradients, double* out) const {
  bool known = false;
  with_batch(rows, eta,
             [&](const Batch& batch) { known = information(batch, parameter, gradients, out); });
  return known;
}

Values Distribution::starts(Span given, const Sample& sample, bool shifted) const {
  Start start{sample, 0, stand_ins()};
  for (Index k = 0; k < parameters(); ++k) {
    if (!std::isnan(given[k]))
      start.eta[k] = given[k];
    else if (!sample.offsets[k].empty())
      start.eta[k] = shifted ? start.eta[k] - mean_offset(sample, k) : 0;
  }
  for (Index k = 0; k < parameters(); ++k) {
    if (!std::isnan(given[k]) || (!shifted && !sample.offsets[k].empty())) continue;
    start.parameter = k;
    start.offsets[k] = {};
    start.eta[k] = offset(start) - mean_offset(sample, k);
    start.offsets[k] = sample.offsets[k];
  }
  return start.eta;
}

Numbers Distribution::offsets(Span given, const Sample& sample) const {
  const Values eta = starts(given, sample, false);
  return {eta.begin(), eta.begin() + parameters()};
}

double Distribution::unit(const Start& start) const {
  const Index k = start.parameter;
  return links_[k] == Link::identity ? std::exp(start.eta[k + 1] + mean_offset(start, k + 1)) : 1;
}

Numbers Distribution::best_constants(Span given, const Sample& sample) const {
  Values first = starts(given, sample, true);
  const auto listed = [&](const Values& eta) {
    return Numbers(eta.begin(), eta.begin() + parameters());
  };
  std::vector<Index> free;
  std::vector<std::pair<double, double>> limits;
  for (Index k = 0; k < parameters(); ++k) {
    if (!std::isnan(given[k])) continue;
    const auto [low, high] = bounds(k, sample.weights);
    const double shift = mean_offset(sample, k);
    free.push_back(k);
    limits.emplace_back(low - shift, high - shift);
    first[k] = std::clamp(first[k], low - shift, high - shift);
  }
  if (free.empty()) return listed(first);
  Numbers units;
  for (Index k : free) units.push_back(unit({sample, k, first}));
  const auto moved = [&](Span changes) {
    Values eta = first;
    for (size_t j = 0; j < free.size(); ++j) eta[free[j]] += units[j] * changes[j];
    return eta;
  };
  const double stiffness = 0.01 * total(sample.weights);
  const Deviance deviance = [&](Span changes, Numbers& slopes) {
    const Values eta = moved(changes);
    double value = 2 * total_at({sample, 0, eta}, Summed::losses);
    for (size_t j = 0; j < free.size(); ++j) {
      const Index k = free[j];
      const double beyond = eta[k] - std::clamp(eta[k], limits[j].first, limits[j].second);
      value += stiffness * beyond * beyond;
      slopes[j] =
          2 * units[j] * (stiffness * beyond - total_at({sample, k, eta}, Summed::gradients));
    }
    return value;
  };
  const Minimum minimum =
      minimise_deviance(deviance, Numbers(free.size()),
                        "The best constants were not found. Give offsets.", sample.context);
  return listed(std::isfinite(minimum.value) ? moved(minimum.parameters) : first);
}

double Distribution::total_at(const Start& start, Summed summed) const {
  return sum_blocks(start.context, std::ssize(y), 50, [&](Range block) {
    Numbers predictors(parameters() * kBatch);
    Arrays eta{};
    for (Index k = 0; k < parameters(); ++k) {
      eta[k] = &predictors[k * kBatch];
      std::fill_n(&predictors[k * kBatch], kBatch, start.eta[k]);
    }
    double sum = 0, terms[kBatch];
    for_batches(block, kBatch, [&](Range rows) {
      for (Index k = 0; k < parameters(); ++k) {
        for (Index i = 0; !start.offsets[k].empty() && i < rows.size(); ++i)
          predictors[k * kBatch + i] = start.eta[k] + start.offsets[k][rows.begin + i];
      }
      const bool losses = summed == Summed::losses;
      evaluate(rows, eta, losses ? terms : nullptr, start.parameter, losses ? nullptr : terms);
      const double* weights = start.weights.data() + rows.begin;
      // A row without weight does not count, even if it overflows.
      for (Index i = 0; i < rows.size(); ++i) terms[i] = weights[i] > 0 ? terms[i] : 0;
      sum += summed == Summed::squared_gradients
                 ? kernels().weighted_squares(terms, 0, weights, rows.size())
                 : kernels().dot(terms, 0, weights, rows.size());
    });
    return sum;
  });
}

double Distribution::best(const Start& start, double guess, double low, double high) const {
  Start trial = start;
  const auto score = [&](double value) {
    trial.eta[start.parameter] = value;
    return total_at(trial, Summed::gradients);
  };
  return falling_root(score, guess, 0.5, low, high);
}

double Distribution::best_log_mean(const Start& start) const {
  const double guess = log_mean(start.weights);
  const bool alike = std::ranges::all_of(start.offsets, &Span::empty);
  return alike ? guess : best(start, guess, -kInfinity, kInfinity);
}

double Distribution::log_mean(Span weights) const {
  const double mean = weighted_mean(y, weights);
  if (!(mean > 0)) fail("BAD_RESPONSE", "Every count with a positive weight is 0.");
  return std::log(mean);
}

namespace {

Value respond(const Value& request, const Context&) {
  const std::string& name = request["link"].text();
  require(name == "identity" || name == "log" || name == "logit", "a known link");
  const Link link = name == "log" ? Link::log : name == "logit" ? Link::logit : Link::identity;
  const Span eta = request["f"].numbers();
  Numbers theta(eta.size());
  invert_link(link, eta.data(), theta.data(), std::ssize(eta));
  return theta;
}

// The loss of each row at given predictors.
Value losses(const Value& request, const Context& context) {
  const Response response = Response::read(request["response"]);
  const auto distribution = make_distribution(request["family"], response);
  const Frame predictors(request["predictors"]);
  Numbers result(response.rows());
  for_blocks(context, response.rows(), 50, [&](Range block) {
    for_batches(block, kBatch, [&](Range rows) {
      Arrays eta{};
      for (Index k = 0; k < distribution->parameters(); ++k)
        eta[k] = predictors.column(k, response.rows()).data() + rows.begin;
      distribution->evaluate(rows, eta, &result[rows.begin], 0, nullptr);
    });
  });
  return result;
}

// For each probability, the quantile of each row; missing where a parameter is not finite.
Value quantiles(const Value& request, const Context& context) {
  const auto distribution = make_distribution(request["family"], {{Span(), Span()}});
  const Frame parameters(request["parameters"]);
  const Span probabilities = request["probabilities"].numbers();
  const Index rows = std::ssize(parameters.column(0));
  check_memory(16 * product_of(rows, std::ssize(probabilities)), "The quantiles");
  Value::List result;
  for (double probability : probabilities) {
    require(probability > 0 && probability < 1, "probabilities between 0 and 1");
    Numbers values(rows, kMissing);
    for_blocks(context, rows, 100, [&](Range block) {
      Values theta{};
      for (Index row = block.begin; row < block.end; ++row) {
        bool finite = true;
        for (Index k = 0; k < distribution->parameters(); ++k) {
          theta[k] = parameters.column(k, rows)[row];
          finite = finite && std::isfinite(theta[k]);
        }
        if (finite) values[row] = distribution->quantile(theta, probability);
      }
    });
    result.emplace_back(std::move(values));
  }
  return result;
}

const Operation respond_operation("lss.respond", respond);
const Operation loss_operation("lss.losses", losses);
const Operation quantile_operation("lss.quantiles", quantiles);

}  // namespace

}  // namespace statboost::lss
