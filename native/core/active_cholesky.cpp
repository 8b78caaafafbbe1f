#include "core/active_cholesky.h"

#include <cmath>

#include "core/kernels.h"
#include "core/length.h"

namespace statboost {

void ActiveCholesky::forward(Numbers& right) const {
  for (Index i = 0; i < size(); ++i) {
    right[i] = (right[i] - kernels().dot(rows_[i].data(), 0, right.data(), i)) / rows_[i][i];
  }
}

bool ActiveCholesky::append(Numbers products, double square) {
  forward(products);
  const double distance = square - kernels().dot(products.data(), 0, products.data(), size());
  if (!(distance > tolerance_ * square)) return false;
  products.push_back(std::sqrt(distance));
  rows_.push_back(std::move(products));
  return true;
}

// Without its row, each later one is an entry too long. Givens rotations fold that entry in.
void ActiveCholesky::remove(Index position) {
  rows_.erase(rows_.begin() + position);
  for (Index k = position; k < size(); ++k) {
    const double length = length_of(rows_[k][k], rows_[k][k + 1]);
    const double cosine = rows_[k][k] / length, sine = rows_[k][k + 1] / length;
    for (Index i = k; i < size(); ++i) {
      const double left = rows_[i][k], right = rows_[i][k + 1];
      rows_[i][k] = cosine * left + sine * right;
      rows_[i][k + 1] = cosine * right - sine * left;
    }
    rows_[k].pop_back();
  }
}

void ActiveCholesky::solve(Numbers& right) const {
  forward(right);
  for (Index i = size() - 1; i >= 0; --i) {
    right[i] /= rows_[i][i];
    kernels().add_scaled(rows_[i].data(), 0, -right[i], right.data(), i);
  }
}

}  // namespace statboost
