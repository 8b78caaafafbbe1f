#include <numbers>

#include "boost/competition.h"
#include "core/kernels.h"
#include "core/matrix.h"
#include "core/parallel.h"
#include "data/weights.h"
#include "mixed/block.h"
#include "mixed/marginal_gradient.h"

namespace statboost::mixed {
namespace {

// A loss whose nuisance is a whole mixed model, refitted after every step with f as its offset.
class MixedLoss final : public Loss {
 public:
  MixedLoss(const Value& family, const Response& response)
      : design_(family, response),
        distribution_(family),
        constants_(distribution_.constants(design_.y)),
        scores_folds_(family["scoresFolds"].boolean_or(false)),
        q_(design_.effects()),
        state_(effects_at() + design_.clusters * q_) {}

  double offset(Span, const Context&) override { return 0; }

  Numbers start_scaled(Span offset, Span weights, const Context& context) override {
    scaled_ = true;
    const double mean = weighted_mean(design_.y, weights);
    // Laplace's criterion as lme4 has it depends on the unit of an inverse Gaussian response.
    if (distribution_.kind == Distribution::Kind::inverse_gaussian) unit_ = mean;
    if (design_.fixed_intercept) return {0};
    const double guess = distribution_.predictor(mean) - weighted_mean(offset, weights);
    return {best_constant(offset, weights, guess, false, context)};
  }

  double curvature(Span, Span, Span h, Span weights, const Context&) const override {
    if (!gaussian()) return kMissing;
    return kernels().weighted_squares(h.data(), 0, weights.data(), std::ssize(h));
  }
  double greatest_curvature() const override { return gaussian() ? 1 : kInfinity; }

  void update(Span f, Span weights, const Context& context) override {
    if (!model_) model_ = std::make_unique<Model>(design_, distribution_, weights, unit_, context);
    Criterion& criterion = *model_->criterion;
    if (unit_ == 1) {
      criterion.set_offset(f, context);
    } else {
      criterion.set_offset(as_numbers(as_vector(f).array() - std::log(unit_)), context);
    }
    // The search starts from the state alone, so that a restored fit goes on with the same bits.
    Numbers guess(state_.begin() + lower_at(), state_.begin() + effects_at());
    if (design_.fixed_intercept && !gaussian()) guess.push_back(state_[kIntercept]);
    const Minimum minimum = minimise(criterion, q_, guess, context);
    if (!std::isfinite(minimum.value)) throw Diverged{};
    const Criterion::Estimate estimate = criterion.estimate();
    state_[kIntercept] = estimate.intercept;
    state_[kSigma] = estimate.sigma;
    state_[kCriterion] = minimum.value;
    std::copy_n(minimum.parameters.begin(), triangle_size(q_), &state_[lower_at()]);
    store_covariance();
    state_[kSigma] /= std::sqrt(unit_);
    store_effects(estimate.effects);
    if (!std::ranges::all_of(state_, [](double x) { return std::isfinite(x); })) throw Diverged{};
    if (scaled_ && gaussian()) store_residual_adjustments(estimate.effects);
    if (scaled_ && !gaussian()) store_adjustments(f, weights);
  }

  // For fixed steps the gradient is y - mean, whatever the link.
  Risks evaluate(Span f, const Weights& weights, double* gradient,
                 const Context& context) const override {
    const Span held_out = weights.held_out;
    // Rows that are held out stand for new clusters, unless every row is judged.
    const bool marginal = scores_folds_ || std::ranges::find(held_out, 0.0) != held_out.end();
    const Blocks blocks(std::ssize(f));
    std::vector<std::pair<Totals, Totals>> sums(blocks.count());
    const double work = (gaussian() ? 6 : 40) * static_cast<double>(f.size());
    parallel_for(context, blocks.count(), work, [&](Index block) {
      const auto [begin, end] = blocks[block];
      sums[block].first = evaluate_rows({begin, end}, f, weights.fitting, gradient);
      if (!adjustments_.empty()) {
        kernels().add_scaled(adjustments_.data() + begin, 0, 1, gradient + begin, end - begin);
      }
      if (!held_out.empty()) sums[block].second = judge_rows(blocks[block], f, held_out, marginal);
    });
    Totals fitting, judged;
    for (const auto& sum : sums) {
      fitting.add(sum.first);
      judged.add(sum.second);
    }
    return {distribution_.risk(fitting), held_out_risk(judged)};
  }

