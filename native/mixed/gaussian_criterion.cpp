#include <utility>

#include "core/parallel.h"
#include "data/weights.h"
#include "mixed/block.h"
#include "mixed/criterion.h"

namespace statboost::mixed {

namespace {

// Each cluster's weighted design is factored once as B R, with B orthonormal. A vector then falls
// into its coordinates in B, whose covariance is V = I + R L L' R', and a rest that no random
// effect can touch. The search reads no rows, and no sum of squares is a difference of large
// numbers.
template <int Q>
class GaussianCriterion final : public Criterion {
  using Column = Block<Q>;
  using Square = Block<Q, Q>;

 public:
  GaussianCriterion(const Clusters& clusters, bool intercept)
      : clusters_(clusters),
        intercept_(intercept),
        parts_(clusters.count()),
        basis_(clusters.rows()),
        roots_(clusters.weights),
        rest_(clusters.rows()) {
    for (double& weight : roots_) weight = std::sqrt(weight);
    rest_of_one_ = roots_;
    Index rank = 0;
    for (Index i = 0; i < clusters.count(); ++i) {
      rank += factor(clusters[i], parts_[i].factor);
      parts_[i].one = split(clusters[i], rest_of_one_);
    }
    for (double rest : rest_of_one_) within_one_ += rest * rest;
    if (rank < clusters.rows()) return;
    fail("BAD_DATA",
         "No cluster has more rows than random effects, so their variance cannot be told from the "
         "residual one. Use fewer random effects, or a model without them.");
  }

  void set_offset(Span f, const Context& context) override {
    for_blocks(context, clusters_.rows(), 2, [&](Range rows) {
      for (Index row = rows.begin; row < rows.end; ++row) {
        rest_[row] = clusters_.y[row] - f[clusters_.positions[row]];
      }
    });
    centre_ = intercept_ ? weighted_mean(rest_, clusters_.weights) : 0;
    const double work = 4.0 * Q * static_cast<double>(clusters_.rows() / clusters_.count());
    for_blocks(context, clusters_.count(), work, [&](Range some) {
      for (Index i = some.begin; i < some.end; ++i) project(clusters_[i], parts_[i]);
    });
    within_ = within_cross_ = 0;
    double between = 0;
    for (const Part& part : parts_) {
      within_ += part.within;
      within_cross_ += part.within_cross;
      between += dot(part.residual, part.residual);
    }
    // An exact fit would send L to infinity.
    least_squares_ = 1e-28 * (within_ + between) + 1e-290;
  }

  Numbers start() const override {
    Numbers parameters(triangle_size(Q));
    write_triangle(Square::identity(), parameters.data());
    return parameters;
  }

  double evaluate(Span parameters, Numbers& gradient, const Context&) override {
    lower_ = read_triangle<Q>(parameters.data());
    double value = 0, determinant = 1, ones = within_one_, cross = within_cross_;
    for (Part& part : parts_) {
      const Square spread = part.factor * lower_;
      part.precision = Square::identity() + spread * spread.transposed();
      determinant *= invert(part.precision);
      // One logarithm serves many clusters.
      if (determinant > 1e100) value += std::log(std::exchange(determinant, 1));
      const Column weighted_one = part.precision * part.one;
      ones += dot(weighted_one, part.one);
      cross += dot(weighted_one, part.residual);
    }
    shift_ = intercept_ ? cross / ones : 0;
    squares_ = std::max(0.0, within_ + shift_ * (shift_ * within_one_ - 2 * within_cross_));
    squares_ += least_squares_;
    Square of_determinant, of_ones, of_squares;
    for (const Part& part : parts_) {
      const Column residual = part.residual - shift_ * part.one;
      const Square back = part.factor.transposed() * part.precision;
      squares_ += dot(residual, part.precision * residual);
      of_determinant += back * part.factor;
      of_ones += outer(back * part.one, back * part.one);
      of_squares += outer(back * residual, back * residual);
    }
    // The derivative by L L'.
    const Square slope =
        of_determinant - (intercept_ ? 1 / ones : 0) * of_ones - freedom() / squares_ * of_squares;
    write_triangle(2 * slope * lower_, gradient.data());
    return value + std::log(determinant) + (intercept_ ? std::log(ones) : 0) +
           freedom() * std::log(squares_);
  }

