#include "density/density_tree.h"

#include "core/decomposition.h"
#include "core/kernels.h"
#include "core/memory.h"
#include "core/parallel.h"
#include "core/sizes.h"
#include "core/special.h"
#include "density/covariates.h"

namespace statboost::lincde {

namespace {

// The quadratic approximation to the rise in log-likelihood: half the squared distance between the
// sides' mean residuals in the metric of the node's information, times m_L m_R / m.
class DensityCriterion final : public Criterion {
 public:
  DensityCriterion(const Matrix& information, double terminal_size)
      : root_(PivotedCholesky(information, 1e-14).inverse_root()),
        terminal_size_(terminal_size),
        excess_(information.rows()) {}

  double gain(const double* lower, const double* total) const override {
    const double left = lower[kWeight], right = total[kWeight] - left;
    if (std::min(left, right) < terminal_size_) return 0;
    set_excess(lower, total);
    double squares = 0;
    for (Index k = 0; k < root_.cols(); ++k) {
      const double whitened = root_.col(k).dot(excess_);
      squares += whitened * whitened;
    }
    return squares * total[kWeight] / (2 * left * right);
  }

  double key(const double* level, const double* total) const override {
    set_excess(level, total);
    return direction_.dot(excess_) / level[kWeight];
  }

  // Categories are lined up along the first principal component of their whitened means
  // (Coppersmith, Hong and Hosking 1999).
  void face(const Profile& levels, Index width) {
    direction_ = Vector::Zero(excess_.size());
    if (root_.cols() == 0) return;
    const Eigen::Map<const Matrix> sums(levels.sums.data(), width, levels.size());
    const Vector total = sums.rowwise().sum();
    Matrix excesses(levels.size(), excess_.size());
    for (Index level = 0; level < levels.size(); ++level) {
      set_excess(sums.col(level).data(), total.data());
      excesses.row(level) = excess_ / std::sqrt(sums(kWeight, level));
    }
    const Matrix whitened = product(excesses, root_);
    const Matrix scatter = product(Matrix(whitened.transpose()), whitened);
    direction_ = product(root_, symmetric_eigen(scatter).vectors.rightCols(1));
  }

 private:
  void set_excess(const double* part, const double* total) const {
    const double share = part[kWeight] / total[kWeight];
    for (Index k = 0; k < excess_.size(); ++k) {
      excess_[k] = part[kFirstResidual + k] - share * total[kFirstResidual + k];
    }
  }

