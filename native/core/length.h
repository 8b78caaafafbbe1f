#pragma once

#include <cmath>

namespace statboost {

// std::hypot would tie the binary to glibc 2.35, which RHEL 9 and Amazon Linux 2023 do not have.
inline double length_of(double x, double y) { return std::sqrt(x * x + y * y); }

}  // namespace statboost
