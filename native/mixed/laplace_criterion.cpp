#include "core/parallel.h"
#include "data/weights.h"
#include "mixed/block.h"
#include "mixed/criterion.h"

namespace statboost::mixed {

namespace {

// Twice the risk at the modes u, plus |u|^2, plus the log determinant of M = I + L'Z'WZL, with W
// the expected information. The gradient follows the modes as they move, by implicit
// differentiation.
template <int Q>
class LaplaceCriterion final : public Criterion {
  using Column = Block<Q>;
  using Square = Block<Q, Q>;

 public:
  LaplaceCriterion(const Clusters& clusters, bool intercept, const Distribution& distribution)
      : clusters_(clusters),
        has_intercept_(intercept),
        distribution_(distribution),
        constants_(distribution.constants(clusters.y)),
        level_(distribution.predictor(weighted_mean(clusters.y, clusters.weights))),
        parts_(clusters.count()),
        rows_(clusters.rows()),
        blocks_(clusters.count(), 1 + std::int64_t{256} * clusters.count() / clusters.rows(),
                4096) {}

  void set_offset(Span f, const Context&) override {
    offset_ = clusters_.gather(f);
    for (Part& part : parts_) part.mode = {};
  }

  Numbers start() const override {
    Numbers parameters(triangle_size(Q));
    write_triangle(clusters_.unit_effect() * Square::identity(), parameters.data());
    if (has_intercept_) parameters.push_back(level_ - weighted_mean(offset_, clusters_.weights));
    return parameters;
  }

  double evaluate(Span parameters, Numbers& gradient, const Context& context) override {
    lower_ = read_triangle<Q>(parameters.data());
    intercept_ = has_intercept_ ? parameters.back() : 0;
    for_clusters(context, 100, [&](Index i) { find_mode(clusters_[i], parts_[i]); });
    Distribution::Totals totals;
    for (const Part& part : parts_) totals.add(part.totals);
    if (!std::isfinite(totals.loss)) return kInfinity;
    risk_slope_ = distribution_.risk_slope(totals);
    for_clusters(context, 10, [&](Index i) { differentiate(clusters_[i], parts_[i]); });
    double value = 2 * distribution_.risk(totals), by_intercept = 0;
    Square by_lower;
    for (const Part& part : parts_) {
      value += dot(part.mode, part.mode) + part.log_determinant;
      by_lower += part.by_lower;
      by_intercept += part.by_intercept;
    }
    write_triangle(by_lower, gradient.data());
    if (has_intercept_) gradient.back() = by_intercept;
    return value;
  }

  Estimate estimate() const override {
    Estimate result{intercept_, 1, {}};
    double squares = 0;
    for (const Part& part : parts_) {
      const Column effect = lower_ * part.mode;
      for (double entry : effect.entries) result.effects.push_back(entry);
      squares += dot(part.mode, part.mode);
    }
    result.sigma = laplace_sigma(distribution_, clusters_.weights, rows_, squares);
    return result;
  }

  Scores scores() const override {
    Scores result{Numbers(clusters_.rows()), Numbers(clusters_.rows()), {}};
    for (Index i = 0; i < clusters_.count(); ++i) {
      const Part& part = parts_[i];
      for (Index row = clusters_[i].begin; row < clusters_[i].end; ++row) {
        const double through_mode = rows_[row].observed * dot(z(row), part.moved);
        result.marginal[row] = (through_mode - with_mode_held(row, part)) / (2 * risk_slope_);
        result.information[row] = rows_[row].expected;
      }
    }
    return result;
  }

 private:
  struct Part {
    Column mode;
    // Weighted sums over the cluster's rows at the mode, of z and z z' times the rows' numbers.
    Distribution::Totals totals;
    Column score;
    Square observed, expected;
    double log_determinant = 0, by_intercept = 0;
    Square by_lower;
    // The effects' covariance given the rows, and how the criterion follows a pull at the mode.
    Square spread;
    Column moved;

    double objective() const { return totals.loss + dot(mode, mode) / 2; }
  };

  template <class Task>
  void for_clusters(const Context& context, double work_per_row, Task task) {
    const double work = work_per_row * static_cast<double>(clusters_.rows());
    parallel_for(context, blocks_.count(), work, [&](Index block) {
      context.check();
      for (Index i = blocks_[block].begin; i < blocks_[block].end; ++i) task(i);
    });
  }

  Column z(Index row) const { return Column::read(&clusters_.z[row * Q]); }

  // Replaces Z'WZ by the inverse of I + L'Z'WZL, and returns the determinant of the latter.
  double invert_penalised(Square& information) const {
    information = Square::identity() + lower_.transposed() * information * lower_;
    return invert(information);
  }