  Numbers state() const override { return state_; }
  void restore(Span state) override { std::ranges::copy(state, state_.begin()); }

  // `f` is the whole predictor, with the intercept and any random effects.
  std::vector<Numbers> response(Span f) const override {
    Numbers means(f.size());
    std::ranges::transform(f, means.begin(), [&](double x) { return distribution_.mean(x); });
    return {means};
  }

 private:
  using Totals = Distribution::Totals;

  // What depends on the weights, which the first update brings.
  struct Model {
    Model(const RandomDesign& design, const Distribution& distribution, Span weights, double unit,
          const Context& context)
        : clusters(in_units(Clusters(design, weights), unit)),
          correction(design, clusters, context),
          criterion(distribution.kind == Distribution::Kind::gaussian
                        ? make_gaussian_criterion(clusters, design.fixed_intercept)
                        : make_laplace_criterion(clusters, design.fixed_intercept, distribution)) {}

    static Clusters in_units(Clusters clusters, double unit) {
      for (double& y : clusters.y) y /= unit;
      return clusters;
    }

    const Clusters clusters;
    const Correction correction;
    const std::unique_ptr<Criterion> criterion;
  };

  // The state, as lib/models/mermboost/state.ts reads it: three numbers, the covariance matrix,
  // the triangle of L, and the corrected effects cluster after cluster.
  enum : Index { kIntercept, kSigma, kCriterion, kCovariance };
  Index lower_at() const { return kCovariance + q_ * q_; }
  Index effects_at() const { return lower_at() + triangle_size(q_); }
  const double* effects() const { return &state_[effects_at()]; }

  bool gaussian() const { return distribution_.kind == Distribution::Kind::gaussian; }

  Totals evaluate_rows(Range rows, Span f, Span weights, double* gradient) const {
    // The gradient holds the whole predictor first.
    design_.write_random_part(rows, effects(), gradient);
    const double intercept = state_[kIntercept];
    const Span y = design_.y;
    Totals totals;
    if (gaussian()) {
      for (Index row = rows.begin; row < rows.end; ++row) {
        gradient[row] = y[row] - (f[row] + intercept + gradient[row]);
      }
      totals.loss = kernels().weighted_squares(gradient + rows.begin, 0,
                                               weights.data() + rows.begin, rows.size());
      return totals;
    }
    for (Index row = rows.begin; row < rows.end; ++row) {
      const auto fit =
          distribution_.at(y[row], constants_[row], f[row] + intercept + gradient[row]);
      // A row without weight may overflow, and must not spoil the others.
      const double pull = scaled_ ? unit_ * fit.score : y[row] - fit.mean;
      gradient[row] = weights[row] > 0 || std::isfinite(pull) ? pull : 0;
      totals.add(weights[row], fit.loss, constants_[row]);
    }
    return totals;
  }

  Totals judge_rows(Range rows, Span f, Span weights, bool marginal) const {
    Totals totals;
    for (Index row = rows.begin; row < rows.end; ++row) {
      if (weights[row] == 0) continue;
      const double random = marginal ? 0 : design_.random_part(row, effects());
      const double predictor = f[row] + state_[kIntercept] + random;
      const double loss = distribution_.at(design_.y[row], constants_[row], predictor).loss;
      totals.add(scores_folds_ ? 1 : weights[row], loss, constants_[row]);
    }
    return totals;
  }

