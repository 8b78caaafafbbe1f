#include "boost/line.h"

#include <array>
#include <cmath>

#include "core/kernels.h"
#include "core/parallel.h"
#include "core/root.h"
#include "data/weights.h"
#include "loss/row_loss.h"

namespace statboost {

void Line::aim(const BoundTerms& bound, const Step& step, Span f, Span gradient) {
  const Terms::Place place = bound.terms.place(step.learner);
  measure(f, gradient, [&](Range rows) {
    std::fill(h_.begin() + rows.begin, h_.begin() + rows.end, 0.0);
    bound.accumulate(place, step, rows, h_.data());
  });
}

void Line::aim_at_constants(Span f, Span gradient) {
  const Index rows = std::ssize(row_weights());
  Numbers means;
  for (Index first = 0; first < std::ssize(f); first += rows) {
    means.push_back(weighted_mean(gradient.subspan(first, rows), row_weights()));
  }
  measure(f, gradient, [&](Range entries) {
    for (Index entry = entries.begin; entry < entries.end; ++entry) h_[entry] = means[entry / rows];
  });
}

void Line::measure(Span f, Span gradient, const std::function<void(Range)>& fill) {
  f_ = f;
  gradient_ = gradient;
  ceiling = kInfinity;
  h_.resize(f.size());
  const Blocks blocks(std::ssize(f));
  std::vector<std::array<double, 3>> sums(blocks.count());
  parallel_for(context_, blocks.count(), 6 * static_cast<double>(f.size()), [&](Index block) {
    const auto [begin, end] = blocks[block];
    fill({begin, end});
    kernels().line_moments(h_.data() + begin, gradient.data() + begin, weights.data() + begin,
                           end - begin, sums[block].data());
  });
  slope_ = squares_ = variance_ = 0;
  for (const auto& [slope, squares, variance] : sums) {
    slope_ += slope;
    squares_ += squares;
    variance_ += variance;
  }
  if (!(slope_ > 0) || (std::isnormal(variance_) && significance(slope_) < 1e-11)) slope_ = 0;
}

double Line::significance(double slope) const { return std::abs(slope) / std::sqrt(variance_); }

double Line::largest() const {
  double extremes[3];
  kernels().extremes(h_.data(), std::ssize(h_), extremes);
  return std::max(-extremes[0], extremes[1]);
}

Line::Probe Line::probe(double size) {
  context_.check();
  const auto move = [&](Range rows, double* f) {
    std::copy_n(f_.data() + rows.begin, rows.size(), f);
    kernels().add_scaled(h_.data() + rows.begin, 0, size, f, rows.size());
  };
  const auto slope_of = [&](Range rows, const double* gradient) {
    const double *h = h_.data() + rows.begin, *own = weights.data() + rows.begin;
    double sum = kernels().weighted_dot(h, gradient, own, rows.size());
    if (std::isfinite(sum)) return sum;
    // A row without weight does not count, whatever its gradient.
    sum = 0;
    for (Index i = 0; i < rows.size(); ++i) sum += own[i] > 0 ? own[i] * h[i] * gradient[i] : 0;
    return sum;
  };
  const Range all{0, std::ssize(f_)};
  const auto* by_rows = dynamic_cast<const RowLoss*>(&loss);
  if (!by_rows) {
    trial_.resize(f_.size());
    trial_gradient_.resize(f_.size());
    move(all, trial_.data());
    const Risks risks =
        loss.evaluate(trial_, {row_weights(), {}}, trial_gradient_.data(), context_);
    return {risks.fitting, slope_of(all, trial_gradient_.data())};
  }
  // The same with each batch kept in cache. The two sums travel as a pair of risks.
  const auto [risk, slope] = sum_risks(context_, all.size(), [&](Index, Range block) {
    double f[RowLoss::kBatch], gradient[RowLoss::kBatch];
    Risks sums;
    for_batches(block, RowLoss::kBatch, [&](Range rows) {
      move(rows, f);
      sums.fitting += by_rows->evaluate_batch(rows, f, {weights, {}}, gradient).fitting;
      sums.held_out += slope_of(rows, gradient);
    });
    return sums;
  });
  return {risk, slope};
}

double Line::share_at(double size) {
  constexpr double kOverflow = -1e10;
  const auto [risk, slope] = probe(size);
  if (!std::isfinite(risk + slope)) return kOverflow;
  return std::clamp(slope / slope_, kOverflow, risk > ceiling ? -1 : kInfinity);
}

double Line::newton() const {
  if (slope_ == 0) return 0;
  const double curvature = loss.squared_error_scale() > 0
                               ? squares_
                               : loss.curvature(f_, gradient_, h_, row_weights(), context_);
  const double size = slope_ / curvature;
  return size > 0 && std::isfinite(size) ? size : kMissing;
}

double Line::search(double guess, double tolerance, double longest) {
  if (slope_ == 0) return 0;
  if (loss.squared_error_scale() > 0) return std::min(longest, newton());
  // On a logarithmic scale, since the guess may be out by many powers of ten.
  constexpr double kWidest = 250;
  double found = kMissing;
  const auto excess = [&](double logarithm) {
    const double size = guess * std::exp(logarithm), share = share_at(size);
    if (std::abs(share) > tolerance) return share;
    found = size / (1 - share);
    return 0.0;
  };
  const double root =
      falling_root(excess, 0, 0.7, -kWidest, std::min(kWidest, std::log(longest / guess)));
  if (root == -kWidest) return 0;
  return std::min(longest, std::isnan(found) ? guess * std::exp(root) : found);
}

}  // namespace statboost
