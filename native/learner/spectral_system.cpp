#include "core/decomposition.h"
#include "learner/graded.h"
#include "learner/ridge_system.h"

namespace statboost {
namespace {

// In each block, directions w that make both matrices diagonal: w'Gw = data and w'Kw = roughness.
// Every lambda then costs one division a direction, and null spaces stay exact however large it is.
class SpectralSystem final : public RidgeSystem {
 public:
  SpectralSystem(const Sparse& gram, const Penalty& penalty, const std::vector<ColumnBlock>& blocks,
                 const Context& context)
      : size_(gram.cols()), balance_(typical_ratio(gram.diagonal(), penalty.working().diagonal())) {
    std::vector<Index> position(size_, -1);
    for (const ColumnBlock& block : blocks) {
      const std::vector<Index>& members = block.members;
      context.check();
      for (Index k = 0; k < std::ssize(members); ++k) position[members[k]] = k;
      const auto part = [&](const Sparse& matrix) { return block_of(matrix, members, position); };
      if (members.size() == 1) {
        add_single(members[0], gram.coeff(members[0], members[0]),
                   penalty.working().coeff(members[0], members[0]));
      } else if (block.graded) {
        const Matrix reporting = penalty.reporting()
                                     ? part(*penalty.reporting())
                                     : Matrix::Identity(std::ssize(members), std::ssize(members));
        add_graded(members, graded_directions(part(gram), part(penalty.given()), reporting));
      } else {
        add_block(members, part(gram), part(penalty.working()));
      }
      for (Index column : members) position[column] = -1;
    }
  }

  double df(double lambda) override {
    double sum = 0;
    const auto add = [&](const Direction& direction) {
      const double shrinkage = direction.shrinkage(lambda);
      sum += shrinkage * (2 - shrinkage);
    };
    for (const Single& single : singles_) add(single.direction);
    for (const Block& block : blocks_) std::ranges::for_each(block.directions, add);
    return sum;
  }

  double balance() const override { return balance_; }

  void set_lambda(double lambda) override {
    for (Single& single : singles_) single.root = single.direction.fix(lambda);
    for (Block& block : blocks_) {
      for (Index k = 0; k < block.root.rows(); ++k)
        block.root.row(k) *= block.directions[k].fix(lambda);
    }
  }

  double gain(Span projection) override {
    double sum = 0;
    for (const Single& single : singles_) {
      const double coordinate = single.root * projection[single.column];
      sum += coordinate * coordinate;
    }
    for (const Block& block : blocks_) sum += coordinates(block, projection).squaredNorm();
    return sum;
  }

  Vector solve(Span projection) override {
    Vector solution = Vector::Zero(size_);
    for (const Single& single : singles_) {
      solution[single.column] =
          single.root * projection[single.column] * single.direction.share * single.root;
    }
    for (const Block& block : blocks_) {
      Vector& shares = coordinates(block, projection);
      for (Index k = 0; k < shares.size(); ++k) shares[k] *= block.directions[k].share;
      for (Index j = 0; j < block.root.cols(); ++j) {
        solution[block.members[j]] = block.root.col(j).dot(shares);
      }
    }
    return solution;
  }

 private:
  struct Direction {
    double data;
    double roughness;
    double share = 0;

    double shrinkage(double lambda) const {
      return roughness > 0 ? data / (data + lambda * roughness) : 1;
    }
    // With a = 1 / (data + lambda roughness), the gain along w is (w's)^2 a (2 - shrinkage).
    // Returns the root of that factor, and keeps the share of it that gives the coefficient.
    double fix(double lambda) {
      share = 1 / (2 - shrinkage(lambda));
      return std::sqrt(shrinkage(lambda) / data / share);
    }
  };
  struct Single {
    Index column;
    Direction direction;
    double root = 0;
  };
  struct Block {
    std::vector<Index> members;
    std::vector<Direction> directions;
    Matrix root;  // a row for each direction
  };

  static Matrix block_of(const Sparse& matrix, const std::vector<Index>& members,
                         const std::vector<Index>& position) {
    Matrix block = Matrix::Zero(std::ssize(members), std::ssize(members));
    for (Index column : members) {
      for (Sparse::InnerIterator entry(matrix, column); entry; ++entry) {
        if (entry.value() != 0 && position[entry.row()] >= 0)
          block(position[entry.row()], position[column]) = entry.value();
      }
    }
    return block;
  }

  void add_single(Index column, double data, double roughness) {
    if (std::isnormal(data) && data > 0) singles_.push_back({column, {data, roughness}});
  }

  // Directions that no data reach get no coefficient, so they are left out.
  void add_block(const std::vector<Index>& members, const Matrix& gram, const Matrix& penalty) {
    const double balance = typical_ratio(gram.diagonal(), penalty.diagonal());
    const Matrix root = PivotedCholesky(gram + balance * penalty).inverse_root();
    const Matrix reduced = product(root.transpose(), product(gram, root));
    const Matrix vectors = product(root, symmetric_eigen(reduced).vectors);
    const Matrix on_data = product(gram, vectors), on_penalty = product(penalty, vectors);
    const Index rank = std::min(vectors.cols(), PivotedCholesky(gram).rank());
    const Index penalised = PivotedCholesky(penalty).rank();
    Block block{members, {}, Matrix(rank, gram.cols())};
    // The eigenvalues rise, so the directions without data come first and those without penalty
    // last.
    for (Index k = vectors.cols() - rank; k < vectors.cols(); ++k) {
      const double data = vectors.col(k).dot(on_data.col(k));
      if (!(data > 0)) continue;
      const double roughness = k < penalised ? vectors.col(k).dot(on_penalty.col(k)) : 0;
      block.root.row(std::ssize(block.directions)) = vectors.col(k);
      block.directions.push_back({data, roughness});
    }
    block.root.conservativeResize(std::ssize(block.directions), Eigen::NoChange);
    if (!block.directions.empty()) blocks_.push_back(std::move(block));
  }

  void add_graded(const std::vector<Index>& members, const Directions& found) {
    Block block{members, {}, found.vectors.transpose()};
    for (double roughness : found.roughness) block.directions.push_back({1, roughness});
    blocks_.push_back(std::move(block));
  }

  Vector& coordinates(const Block& block, Span projection) {
    gathered_.resize(block.root.cols());
    for (Index j = 0; j < gathered_.size(); ++j) gathered_[j] = projection[block.members[j]];
    coordinates_.setZero(block.root.rows());
    add_product(block.root, gathered_, coordinates_);
    return coordinates_;
  }

  Index size_;
  double balance_;
  std::vector<Single> singles_;
  std::vector<Block> blocks_;
  Vector gathered_, coordinates_;
};

}  // namespace

std::unique_ptr<RidgeSystem> make_spectral_system(const Sparse& gram, const Penalty& penalty,
                                                  const std::vector<ColumnBlock>& blocks,
                                                  const Context& context) {
  return std::make_unique<SpectralSystem>(gram, penalty, blocks, context);
}

}  // namespace statboost
