#include "basis/points.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace statboost {

namespace {

// Lowers each of `squares` to its point's squared distance from `other`.
void approach(const Matrix& points, const Vector& other, Vector& squares) {
  for (Index i = 0; i < points.cols(); ++i) {
    squares[i] = std::min(squares[i], (points.col(i) - other).squaredNorm());
  }
}

// Searches pairs of boxes of a k-d tree, and passes over those that cannot hold a longer distance.
class FarthestPair {
 public:
  FarthestPair(const Matrix& points, const Context& context)
      : points_(points),
        context_(context),
        centre_((points.rowwise().minCoeff() + points.rowwise().maxCoeff()) / 2),
        order_(points.cols()) {
    std::iota(order_.begin(), order_.end(), 0);
    Box root = enclose({0, points.cols()});
    search(root, root);
  }

  double longest_square = 0;

 private:
  static constexpr Index kLeafSize = 16;

  struct Box {
    Range members;  // of order_
    Vector low, high;
    double reach = 0;  // the largest distance from centre_
    std::vector<Box> halves;
  };

  Box enclose(Range members) const {
    const auto first = points_.col(order_[members.begin]);
    Box box{members, first, first, 0, {}};
    for (Index k = members.begin; k < members.end; ++k) {
      const auto point = points_.col(order_[k]);
      box.low = box.low.cwiseMin(point);
      box.high = box.high.cwiseMax(point);
      box.reach = std::max(box.reach, (point - centre_).norm());
    }
    return box;
  }

  // Most boxes are never looked into, so they are split only when they are.
  std::vector<Box>& halves_of(Box& box) {
    if (!box.halves.empty()) return box.halves;
    Index axis;
    (box.high - box.low).maxCoeff(&axis);
    const auto [begin, end] = box.members;
    const Index middle = (begin + end) / 2;
    std::nth_element(order_.begin() + begin, order_.begin() + middle, order_.begin() + end,
                     [&](Index a, Index b) { return points_(axis, a) < points_(axis, b); });
    return box.halves = {enclose({begin, middle}), enclose({middle, end})};
  }

  static double most_square(const Box& a, const Box& b) {
    const double through_centre = a.reach + b.reach;
    return std::min((a.high - b.low).cwiseMax(b.high - a.low).squaredNorm(),
                    through_centre * through_centre);
  }

  void search(Box& a, Box& b) {
    // Without the margin, rounding would leave every tie to be tried.
    if (most_square(a, b) <= longest_square * (1 + 8 * kEpsilon)) return;
    if (a.members.size() < b.members.size()) return search(b, a);
    context_.check();
    if (a.members.size() > kLeafSize) {
      std::vector<Box>& halves = halves_of(a);
      const bool swapped = most_square(halves[1], b) > most_square(halves[0], b);
      search(halves[swapped], b);
      search(halves[!swapped], b);
      return;
    }
    for (Index k = a.members.begin; k < a.members.end; ++k) {
      for (Index l = b.members.begin; l < b.members.end; ++l) {
        const double square = (points_.col(order_[k]) - points_.col(order_[l])).squaredNorm();
        longest_square = std::max(longest_square, square);
      }
    }
  }

  const Matrix& points_;
  const Context& context_;
  Vector centre_;
  std::vector<Index> order_;
};

}  // namespace

double diameter(const Matrix& points, const Context& context) {
  return std::sqrt(FarthestPair(points, context).longest_square);
}

std::vector<Index> spread_out(const Matrix& points, Index count, const Context& context) {
  Vector squares = nearest_squares(points, points.rowwise().mean(), context);
  std::vector<Index> taken{std::min_element(squares.begin(), squares.end()) - squares.begin()};
  squares.setConstant(kInfinity);
  while (std::ssize(taken) < count) {
    context.check();
    approach(points, points.col(taken.back()), squares);
    const auto farthest = std::max_element(squares.begin(), squares.end());
    if (*farthest == 0) break;
    taken.push_back(farthest - squares.begin());
  }
  return taken;
}

Vector nearest_squares(const Matrix& points, const Matrix& others, const Context& context) {
  Vector squares = Vector::Constant(points.cols(), kInfinity);
  for (Index k = 0; k < others.cols(); ++k) {
    context.check();
    approach(points, others.col(k), squares);
  }
  return squares;
}

}  // namespace statboost
