#include "density/probabilities.h"

#include <array>

#include "core/kernels.h"
#include "core/memory.h"
#include "core/parallel.h"
#include "core/sizes.h"

namespace statboost::lincde {

namespace {

constexpr Index kBatch = 64;  // rows whose probabilities stay in the first cache

Buffer<double> room_for(const Problem& problem) {
  check_memory(8 * product_of(problem.cells.size(), problem.rows),
               "The probability of each bin for each row");
  return Buffer<double>(problem.cells.size() * problem.rows);
}

}  // namespace

Probabilities::Probabilities(const Problem& problem, const Prior& prior, Span weights,
                             const Context& context)
    : problem_(problem),
      context_(context),
      weights_(weights),
      memory_(room_for(problem)),
      values_(memory_.data(), problem.cells.size(), problem.rows),
      scales_(problem.rows, 1) {
  const Index bins = problem.cells.size(), rows = problem.rows, size = problem.lindsey.size();

  // Whole packs of the widest kernel.
  basis_ = Matrix::Zero((size + 8) / 8 * 8, bins);
  basis_.topRows(size) = problem.lindsey.z().transpose();
  basis_.row(size).setOnes();
  for (Index b = 0; b < bins; ++b) log_widths_.push_back(std::log(problem.cells.width(b)));
  overall_.counts = Vector::Zero(bins);
  for (Index row = 0; row < rows; ++row) overall_.counts[problem.cell_of[row]] += weights[row];

  std::vector<Span> densities;
  Vector shared;
  if (prior.is_function()) {
    densities = read_prior_densities(problem.request["priorDensities"], bins, rows);
  } else {
    shared = as_vector(prior.log_masses(problem.cells));
    shared.array() -= shared.maxCoeff();
    kernels().exp(shared.data(), shared.data(), bins);
  }
  for_blocks(context, rows, static_cast<double>(bins), [&](Range block) {
    for (Index row = block.begin; row < block.end; ++row) {
      auto column = values_.col(row);
      if (densities.empty()) {
        column = shared;
        continue;
      }
      for (Index b = 0; b < bins; ++b) column[b] = densities[b][row];
      const double largest = column.maxCoeff();
      if (!(largest > 0)) refuse_empty_prior(row);
      column /= largest;
    }
  });
}

LogLikelihoods Probabilities::tilt_batch(Range batch, const Matrix& factors, RowSpan nodes,
                                         RowStatistics& statistics, Matrix& moments,
                                         Eigen::Ref<Vector> masses) {
  const Index size = problem_.lindsey.size(), count = batch.size();
  for (Index row = batch.begin; row < batch.end; ++row) {
    values_.col(row).array() *= scales_[row] * factors.col(nodes[row]).array();
  }
  const auto values = values_.middleCols(batch.begin, count);
  moments.setZero();
  add_product(basis_, values, moments.leftCols(count));

  std::array<double, kBatch> shares, own;
  for (Index k = 0; k < count; ++k) {
    const Index row = batch.begin + k, cell = problem_.cell_of[row];
    const double scale = scales_[row] = 1 / moments(size, k), weight = weights_[row];
    if (!std::isnormal(scale)) {
      fail("DIVERGED", "The density of row ", row,
           " left the range of numbers. Lower df or shrinkage, or raise terminalSize.");
    }
    double* out = statistics[row];
    out[0] = 1;
    out[1] = weight;
    Eigen::Map<Vector>(out + kFirstResidual, size) =
        weight * (basis_.col(cell).head(size) - scale * moments.col(k).head(size));
    shares[k] = weight * scale;
    // A response that is ruled out counts as the least probability that a double can hold.
    own[k] = std::max(values(cell, k) * scale, std::numeric_limits<double>::min());
  }
  add_product(values, as_vector(Span(shares.data(), count)), masses);
  kernels().log(own.data(), own.data(), count);
  LogLikelihoods sums;
  for (Index k = 0; k < count; ++k) {
    const Index row = batch.begin + k;
    const double log_density = own[k] - log_widths_[problem_.cell_of[row]];
    sums.fitted += weights_[row] * log_density;
    sums.held_out += weights_[row] == 0 && !std::signbit(weights_[row]) ? log_density : 0;
  }
  return sums;
}

LogLikelihoods Probabilities::tilt(const Matrix& factors, RowSpan nodes,
                                   RowStatistics& statistics) {
  const Blocks blocks(problem_.rows, 1024);
  std::vector<LogLikelihoods> parts(blocks.count() + 1);
  const auto add = [](LogLikelihoods& sums, const LogLikelihoods& part) {
    sums.fitted += part.fitted;
    sums.held_out += part.held_out;
  };
  Matrix masses(values_.rows(), blocks.count());
  parallel_for(context_, blocks.count(), 4 * static_cast<double>(values_.size()), [&](Index block) {
    Matrix moments(basis_.rows(), kBatch);
    Vector own = Vector::Zero(values_.rows());
    for_batches(blocks[block], kBatch, [&](Range batch) {
      context_.check();
      add(parts[block], tilt_batch(batch, factors, nodes, statistics, moments, own));
    });
    masses.col(block) = own;
  });
  overall_.masses = masses.rowwise().sum();
  for (Index block = 0; block < blocks.count(); ++block) add(parts.back(), parts[block]);
  return parts.back();
}

Totals Probabilities::totals(RowSpan rows) const {
  const Index bins = values_.rows();
  const Blocks blocks(std::ssize(rows), 1024);
  Matrix counts = Matrix::Zero(bins, blocks.count()), masses = counts;
  const auto add_scaled = kernels().add_scaled;
  const auto work = product_of(bins, std::ssize(rows));
  parallel_for(context_, blocks.count(), work, [&](Index block) {
    for (const Row row : rows.subspan(blocks[block].begin, blocks[block].size())) {
      counts(problem_.cell_of[row], block) += weights_[row];
      add_scaled(values_.col(row).data(), 0, weights_[row] * scales_[row], masses.col(block).data(),
                 bins);
    }
  });
  return {counts.rowwise().sum(), masses.rowwise().sum()};
}

}  // namespace statboost::lincde