  void move_to(Range rows, const Column& mode, Part& part) {
    Part moved;
    moved.mode = mode;
    const Column effect = lower_ * mode;
    for (Index row = rows.begin; row < rows.end; ++row) {
      const Column design = z(row);
      const double weight = clusters_.weights[row];
      const double predictor = offset_[row] + intercept_ + dot(design, effect);
      const Distribution::Row fit = distribution_.at(clusters_.y[row], constants_[row], predictor);
      rows_[row] = fit;
      moved.totals.add(weight, fit.loss, constants_[row]);
      moved.score += weight * fit.score * design;
      moved.observed += weight * fit.observed * outer(design, design);
      moved.expected += weight * fit.expected * outer(design, design);
    }
    part = moved;
  }

  // Newton's method with step halving, and Fisher scoring where the loss is not convex.
  void find_mode(Range rows, Part& part) {
    move_to(rows, part.mode, part);
    // The last mode belongs to other parameters, and may now be far worse than none.
    if (!(part.objective() < 1e3 * part.totals.weight)) {
      const Part warm = part;
      move_to(rows, {}, part);
      if (warm.objective() < part.objective()) move_to(rows, warm.mode, part);
    }
    double previous = kInfinity;
    for (int iteration = 0; iteration < 300 && std::isfinite(part.objective()); ++iteration) {
      Square inverse = part.observed;
      if (std::isnan(invert_penalised(inverse))) invert_penalised(inverse = part.expected);
      const Column pull = lower_.transposed() * part.score - part.mode;
      Column step = inverse * pull;
      const double decrement = dot(step, pull);
      const bool close = decrement < 1e-8 * (1 + std::abs(part.objective()));
      if (decrement < 1e-22 || (close && decrement > previous / 2)) return;
      previous = decrement;
      const Column from = part.mode;
      const double before = part.objective();
      for (int halvings = 0;; ++halvings, step = 0.5 * step) {
        if (halvings == 80) return move_to(rows, from, part);
        move_to(rows, from + step, part);
        if (close || part.objective() < before) break;
      }
    }
    part.totals.loss = kInfinity;
  }

  // The criterion's derivative by the predictor of a row of weight 1.
  double with_mode_held(Index row, const Part& part) const {
    const Column design = z(row);
    const Distribution::Row& fit = rows_[row];
    return fit.expected_slope * dot(design, part.spread * design) - 2 * risk_slope_ * fit.score;
  }

  void differentiate(Range rows, Part& part) const {
    Square inverse = part.expected, observed_inverse = part.observed;
    part.log_determinant = std::log(invert_penalised(inverse));
    if (std::isnan(invert_penalised(observed_inverse))) observed_inverse = inverse;
    part.spread = lower_ * inverse * lower_.transposed();
    // The derivatives with the mode held still, and how the intercept pulls at the mode.
    Column by_effect, pull;
    double by_intercept = 0;
    for (Index row = rows.begin; row < rows.end; ++row) {
      const Column design = z(row);
      const Distribution::Row& fit = rows_[row];
      const double weight = clusters_.weights[row];
      const double by_predictor = weight * with_mode_held(row, part);
      by_intercept += by_predictor;
      by_effect += by_predictor * design;
      pull += weight * fit.observed * design;
    }
    const Column adjoint = observed_inverse * (lower_.transposed() * by_effect + 2 * part.mode);
    part.moved = lower_ * adjoint;
    part.by_intercept = by_intercept - dot(pull, part.moved);
    part.by_lower = outer(by_effect - part.observed * part.moved, part.mode) +
                    outer(part.score, adjoint) + 2 * part.expected * lower_ * inverse;
  }

  const Clusters& clusters_;
  const bool has_intercept_;
  const Distribution distribution_;
  const Numbers constants_;
  const double level_;
  std::vector<Part> parts_;
  std::vector<Distribution::Row> rows_;
  const Blocks blocks_;
  Numbers offset_;
  Square lower_;
  double intercept_ = 0, risk_slope_ = 1;
};

}  // namespace

double laplace_sigma(const Distribution& distribution, Span weights,
                     const std::vector<Distribution::Row>& rows, double penalty) {
  if (!distribution.dispersed()) return 1;
  // With the squares of Pearson's residuals.
  double squares = penalty;
  for (size_t row = 0; row < rows.size(); ++row)
    squares += weights[row] * rows[row].score * rows[row].score / rows[row].expected;
  return std::sqrt(squares / static_cast<double>(rows.size()));
}

std::unique_ptr<Criterion> make_laplace_criterion(const Clusters& clusters, bool intercept,
                                                  const Distribution& distribution) {
  return with_block_size(clusters.effects, [&](auto size) -> std::unique_ptr<Criterion> {
    return std::make_unique<LaplaceCriterion<size()>>(clusters, intercept, distribution);
  });
}

}  // namespace statboost::mixed
