#include "core/root.h"

#include <algorithm>
#include <cmath>

#include "core/types.h"

namespace statboost {

namespace {

// Chandrupatla's method (1997): inverse quadratic interpolation where it is safe, else bisection.
double refine(const std::function<double(double)>& function, double a, double at_a, double b,
              double at_b) {
  double share = 0.5;
  for (int iteration = 0; iteration < 200; ++iteration) {
    const double trial = a + share * (b - a);
    const double at_trial = function(trial);
    const bool same_side = (at_trial > 0) == (at_a > 0);
    const double c = same_side ? a : b;
    const double at_c = same_side ? at_a : at_b;
    if (!same_side) {
      b = a;
      at_b = at_a;
    }
    a = trial;
    at_a = at_trial;
    const double margin = (4 * kEpsilon * std::abs(a) + 1e-300) / std::abs(b - a);
    if (at_a == 0 || !(margin < 0.5)) break;
    const double position = (a - b) / (c - b);
    const double height = (at_a - at_b) / (at_c - at_b);
    share = 0.5;
    if (height * height < position && (1 - height) * (1 - height) < 1 - position) {
      share = at_a / (at_b - at_a) * at_c / (at_b - at_c) +
              (c - a) / (b - a) * at_a / (at_c - at_a) * at_b / (at_c - at_b);
    }
    share = std::clamp(share, margin, 1 - margin);
  }
  return std::abs(at_a) <= std::abs(at_b) ? a : b;
}

}  // namespace

double falling_root(const std::function<double(double)>& function, double start, double step,
                    double low, double high) {
  double near = std::clamp(start, low, high);
  double at_near = function(near);
  const bool upwards = at_near > 0;
  const double end = upwards ? high : low;
  for (; at_near != 0 && near != end && std::isfinite(near + step); step *= 2) {
    const double far = std::clamp(upwards ? near + step : near - step, low, high);
    const double at_far = function(far);
    if (at_far != 0 && (at_far > 0) != upwards) return refine(function, near, at_near, far, at_far);
    near = far;
    at_near = at_far;
  }
  return near;
}

}  // namespace statboost