  Matrix root_;
  double terminal_size_;
  Vector direction_;
  mutable Vector excess_;
};

double significant_gain(const Value& request) {
  const double df = request["df"].number();
  // Half a chi-squared variable is a gamma variable. Rounding alone is never a gain.
  const double quantile = df > 0 ? gamma_quantile(df / 2, 1 - request["alpha"].number()) : 0;
  return std::max(quantile, 1e-20);
}

}  // namespace

Vector tilt_factors(const Lindsey& lindsey, const Vector& carrier, const Vector& beta) {
  Vector factors = lindsey.log_tilt(carrier, beta).cwiseMax(-600).cwiseMin(600);
  kernels().exp(factors.data(), factors.data(), factors.size());
  return factors;
}

DensityGrower::DensityGrower(const Problem& problem, const Probabilities& probabilities,
                             double ridge, const Context& context)
    : problem_(problem),
      probabilities_(probabilities),
      context_(context),
      ridge_(ridge),
      terminal_size_(problem.request["terminalSize"].number()),
      threshold_(significant_gain(problem.request)),
      grower_(problem.bins),
      statistics_(grower_, kFirstResidual + problem.lindsey.size()),
      search_(grower_) {
  for (Index j = 0; j < problem.bins.size(); ++j) {
    if (problem.bins.count(j) > 1) variables_.push_back(j);
  }
}

const Tree& DensityGrower::grow(RowSpan rows, const Totals& totals) {
  grower_.start(rows);
  statistics_.start(variables_);
  totals_.assign(1, totals);
  const auto proposal = [this](Index node) { return propose(node); };
  grower_.grow(problem_.request["depth"].integer(), proposal, context_);
  for (Index node = 0; node < std::ssize(grower_.tree.nodes); ++node) fit(node);
  return grower_.tree;
}

void DensityGrower::sum_children(Index parent) {
  const auto& nodes = grower_.tree.nodes;
  check_memory(24.0 * product_of(std::ssize(nodes), problem_.cells.size()), "A tree");
  totals_.resize(nodes.size());
  Index small = nodes[parent].left, large = small + 1;
  if (nodes[small].size > nodes[large].size) std::swap(small, large);
  totals_[small] = probabilities_.totals(grower_.rows(small));
  const Totals& both = totals_[parent];
  totals_[large] = {(both.counts - totals_[small].counts).cwiseMax(0),
                    both.masses - totals_[small].masses};
  // A bin whose mass is nearly all on the small side has lost its digits in the subtraction.
  if ((totals_[large].masses.array() < 1e-3 * both.masses.array()).any()) {
    totals_[large] = probabilities_.totals(grower_.rows(large));
  }
}

void DensityGrower::fit(Index node) {
  if (!grower_.tree.nodes[node].values.empty()) return;
  if (node > 0 && node % 2 == 1) sum_children(grower_.parent(node));
  const Vector& counts = totals_[node].counts;
  grower_.tree.nodes[node].values =
      as_numbers(problem_.lindsey.fit_node(counts, carrier(node), counts.sum() * ridge_));
}

std::optional<Split> DensityGrower::propose(Index node) {
  fit(node);
  if (variables_.empty() || totals_[node].counts.sum() < 2 * terminal_size_) return {};
  const Lindsey& lindsey = problem_.lindsey;
  const Vector beta = as_vector(grower_.tree.nodes[node].values);
  Matrix information = lindsey.covariance(lindsey.probabilities(carrier(node), beta));
  information.diagonal() += ridge_ * lindsey.penalty();
  DensityCriterion criterion(information, terminal_size_);

  statistics_.prepare(node, context_);
  Cut best;
  for (const Index j : variables_) {
    context_.check();
    if (problem_.variables[j].categorical()) {
      criterion.face(search_.profile(node, j, statistics_), statistics_.width);
    }
    Cut cut = search_.best_cut(node, j, statistics_, criterion, std::max(threshold_, best.gain));
    if (cut.gain > 0) best = std::move(cut);
  }
  if (best.gain == 0) return {};
  if (!std::isfinite(best.gain)) {
    fail("DIVERGED", "The gain of a split is infinite. Lower df, or raise terminalSize.");
  }
  const Index j = best.rule.variable;
  if (problem_.variables[j].levels == 0) best.rule.cut = problem_.cuts[j][best.bin];
  best.rule.list_levels(problem_.variables[j]);
  return Split{std::move(best.rule), best.gain};
}

Matrix DensityGrower::factors(double step) const {
  const auto& nodes = grower_.tree.nodes;
  Matrix result(problem_.cells.size(), std::ssize(nodes));
  for (Index node = 0; node < result.cols(); ++node) {
    result.col(node) =
        tilt_factors(problem_.lindsey, carrier(node), step * as_vector(nodes[node].values));
  }
  return result;
}

void DensityGrower::locate(std::vector<Row>& nodes) const {
  const Tree& tree = grower_.tree;
  if (tree.nodes[0].size < problem_.rows) {
    return for_blocks(context_, problem_.rows, 20, [&](Range block) {
      for (Index row = block.begin; row < block.end; ++row) {
        nodes[row] = static_cast<Row>(tree.route(problem_.columns, row));
      }
    });
  }
  for (Row node = 0; node < std::ssize(tree.nodes); ++node) {
    if (!tree.nodes[node].leaf()) continue;
    for (const Row row : grower_.rows(node)) nodes[row] = node;
  }
}

}  // namespace statboost::lincde
