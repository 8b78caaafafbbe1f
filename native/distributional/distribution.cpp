#include "distributional/distribution.h"

#include <cmath>

#include "core/kernels.h"
#include "core/memory.h"
#include "core/minimise.h"
#include "core/operation.h"
#include "core/parallel.h"
#include "core/root.h"
#include "data/frame.h"
#include "data/weights.h"

namespace statboost::lss {

constexpr Index kBatch = RowLoss::kBatch;

void Distribution::invert_link(Index parameter, const double* eta, double* theta,
                               Index size) const {
  if (links_[parameter] == Link::identity) {
    std::copy_n(eta, size, theta);
  } else if (links_[parameter] == Link::log) {
    kernels().exp(eta, theta, size);
  } else {
    double softplus[kBatch];
    for_batches({0, size}, kBatch, [&](Range rows) {
      kernels().logistic(eta + rows.begin, theta + rows.begin, softplus, rows.size());
    });
  }
}

template <class Use>
void Distribution::with_batch(Range rows, const Arrays& eta, Use use) const {
  double theta[kMostParameters][kBatch];
  Batch batch{rows.begin, rows.size(), y.data() + rows.begin, eta, {}};
  for (Index k = 0; k < parameters(); ++k) {
    batch.theta[k] = links_[k] == Link::identity ? eta[k] : theta[k];
    if (links_[k] != Link::identity) invert_link(k, eta[k], theta[k], rows.size());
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

Numbers Distribution::offsets(Span given, Span weights, const Context& context) const {
  Values eta = stand_ins();
  for (Index k = 0; k < parameters(); ++k) {
    if (!std::isnan(given[k])) eta[k] = given[k];
  }
  for (Index k = 0; k < parameters(); ++k) {
    if (std::isnan(given[k])) eta[k] = offset({k, eta, weights, context});
  }
  return {eta.begin(), eta.begin() + parameters()};
}

Numbers Distribution::best_constants(Span given, Span weights, const Context& context) const {
  Numbers result = offsets(given, weights, context);
  std::vector<Index> free;
  std::vector<std::pair<double, double>> limits;
  for (Index k = 0; k < parameters(); ++k) {
    limits.push_back(bounds(k, weights));
    if (!std::isnan(given[k])) continue;
    free.push_back(k);
    result[k] = std::clamp(result[k], limits[k].first, limits[k].second);
  }
  if (free.empty()) return result;
  // A location moves in units of the scale, which is the next parameter.
  const auto unit = [&](Index k) {
    return links_[k] == Link::identity ? std::exp(result[k + 1]) : 1;
  };
  const auto moved = [&](Span changes) {
    Values eta{};
    std::ranges::copy(result, eta.begin());
    for (size_t j = 0; j < free.size(); ++j) eta[free[j]] += unit(free[j]) * changes[j];
    return eta;
  };
  const double stiffness = 0.01 * total(weights);
  const Deviance deviance = [&](Span changes, Numbers& slopes) {
    const Values eta = moved(changes);
    double value = 2 * total_at(eta, {}, weights, context);
    for (size_t j = 0; j < free.size(); ++j) {
      const Index k = free[j];
      const double beyond = eta[k] - std::clamp(eta[k], limits[k].first, limits[k].second);
      value += stiffness * beyond * beyond;
      slopes[j] = 2 * unit(k) * (stiffness * beyond - total_at(eta, k, weights, context));
    }
    return value;
  };
  const Minimum minimum = minimise_deviance(
      deviance, Numbers(free.size()), "The best constants were not found. Give offsets.", context);
  if (!std::isfinite(minimum.value)) return result;
  const Values best = moved(minimum.parameters);
  return {best.begin(), best.begin() + parameters()};
}

double Distribution::total_at(const Values& values, std::optional<Index> parameter, Span weights,
                              const Context& context) const {
  double constants[kMostParameters][kBatch];
  Arrays eta{};
  for (Index k = 0; k < parameters(); ++k) {
    std::ranges::fill(constants[k], values[k]);
    eta[k] = constants[k];
  }
  return sum_blocks(context, std::ssize(y), 50, [&](Range block) {
    double sum = 0, terms[kBatch];
    for_batches(block, kBatch, [&](Range rows) {
      evaluate(rows, eta, parameter ? nullptr : terms, parameter.value_or(0),
               parameter ? terms : nullptr);
      sum += kernels().dot(terms, 0, weights.data() + rows.begin, rows.size());
    });
    return sum;
  });
}

double Distribution::best(const Start& start, double guess, double low, double high) const {
  Values eta = start.eta;
  const auto score = [&](double value) {
    eta[start.parameter] = value;
    return total_at(eta, start.parameter, start.weights, start.context);
  };
  return falling_root(score, guess, 0.5, low, high);
}

double Distribution::log_mean(Span weights) const {
  const double mean = weighted_mean(y, weights);
  if (!(mean > 0)) fail("BAD_RESPONSE", "Every count with a positive weight is 0.");
  return std::log(mean);
}

namespace {

std::unique_ptr<Distribution> without_rows(const Value& request) {
  return DistributionKind::find(request["family"].text())({});
}

Value respond(const Value& request, const Context&) {
  const auto distribution = without_rows(request);
  const Span eta = request["f"].numbers();
  Numbers theta(eta.size());
  distribution->invert_link(request["parameter"].integer(0, distribution->parameters() - 1),
                            eta.data(), theta.data(), std::ssize(eta));
  return theta;
}

// For each probability, the quantile of each row; missing where a parameter is not finite.
Value quantiles(const Value& request, const Context& context) {
  const auto distribution = without_rows(request);
  const Frame parameters(request["parameters"]);
  const Span probabilities = request["probabilities"].numbers();
  const Index rows = std::ssize(parameters.column(0));
  check_memory(16 * static_cast<double>(rows * std::ssize(probabilities)), "The quantiles");
  Value::List result;
  for (double probability : probabilities) {
    require(probability > 0 && probability < 1, "probabilities between 0 and 1");
    Numbers values(rows, kMissing);
    for_blocks(context, rows, 100, [&](Range block) {
      for (Index row = block.begin; row < block.end; ++row) {
        Values theta{};
        for (Index k = 0; k < distribution->parameters(); ++k)
          theta[k] = parameters.column(k, rows)[row];
        if (std::ranges::all_of(theta, [](double value) { return std::isfinite(value); }))
          values[row] = distribution->quantile(theta, probability);
      }
    });
    result.emplace_back(std::move(values));
  }
  return result;
}

const Operation respond_operation("lss.respond", respond);
const Operation quantile_operation("lss.quantiles", quantiles);

}  // namespace

}  // namespace statboost::lss
