#pragma once

#include "core/buffer.h"
#include "lasso/sample.h"

namespace statboost::lasso {

// A matrix rounded to 16 bits an entry. It is a quarter of the size, and all subsamples read it
// where it lies, so a search of every column seldom leaves the cache.
struct Sketch {
  Sketch(const Frame& frame, Index rows, const Context& context);

  const std::int16_t* column(Index j) const { return codes.data() + j * stride; }

  Index stride;
  // An entry is its column's centre plus `units` times its code, to within half a unit.
  Buffer<std::int16_t> codes;
  Numbers units;
};

// A sample's correlations as its sketch gives them, with a bound on their error.
class Estimator {
 public:
  // A vector over the sample's rows: centred, scaled, and 0 in the other rows of the matrix.
  struct Probe {
    Buffer<float> values;
    double scale;
  };

  // Borrows all three.
  Estimator(const Sketch& sketch, const Sample& sample, const Context& context);

  Probe probe(Span v) const;
  // Sample::correlation(), to within blur(column) times the root mean square of v.
  double correlation(Index column, const Probe& v) const;
  Numbers correlations(const Probe& v) const;
  double blur(Index column) const { return blurs_[column]; }
  // At most Sample::inverse_scale(), unless the column is constant.
  double least_inverse_scale(Index column) const { return least_inverse_scales_[column]; }

 private:
  const Sketch& sketch_;
  const Sample& sample_;
  const Context& context_;
  Numbers factors_, blurs_, least_inverse_scales_;
};

}  // namespace statboost::lasso
