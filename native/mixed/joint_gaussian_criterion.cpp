#include <cmath>

#include "data/weights.h"
#include "mixed/criterion.h"
#include "mixed/joint_effects.h"

namespace statboost::mixed {

namespace {

// The Gaussian criterion of several terms. Its sums of squares come from penalised residuals on the
// rows, so that none is a difference of large numbers.
class JointGaussianCriterion final : public Criterion {
 public:
  JointGaussianCriterion(const std::vector<Clusters>& terms, bool intercept, const Context& context)
      : rows_(terms[0]), intercept_(intercept), joint_(terms, context) {
    joint_.set_weights(rows_.weights);
    one_ = target(Numbers(rows_.rows(), 1.0));
  }

  void set_offset(Span f, const Context&) override {
    Numbers rest = rows_.gather(f);
    for (Index row = 0; row < rows_.rows(); ++row) rest[row] = rows_.y[row] - rest[row];
    centre_ = intercept_ ? weighted_mean(rest, rows_.weights) : 0;
    for (double& value : rest) value -= centre_;
    const Smoothed unsmoothed{{}, rest};
    // An exact fit would send L to infinity.
    least_squares_ = 1e-28 * product(unsmoothed, unsmoothed) + 1e-290;
    rest_ = target(std::move(rest));
  }

  Numbers start() const override { return joint_.scaled_identity(1); }

  double evaluate(Span parameters, Numbers& gradient, const Context& context) override {
    if (!std::ranges::equal(parameters, factored_)) factor(parameters, context);
    if (!std::isfinite(fixed_value_)) return kInfinity;
    fit_ = smooth(rest_);
    if (intercept_) {
      shift_ = product(smoothed_one_, fit_) / ones_;
      for (Index k = 0; k < joint_.size(); ++k) fit_.modes[k] -= shift_ * smoothed_one_.modes[k];
      for (Index row = 0; row < rows_.rows(); ++row)
        fit_.residuals[row] -= shift_ * smoothed_one_.residuals[row];
    }
    squares_ = product(fit_, fit_) + least_squares_;
    gradient = fixed_slope_;
    joint_.add_slope(-2 * freedom() / squares_, pulls(fit_), fit_.modes, gradient);
    return fixed_value_ + freedom() * std::log(squares_);
  }

  Estimate estimate() const override {
    return {centre_ + shift_, std::sqrt(squares_ / freedom()), joint_.times_lower(fit_.modes)};
  }

  Scores scores() const override { return {{}, {}, pulls(fit_)}; }

 private:
  // A vector on the rows, and Z'W times it.
  struct Target {
    Numbers values, pulls;
  };
  // Its penalised least-squares fit.
  struct Smoothed {
    Numbers modes, residuals;
  };

  double freedom() const { return static_cast<double>(rows_.rows() - intercept_); }

  Numbers pulls(Numbers values) const {
    for (Index row = 0; row < rows_.rows(); ++row) values[row] *= rows_.weights[row];
    return joint_.summed(values);
  }

  Numbers pulls(const Smoothed& fit) const {
    return joint_.sharpened(pulls(fit.residuals), fit.modes);
  }

  Target target(Numbers values) const {
    Numbers sums = pulls(values);
    return {std::move(values), std::move(sums)};
  }

  Smoothed smooth(const Target& target) const {
    Numbers modes = joint_.solve(joint_.times_upper(target.pulls));
    Numbers residuals = joint_.on_rows(joint_.times_lower(modes));
    for (Index row = 0; row < rows_.rows(); ++row)
      residuals[row] = target.values[row] - residuals[row];
    return {std::move(modes), std::move(residuals)};
  }

  // Of two targets, through the inverse of the rows' covariance.
  double product(const Smoothed& left, const Smoothed& right) const {
    double sum = as_vector(left.modes).dot(as_vector(right.modes));
    for (Index row = 0; row < rows_.rows(); ++row)
      sum += rows_.weights[row] * left.residuals[row] * right.residuals[row];
    return sum;
  }

  // All that the offset does not change. Each search starts where the last one ended.
  void factor(Span parameters, const Context& context) {
    factored_.assign(parameters.begin(), parameters.end());
    joint_.set_lower(parameters);
    fixed_value_ = joint_.factor(context);
    if (!std::isfinite(fixed_value_)) return;
    fixed_slope_ = joint_.determinant_slope(context);
    if (!intercept_) return;
    smoothed_one_ = smooth(one_);
    ones_ = product(smoothed_one_, smoothed_one_);
    fixed_value_ += std::log(ones_);
    joint_.add_slope(-2 / ones_, pulls(smoothed_one_), smoothed_one_.modes, fixed_slope_);
  }

  const Clusters& rows_;
  const bool intercept_;
  JointEffects joint_;
  Target one_;
  // Set with the offset.
  Target rest_;
  double centre_ = 0, least_squares_ = 0;
  // Set with the factor.
  Numbers factored_, fixed_slope_;
  Smoothed smoothed_one_;
  double fixed_value_ = 0, ones_ = 1;
  // Set by an evaluation.
  Smoothed fit_;
  double shift_ = 0, squares_ = 0;
};

}  // namespace

std::unique_ptr<Criterion> make_joint_gaussian_criterion(const std::vector<Clusters>& terms,
                                                         bool intercept, const Context& context) {
  for (const Clusters& clusters : terms) {
    bool spare_rows = false;
    for (Index i = 0; i < clusters.count(); ++i)
      spare_rows |= clusters[i].size() > clusters.effects;
    if (spare_rows) continue;
    fail("BAD_DATA", "No cluster of \"", clusters.group,
         "\" has more rows than random effects, so their variance cannot be told from the residual "
         "one. Leave that grouping out, or give it fewer random effects.");
  }
  return std::make_unique<JointGaussianCriterion>(terms, intercept, context);
}

}  // namespace statboost::mixed
