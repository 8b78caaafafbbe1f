#pragma once

#include <functional>

namespace statboost {

// Where a function that falls from positive to negative crosses 0 in [low, high], to full
// precision. If it does not cross, the end that is nearer to doing so. The search widens from
// `start` in steps that begin at `step`, so a good guess is cheap and the ends may be infinite.
double falling_root(const std::function<double(double)>& function, double start, double step,
                    double low, double high);

}  // namespace statboost
