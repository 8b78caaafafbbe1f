#pragma once

#include <cmath>

#include "core/error.h"
#include "core/value.h"

namespace statboost::lincde {

// The cells of the response. They are closed on the right, and the outer two take what is beyond.
class Cells {
 public:
  explicit Cells(const Value& edges) : edges_(edges.numbers().begin(), edges.numbers().end()) {
    require(size() >= 1 && std::isfinite(high() - low()), "bins with finite edges");
    for (Index bin = 0; bin < size(); ++bin) require(width(bin) > 0, "rising edges");
  }

  Index size() const { return std::ssize(edges_) - 1; }
  double low() const { return edges_.front(); }
  double high() const { return edges_.back(); }
  double edge(Index bin) const { return edges_[bin]; }
  double width(Index bin) const { return edges_[bin + 1] - edges_[bin]; }
  double midpoint(Index bin) const { return edges_[bin] + width(bin) / 2; }

  Index locate(double y) const {
    return std::lower_bound(edges_.begin() + 1, edges_.end() - 1, y) - (edges_.begin() + 1);
  }
  Index locate_closed_left(double y) const {
    return std::upper_bound(edges_.begin() + 1, edges_.end() - 1, y) - (edges_.begin() + 1);
  }

 private:
  Numbers edges_;
};

}  // namespace statboost::lincde
