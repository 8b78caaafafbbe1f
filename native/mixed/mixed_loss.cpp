#include <numbers>

#include "boost/competition.h"
#include "core/kernels.h"
#include "core/matrix.h"
#include "core/parallel.h"
#include "core/special.h"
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
        scores_folds_(family["scoresFolds"].boolean_or(false)) {
    Index size = kTerms;
    for (const RandomTerm& term : design_.terms) {
      const Index q = term.effects(), lower = size + q * q, effects = lower + triangle_size(q);
      places_.push_back({q, size, lower, effects});
      size = effects + term.clusters * q;
    }
    state_.resize(size);
    for (size_t row = 0; row < design_.trials.size(); ++row) {
      log_choices_.push_back(log_gamma(design_.trials[row] + 1) -
                             log_gamma(response.column(0)[row] + 1) -
                             log_gamma(response.column(1)[row] + 1));
    }
  }

  double offset(Span, const Context&) override { return 0; }

  Numbers start_scaled(Span offset, Span weights, const Context& context) override {
    scaled_ = true;
    const double mean = weighted_mean(design_.y, design_.times_trials(weights));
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
    Numbers guess;
    for (const Place& place : places_)
      guess.insert(guess.end(), state_.begin() + place.lower, state_.begin() + place.effects);
    if (design_.fixed_intercept && !gaussian()) guess.push_back(state_[kIntercept]);
    const Minimum minimum = minimise(criterion, model_->terms, guess, context);
    if (!std::isfinite(minimum.value)) throw Diverged{};
    const Criterion::Estimate estimate = criterion.estimate();
    state_[kIntercept] = estimate.intercept;
    state_[kSigma] = estimate.sigma;
    state_[kCriterion] = minimum.value;
    const std::vector<Numbers> whitened = by_term(estimate.effects);
    const double* parameters = minimum.parameters.data();
    for (size_t term = 0; term < places_.size(); ++term) {
      const Place& place = places_[term];
      std::copy_n(parameters, triangle_size(place.q), &state_[place.lower]);
      parameters += triangle_size(place.q);
      store_covariance(term);
      store_effects(term, whitened[term]);
    }
    state_[kSigma] /= std::sqrt(unit_);
    if (!std::ranges::all_of(state_, [](double x) { return std::isfinite(x); })) throw Diverged{};
    if (scaled_ && gaussian()) store_residual_adjustments(whitened);
    if (scaled_ && !gaussian()) store_adjustments(f, weights);
  }

  // For fixed steps the gradient is y - mean, whatever the link. For a share of successes that is
  // times the row's trials over the mean trials, so that their number does not lengthen the steps.
  Risks evaluate(Span f, const Weights& weights, double* gradient,
                 const Context& context) const override {
    const Span held_out = weights.held_out;
    // Rows that are held out stand for new clusters, unless every row is judged.
    const bool marginal = scores_folds_ || std::ranges::find(held_out, 0.0) != held_out.end();
    const double per_trial = trial_scale(weights.fitting);
    const Blocks blocks(std::ssize(f));
    std::vector<std::pair<Totals, Totals>> sums(blocks.count());
    const double work = (gaussian() ? 6 : 40) * static_cast<double>(f.size());
    parallel_for(context, blocks.count(), work, [&](Index block) {
      const auto [begin, end] = blocks[block];
      sums[block].first = evaluate_rows({begin, end}, f, weights.fitting, per_trial, gradient);
      if (!adjustments_.empty()) {
        kernels().add_scaled(adjustments_.data() + begin, 0, 1, gradient + begin, end - begin);
      }
      if (!held_out.empty()) sums[block].second = judge_rows(blocks[block], f, held_out, marginal);
    });
    if (!gaussian() && design_.fixed_intercept && places_.size() > 1)
      centre(f, weights.fitting, gradient, context);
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
        : terms(group_rows(design, weights, unit)),
          criterion(make_criterion(terms, design.fixed_intercept, distribution, context)) {
      for (size_t k = 0; k < terms.size(); ++k)
        corrections.emplace_back(design, design.terms[k], terms[k], context);
    }

    const std::vector<Clusters> terms;
    const std::unique_ptr<Criterion> criterion;
    std::vector<Correction> corrections;
  };

  // The state, as lib/models/mermboost/state.ts reads it: three numbers, and then for each term its
  // covariance matrix, its triangle of L, and its corrected effects cluster after cluster.
  enum : Index { kIntercept, kSigma, kCriterion, kTerms };
  struct Place {
    Index q, covariance, lower, effects;
  };
  Span lower(size_t term) const {
    return Span(state_).subspan(places_[term].lower, triangle_size(places_[term].q));
  }

  bool gaussian() const { return distribution_.kind == Distribution::Kind::gaussian; }

  double trial_scale(Span weights) const {
    return design_.trials.empty() || scaled_ ? 1 : 1 / weighted_mean(design_.trials, weights);
  }

  // Of a whole row, from that of one of its trials.
  double row_loss(Index row, double loss) const {
    return design_.trials.empty() ? loss : design_.trials[row] * loss - log_choices_[row];
  }

  std::vector<Numbers> by_term(const Numbers& effects) const {
    std::vector<Numbers> parts;
    auto next = effects.begin();
    for (const Clusters& term : model_->terms) {
      parts.emplace_back(next, next + term.count() * term.effects);
      next += term.count() * term.effects;
    }
    return parts;
  }

  // The sum over the terms, with effects that lie as in the state.
  void write_random_part(Range rows, const Numbers& state, double* out) const {
    for (size_t term = 0; term < places_.size(); ++term)
      design_.terms[term].write_random_part(rows, &state[places_[term].effects], term > 0, out);
  }

  Totals evaluate_rows(Range rows, Span f, Span weights, double per_trial, double* gradient) const {
    // The gradient holds the whole predictor first.
    write_random_part(rows, state_, gradient);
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
      double pull = scaled_ ? unit_ * fit.score : y[row] - fit.mean;
      if (!design_.trials.empty()) pull *= per_trial * design_.trials[row];
      gradient[row] = weights[row] > 0 || std::isfinite(pull) ? pull : 0;
      totals.add(weights[row], row_loss(row, fit.loss), constants_[row]);
    }
    return totals;
  }

  // Takes from the gradient what a move of the intercept would. The corrections leave the mean off,
  // and where the rows' information differs widely, centred columns would chase that for ever.
  void centre(Span f, Span weights, double* gradient, const Context& context) const {
    Numbers falls(f.size());
    const double fall = sum_blocks(context, std::ssize(f), 40, [&](Range rows) {
      write_random_part(rows, state_, falls.data());
      double sum = 0;
      for (Index row = rows.begin; row < rows.end; ++row) {
        const double predictor = f[row] + state_[kIntercept] + falls[row];
        const auto fit = distribution_.at(design_.y[row], constants_[row], predictor);
        const double slope = scaled_ ? fit.expected : distribution_.mean_slope(fit);
        const double trials = design_.trials.empty() ? 1 : design_.trials[row];
        falls[row] = weights[row] > 0 ? trials * slope : 0;
        sum += weights[row] * falls[row];
      }
      return sum;
    });
    const double move = kernels().dot(gradient, 0, weights.data(), std::ssize(f)) / fall;
    if (std::isfinite(move)) kernels().add_scaled(falls.data(), 0, -move, gradient, std::ssize(f));
  }

  Totals judge_rows(Range rows, Span f, Span weights, bool marginal) const {
    Totals totals;
    for (Index row = rows.begin; row < rows.end; ++row) {
      if (weights[row] == 0) continue;
      double random = 0;
      for (size_t k = 0; k < places_.size(); ++k) {
        const RandomTerm& term = design_.terms[k];
        if (!marginal || term.crossed) random += term.random_part(row, &state_[places_[k].effects]);
      }
      const double predictor = f[row] + state_[kIntercept] + random;
      const double loss = distribution_.at(design_.y[row], constants_[row], predictor).loss;
      totals.add(scores_folds_ ? 1 : weights[row], row_loss(row, loss), constants_[row]);
    }
    return totals;
  }

  // In one pass: a Gaussian marginal gradient is the residual too, only of other random effects.
  void store_residual_adjustments(std::vector<Numbers> whitened) {
    const std::vector<Numbers> pulls = by_term(model_->criterion->scores().pulls);
    Numbers shifts = state_;
    for (size_t term = 0; term < places_.size(); ++term) {
      const Clusters& clusters = model_->terms[term];
      const Index q = clusters.effects;
      const Numbers absorbed =
          absorbed_effects(pulls[term], q, model_->corrections[term], lower(term));
      for (size_t k = 0; k < absorbed.size(); ++k) whitened[term][k] -= absorbed[k];
      for (Index i = 0; i < clusters.count(); ++i) {
        double* own = &shifts[places_[term].effects + clusters.codes[i] * q];
        for (Index j = 0; j < q; ++j) own[j] -= dot(q, clusters.whitening, j, whitened[term], i);
      }
    }
    adjustments_.resize(design_.y.size());
    write_random_part({0, std::ssize(adjustments_)}, shifts, adjustments_.data());
  }

  void store_adjustments(Span f, Span weights) {
    Criterion::Scores scores = model_->criterion->scores();
    for (Numbers* values : {&scores.marginal, &scores.information})
      *values = model_->terms[0].scatter(*values, std::ssize(f));
    Numbers wanted = scores.marginal;
    for (size_t term = 0; term < places_.size(); ++term)
      give_back_absorbed(scores, model_->terms[term], model_->corrections[term], lower(term),
                         wanted);
    wanted = design_.times_trials(wanted);
    adjustments_.resize(f.size());
    evaluate_rows({0, std::ssize(f)}, f, weights, 1, adjustments_.data());
    for (size_t row = 0; row < f.size(); ++row) adjustments_[row] = wanted[row] - adjustments_[row];
  }

  void store_covariance(size_t term) {
    const Numbers& whitening = model_->terms[term].whitening;
    const Index q = places_[term].q;
    Numbers root(q * q);
    const double* entry = lower(term).data();
    for (Index k = 0; k < q; ++k) {
      for (Index j = 0; j <= k; ++j, ++entry) {
        for (Index i = 0; i < q; ++i)
          root[i * q + j] += state_[kSigma] * whitening[i * q + k] * *entry;
      }
    }
    double* covariance = &state_[places_[term].covariance];
    for (Index i = 0; i < q; ++i) {
      for (Index j = 0; j < q; ++j) covariance[i * q + j] = dot(q, root, i, root, j);
    }
  }

  void store_effects(size_t term, const Numbers& whitened) {
    const Clusters& clusters = model_->terms[term];
    const Index q = clusters.effects;
    Numbers effects(whitened.size());
    for (Index i = 0; i < clusters.count(); ++i) {
      for (Index j = 0; j < q; ++j) effects[i * q + j] = dot(q, clusters.whitening, j, whitened, i);
    }
    model_->corrections[term].apply(effects);
    for (Index i = 0; i < clusters.count(); ++i)
      std::copy_n(&effects[i * q], q, &state_[places_[term].effects + clusters.codes[i] * q]);
  }

  // Of a row of each of two matrices with q columns.
  static double dot(Index q, const Numbers& left, Index left_row, const Numbers& right,
                    Index right_row) {
    double sum = 0;
    for (Index k = 0; k < q; ++k) sum += left[left_row * q + k] * right[right_row * q + k];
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
  Numbers log_choices_;  // of each row's successes among its trials
  std::vector<Place> places_;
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
