// Compiled once for each instruction set. Everything but the table has internal linkage and no
// standard template is used: the linker would merge such code across levels, and an older
// processor would then run instructions it lacks.

#include "core/simd/coded.h"
#include "core/simd/cubic.h"
#include "core/simd/elementary.h"
#include "core/simd/linear.h"

namespace statboost {

extern const Kernels KERNEL_TABLE;
const Kernels KERNEL_TABLE = {
    .dot = power_sum<1>,
    .weighted_squares = power_sum<2>,
    .extremes = extremes,
    .change_moments = change_moments,
    .line_moments = line_moments,
    .weighted_dot = weighted_power_sum<1>,
    .weighted_quadratic = weighted_power_sum<2>,
    .add_scaled = add_scaled,
    .rotate = rotate,
    .multiply = multiply,
    .coded_dot = coded_sum<1>,
    .coded_squares = coded_sum<2>,
    .cubic_moments = cubic_moments,
    .cubic_values = cubic_values,
    .cubic_cross_moments = cubic_cross_moments,
    .cubic_contract = cubic_contract,
    .exp = exp_all,
    .log = log_all,
    .logistic = logistic_all,
    .margin_logistic = margin_logistic,
};

}  // namespace statboost
