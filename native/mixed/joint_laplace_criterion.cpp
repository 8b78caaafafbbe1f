#include <cmath>

#include "core/parallel.h"
#include "data/weights.h"
#include "mixed/criterion.h"
#include "mixed/joint_effects.h"

namespace statboost::mixed {

namespace {

// Laplace's criterion of several terms, whose modes have to be found all together.
class JointLaplaceCriterion final : public Criterion {
  using Row = Distribution::Row;

 public:
  JointLaplaceCriterion(const std::vector<Clusters>& terms, bool intercept,
                        const Distribution& distribution, const Context& context)
      : rows_(terms[0]),
        has_intercept_(intercept),
        distribution_(distribution),
        constants_(distribution.constants(rows_.y)),
        level_(distribution.predictor(weighted_mean(rows_.y, rows_.weights))),
        joint_(terms, context),
        fits_(rows_.rows()) {}

  void set_offset(Span f, const Context&) override {
    offset_ = rows_.gather(f);
    modes_.assign(joint_.size(), 0);
  }

  Numbers start() const override {
    Numbers parameters = joint_.scaled_identity(rows_.unit_effect());
    if (has_intercept_) parameters.push_back(level_ - weighted_mean(offset_, rows_.weights));
    return parameters;
  }

  double evaluate(Span parameters, Numbers& gradient, const Context& context) override {
    joint_.set_lower(parameters);
    intercept_ = has_intercept_ ? parameters.back() : 0;
    if (!find_modes(context)) return kInfinity;
    risk_slope_ = distribution_.risk_slope(totals_);
    // Under a canonical link, the factor that found the modes serves throughout.
    const bool canonical = std::ranges::all_of(fits_, [](const Row& fit) {
      return std::abs(fit.observed - fit.expected) <= 1e-12 * fit.expected;
    });
    const double log_determinant = canonical ? log_determinant_ : factor(&Row::expected, context);
    if (!std::isfinite(log_determinant)) return kInfinity;
    gradient = joint_.determinant_slope(context);

    // The derivative by each row's predictor: with the modes held still, and then as they follow.
    slopes_ = joint_.leverages();
    for (Index row = 0; row < rows_.rows(); ++row)
      slopes_[row] = fits_[row].expected_slope * slopes_[row] - 2 * risk_slope_ * fits_[row].score;
    Numbers by_modes = joint_.times_upper(joint_.summed(weighted(slopes_)));
    for (Index k = 0; k < joint_.size(); ++k) by_modes[k] += 2 * modes_[k];
    if (!canonical) factor_curvature(context);
    const Numbers adjoint = joint_.solve(by_modes);
    const Numbers moved = joint_.on_rows(joint_.times_lower(adjoint));
    for (Index row = 0; row < rows_.rows(); ++row) slopes_[row] -= fits_[row].observed * moved[row];

    const Numbers by_rows = weighted(slopes_);
    joint_.add_slope(1, joint_.summed(by_rows), modes_, gradient);
    joint_.add_slope(1, joint_.summed(weighted(&Row::score)), adjoint, gradient);
    if (has_intercept_) gradient.push_back(total(by_rows));
    return 2 * distribution_.risk(totals_) + penalty() + log_determinant;
  }

  Estimate estimate() const override {
    const double sigma = laplace_sigma(distribution_, rows_.weights, fits_, penalty());
    return {intercept_, sigma, joint_.times_lower(modes_)};
  }

  Scores scores() const override {
    Scores result{slopes_, {}, {}};
    for (double& slope : result.marginal) slope /= -2 * risk_slope_;
    for (const Row& fit : fits_) result.information.push_back(fit.expected);
    return result;
  }

 private:
  Numbers weighted(Numbers values) const {
    for (Index row = 0; row < rows_.rows(); ++row) values[row] *= rows_.weights[row];
    return values;
  }

  Numbers weighted(double Row::* field) const {
    Numbers values(fits_.size());
    std::ranges::transform(fits_, values.begin(), field);
    return weighted(std::move(values));
  }

  double penalty() const { return as_vector(modes_).squaredNorm(); }
  double objective() const { return totals_.loss + penalty() / 2; }

  double factor(double Row::* curvature, const Context& context) {
    joint_.set_weights(weighted(curvature));
    return log_determinant_ = joint_.factor(context);
  }

  // For Newton's method, or for Fisher scoring where the loss is not convex.
  bool factor_curvature(const Context& context) {
    return std::isfinite(factor(&Row::observed, context)) ||
           std::isfinite(factor(&Row::expected, context));
  }

  void move_to(Numbers modes, const Context& context) {
    modes_ = std::move(modes);
    const Numbers random = joint_.on_rows(joint_.times_lower(modes_));
    for_blocks(context, rows_.rows(), 40, [&](Range rows) {
      context.check();
      for (Index row = rows.begin; row < rows.end; ++row) {
        const double predictor = offset_[row] + intercept_ + random[row];
        fits_[row] = distribution_.at(rows_.y[row], constants_[row], predictor);
      }
    });
    totals_ = {};
    for (Index row = 0; row < rows_.rows(); ++row)
      totals_.add(rows_.weights[row], fits_[row].loss, constants_[row]);
  }

  // With step halving. If it succeeds, it leaves the curvature at the modes factored.
  bool find_modes(const Context& context) {
    move_to(modes_, context);
    // The last modes belong to other parameters, and may now be far worse than none.
    if (!(objective() < 1e3 * totals_.weight)) {
      const Numbers warm = modes_;
      const double with_warm = objective();
      move_to(Numbers(joint_.size()), context);
      if (with_warm < objective()) move_to(warm, context);
    }
    double previous = kInfinity;
    for (int iteration = 0; iteration < 300; ++iteration) {
      const double before = objective();
      if (!std::isfinite(before) || !factor_curvature(context)) return false;
      Numbers pull = joint_.times_upper(joint_.summed(weighted(&Row::score)));
      for (Index k = 0; k < joint_.size(); ++k) pull[k] -= modes_[k];
      const Vector from = as_vector(modes_);
      Vector step = as_vector(joint_.solve(pull));
      const double decrement = step.dot(as_vector(pull));
      const bool close = decrement < 1e-8 * (1 + std::abs(before));
      if (decrement < 1e-20 || (close && decrement > previous / 2)) return true;
      previous = decrement;
      for (int halvings = 0;; ++halvings, step /= 2) {
        if (halvings == 80) return move_to(as_numbers(from), context), true;
        move_to(as_numbers(from + step), context);
        if (close || objective() < before) break;
      }
    }
    return false;
  }

  const Clusters& rows_;
  const bool has_intercept_;
  const Distribution distribution_;
  const Numbers constants_;
  const double level_;
  JointEffects joint_;
  Numbers offset_, modes_;
  // At the modes.
  std::vector<Row> fits_;
  Distribution::Totals totals_;
  Numbers slopes_;  // of the criterion, by the predictor of a row of weight 1
  double intercept_ = 0, risk_slope_ = 1, log_determinant_ = 0;
};

}  // namespace

std::unique_ptr<Criterion> make_joint_laplace_criterion(const std::vector<Clusters>& terms,
                                                        bool intercept,
                                                        const Distribution& distribution,
                                                        const Context& context) {
  return std::make_unique<JointLaplaceCriterion>(terms, intercept, distribution, context);
}

}  // namespace statboost::mixed
