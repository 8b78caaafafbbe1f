#pragma once

#include "boost/fit.h"

namespace statboost {

// A component-wise model on its training rows: BoostProblem in binding.d.ts. It can be fitted any
// number of times, under different weights and on several threads at once.
class Problem {
 public:
  struct Solution {
    double offset;  // missing if the user gave one for each row
    Path path;
    Value smoothing;
    Value doubt;  // if the request asks for a diagnosis

    Value write(bool with_parameters) const;
  };

  // Borrows the request.
  Problem(const Value& request, const Context& context);

  // Goes on from `earlier` if that has been started.
  Solution solve(const Weights& weights, Path earlier, const Context& context) const;

  // The observations' weights, repeated for each predictor of the family.
  Numbers weights_of_entries(Span weights) const;
  // The user's offset for each entry of the predictor, or else `constant`.
  Numbers offset_of_entries(double constant) const;

  const Value& request;
  const Frame frame;
  const Response response;
  const Span weights;
  const BoundTerms bound;

 private:
  Value diagnose_end(const Fit& fit, const Path& path) const;
};

}  // namespace statboost
