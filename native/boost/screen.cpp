#include "boost/screen.h"

#include "core/kernels.h"
#include "core/parallel.h"
#include "data/weights.h"

namespace statboost {

namespace {
constexpr Index kCalibrationSteps = 3;
// Following one step costs about as much as projecting this many columns.
constexpr double kBookkeeping = 5;
}  // namespace

bool Screen::suits(const BoundTerms& bound) {
  if (!bound.all_have_bases() || bound.work() < 1e5) return false;
  return bound.terms.size() >= 4 &&
         bound.work() >= 4 * kBookkeeping * static_cast<double>(bound.rows) &&
         CrossCache::step_work(bound) < std::min(bound.work(), double{CrossCache::kBudget}) / 8;
}

Screen::Screen(const BoundTerms& bound, Span weights, const Context& context)
    : bound_(bound),
      weights_(weights),
      context_(context),
      blocks_(bound.rows),
      drift_when_exact_(bound.terms.size()) {}

bool Screen::follow(Span gradient, Span gains, Numbers& projection) {
  if (resting_ > 0) return false;
  if (!step_) {
    gradient_.assign(gradient.begin(), gradient.end());
    curvature_.resize(gradient.size());
    steps_to_calibrate_ = kCalibrationSteps;
    return false;
  }
  const Change change = measure_change(gradient);
  double unexplained = change.squares;
  const Matrix* products = cache_ ? cache_->find(step_->learner) : nullptr;
  if (cache_ && !products) {
    products = cache_->add(step_->learner, gains);
    const Rows& rows = *bound_.data(bound_.terms.place(step_->learner).term).design.raw;
    spent_on_products_ += step_->parameters.size() == 1 ? 1 : std::max(1.0, rows.row_work() / 2);
  }
  if (products && change.predicted > 0) {
    const double scale = change.product / change.predicted;
    unexplained -= scale * change.product;
    add_product(*products, scale * as_vector(step_->parameters),
                Eigen::Map<Vector>(projection.data(), bound_.columns()));
  }
  // The allowance covers the rounding of that difference and of the products.
  drift_ += std::sqrt(std::max(0.0, unexplained) + 1e-11 * change.squares);
  if (steps_to_calibrate_ > 0 && --steps_to_calibrate_ == 0) adopt_curvature();
  if (std::isfinite(drift_ + change.predicted + change.product)) return true;
  drift_ = 0;
  return false;
}

bool Screen::expect_measures() {
  if (resting_ > 0 || !step_) return false;
  if (steps_to_calibrate_ == kCalibrationSteps) {
    responses_.assign(bound_.rows, 0.0);
    sizes_.assign(bound_.rows, 0.0);
  }
  changes_.resize(blocks_.count());
  return true;
}

void Screen::measure(Index block, const double* gradient, double* before, const double* fitted) {
  const auto [begin, end] = blocks_[block];
  for (Index i = 0; steps_to_calibrate_ > 0 && i < end - begin; ++i) {
    responses_[begin + i] -= (gradient[i] - before[i]) * fitted[i];
    sizes_[begin + i] += fitted[i] * fitted[i];
  }
  double sums[3];
  kernels().change_moments(gradient, before, curvature_.data() + begin, fitted,
                           weights_.data() + begin, end - begin, sums);
  changes_[block] = {sums[0], sums[1], sums[2]};
}

Screen::Change Screen::measure_change(Span gradient) {
  if (changes_.empty() && expect_measures()) {
    const Terms::Place place = bound_.terms.place(step_->learner);
    fitted_.resize(bound_.rows);
    parallel_for(context_, blocks_.count(), 6 * static_cast<double>(bound_.rows), [&](Index block) {
      const auto [begin, end] = blocks_[block];
      std::fill(fitted_.begin() + begin, fitted_.begin() + end, 0.0);
      bound_.accumulate(place, *step_, {begin, end}, fitted_.data());
      measure(block, gradient.data() + begin, gradient_.data() + begin, fitted_.data() + begin);
    });
  }
  Change change;
  for (const Change& part : changes_) {
    change.squares += part.squares;
    change.predicted += part.predicted;
    change.product += part.product;
  }
  changes_.clear();
  return change;
}

void Screen::adopt_curvature() {
  // A row that the last steps hardly moved takes the average curvature.
  const double share = 1e-6 / static_cast<double>(bound_.rows);
  const double response = share * total(responses_), size = share * total(sizes_);
  curved_weights_.resize(bound_.rows);
  for (Index row = 0; row < bound_.rows; ++row) {
    const double ratio = (responses_[row] + response) / (sizes_[row] + size);
    curvature_[row] = ratio > 0 && std::isfinite(ratio) ? ratio : 0;
    curved_weights_[row] = weights_[row] * curvature_[row];
  }
  cache_.emplace(bound_, curved_weights_, context_);
  spent_on_products_ = spent_on_losers_ = 0;
  iterations_ = 0;
}

void Screen::record(const std::vector<Index>& projected, const Step& step) {
  for (Index term : projected) drift_when_exact_[term] = drift_;
  if (resting_ > 0) {
    --resting_;
    return;
  }
  step_ = step;
  spent_on_losers_ +=
      static_cast<double>(projected.size() - 1) / static_cast<double>(bound_.terms.size());
  ++iterations_;
  if (steps_to_calibrate_ == 0) review();
}

// New products are bought once the old ones' errors have cost as much. Where even fresh ones save
// nothing, as under a loss with kinks, the screen rests for ever longer.
void Screen::review() {
  if (spent_on_losers_ < std::max(8.0, spent_on_products_)) return;
  const auto iterations = static_cast<double>(iterations_);
  const double bookkeeping =
      iterations * kBookkeeping * static_cast<double>(bound_.rows) / bound_.work();
  if (spent_on_losers_ + spent_on_products_ + bookkeeping < iterations) {
    steps_to_calibrate_ = kCalibrationSteps;
    return;
  }
  resting_ = next_rest_;
  next_rest_ *= 2;
  step_.reset();
  cache_.reset();
}

}  // namespace statboost