  Estimate estimate() const override {
    Estimate result{centre_ + shift_, std::sqrt(squares_ / freedom()), {}};
    result.effects.reserve(Q * parts_.size());
    for (const Part& part : parts_) {
      const Column weighted = part.precision * (part.residual - shift_ * part.one);
      const Column effect = lower_ * ((part.factor * lower_).transposed() * weighted);
      for (double entry : effect.entries) result.effects.push_back(entry);
    }
    return result;
  }

  Scores scores() const override {
    Scores result;
    result.pulls.reserve(Q * parts_.size());
    for (const Part& part : parts_) {
      const Column between = part.precision * (part.residual - shift_ * part.one);
      const Column pull = part.factor.transposed() * between;
      for (double entry : pull.entries) result.pulls.push_back(entry);
    }
    return result;
  }

 private:
  struct Part {
    Square factor;     // R
    Square precision;  // the inverse of V
    Column one, residual;
    double within = 0, within_cross = 0;
  };

  double freedom() const { return static_cast<double>(clusters_.rows() - intercept_); }

  // Gram-Schmidt, twice over. A dependent column leaves zeros in B. Returns the rank.
  Index factor(Range rows, Square& upper) {
    const auto product = [&](int a, int b) {
      double sum = 0;
      for (Index row = rows.begin; row < rows.end; ++row) sum += basis_[row](a) * basis_[row](b);
      return sum;
    };
    for (Index row = rows.begin; row < rows.end; ++row) {
      basis_[row] = roots_[row] * Column::read(&clusters_.z[row * Q]);
    }
    Index rank = 0;
    for (int j = 0; j < Q; ++j) {
      const double before = product(j, j);
      for (int pass = 0; pass < 2 * j; ++pass) {
        const int k = pass % j;
        const double overlap = product(j, k);
        upper(k, j) += overlap;
        for (Index row = rows.begin; row < rows.end; ++row)
          basis_[row](j) -= overlap * basis_[row](k);
      }
      const double after = product(j, j);
      const bool independent = after > 1e-24 * before;
      rank += independent;
      upper(j, j) = independent ? std::sqrt(after) : 0;
      const double scale = independent ? 1 / upper(j, j) : 0;
      for (Index row = rows.begin; row < rows.end; ++row) basis_[row](j) *= scale;
    }
    return rank;
  }

  // Returns the coordinates in B, and leaves the rest in `values`.
  Column split(Range rows, Numbers& values) const {
    Column coordinates;
    for (Index row = rows.begin; row < rows.end; ++row) coordinates += values[row] * basis_[row];
    for (Index row = rows.begin; row < rows.end; ++row)
      values[row] -= dot(basis_[row], coordinates);
    return coordinates;
  }

  void project(Range rows, Part& part) {
    for (Index row = rows.begin; row < rows.end; ++row) {
      rest_[row] = roots_[row] * (rest_[row] - centre_);
    }
    part.residual = split(rows, rest_);
    double within = 0, cross = 0;
    for (Index row = rows.begin; row < rows.end; ++row) {
      within += rest_[row] * rest_[row];
      cross += rest_[row] * rest_of_one_[row];
    }
    part.within = within;
    part.within_cross = cross;
  }

  const Clusters& clusters_;
  const bool intercept_;
  std::vector<Part> parts_;
  std::vector<Column> basis_;
  Numbers roots_, rest_, rest_of_one_;
  double within_one_ = 0;
  // Set with the offset.
  double centre_ = 0, within_ = 0, within_cross_ = 0, least_squares_ = 0;
  // Set by an evaluation.
  Square lower_;
  double shift_ = 0, squares_ = 0;
};

}  // namespace

std::unique_ptr<Criterion> make_gaussian_criterion(const Clusters& clusters, bool intercept) {
  return with_block_size(clusters.effects, [&](auto size) -> std::unique_ptr<Criterion> {
    return std::make_unique<GaussianCriterion<size()>>(clusters, intercept);
  });
}

}  // namespace statboost::mixed