  // In one pass: a Gaussian marginal gradient is the residual too, only of other random effects.
  void store_residual_adjustments(Numbers whitened) {
    const Clusters& clusters = model_->clusters;
    const Numbers absorbed =
        absorbed_effects(model_->criterion->scores().pulls, q_, model_->correction,
                         Span(state_).subspan(lower_at(), triangle_size(q_)));
    for (size_t k = 0; k < whitened.size(); ++k) whitened[k] -= absorbed[k];
    Numbers shifts(effects(), effects() + design_.clusters * q_);
    for (Index i = 0; i < clusters.count(); ++i) {
      for (Index j = 0; j < q_; ++j)
        shifts[clusters.codes[i] * q_ + j] -= dot(clusters.whitening, j, whitened, i);
    }
    adjustments_.resize(design_.y.size());
    design_.write_random_part({0, std::ssize(adjustments_)}, shifts.data(), adjustments_.data());
  }

  void store_adjustments(Span f, Span weights) {
    const Clusters& clusters = model_->clusters;
    const Numbers wanted =
        marginal_gradient(model_->criterion->scores(), clusters, model_->correction,
                          Span(state_).subspan(lower_at(), triangle_size(q_)));
    adjustments_.resize(f.size());
    evaluate_rows({0, std::ssize(f)}, f, weights, adjustments_.data());
    for (double& entry : adjustments_) entry = -entry;
    for (Index k = 0; k < clusters.rows(); ++k) adjustments_[clusters.positions[k]] += wanted[k];
  }

  void store_covariance() {
    Numbers root(q_ * q_);
    const double* lower = &state_[lower_at()];
    for (Index k = 0; k < q_; ++k) {
      for (Index j = 0; j <= k; ++j, ++lower) {
        for (Index i = 0; i < q_; ++i) {
          root[i * q_ + j] += state_[kSigma] * model_->clusters.whitening[i * q_ + k] * *lower;
        }
      }
    }
    for (Index i = 0; i < q_; ++i) {
      for (Index j = 0; j < q_; ++j) state_[kCovariance + i * q_ + j] = dot(root, i, root, j);
    }
  }

  void store_effects(const Numbers& whitened) {
    const Clusters& clusters = model_->clusters;
    Numbers effects(whitened.size());
    for (Index i = 0; i < clusters.count(); ++i) {
      for (Index j = 0; j < q_; ++j) effects[i * q_ + j] = dot(clusters.whitening, j, whitened, i);
    }
    model_->correction.apply(effects);
    for (Index i = 0; i < clusters.count(); ++i) {
      std::copy_n(&effects[i * q_], q_, &state_[effects_at() + clusters.codes[i] * q_]);
    }
  }

  // Of a row of each of two matrices with a column for each effect.
  double dot(const Numbers& left, Index left_row, const Numbers& right, Index right_row) const {
    double sum = 0;
    for (Index k = 0; k < q_; ++k) sum += left[left_row * q_ + k] * right[right_row * q_ + k];
    return sum;
  }

  double held_out_risk(const Totals& totals) const {
    if (totals.weight == 0) return 0;
    if (!std::isfinite(totals.loss)) return kInfinity;
    if (!scores_folds_) return distribution_.risk(totals);
    const double rows = totals.weight;
    if (!gaussian()) return distribution_.risk(totals) / rows;
    // Half of AIC for each row, with the variance as its one parameter.
    return (std::log(2 * std::numbers::pi * totals.loss / rows) + 1) / 2 + 1 / rows;
  }

  const RandomDesign design_;
  const Distribution distribution_;
  const Numbers constants_;
  const bool scores_folds_;
  const Index q_;
  Numbers state_;
  std::unique_ptr<Model> model_;
  bool scaled_ = false;
  double unit_ = 1;  // of the response, as the criterion sees it
  // For scaled steps: the marginal gradient less the score given the effects, at the last update.
  Numbers adjustments_;
};

const Family family("mixed", construct_loss<MixedLoss>);

}  // namespace
}  // namespace statboost::mixed
