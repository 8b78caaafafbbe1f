// Least squares with an intercept, as a model of the mean for centering. A numeric covariate has
// one column and a categorical one a column for each level, all less their means.

#include <cmath>

#include "core/decomposition.h"
#include "core/operation.h"
#include "density/covariates.h"

namespace statboost::lincde {

namespace {

class LinearMean final : public Evaluator {
 public:
  explicit LinearMean(const Value& request) : variables(read_variables(request["variables"])) {
    for (const Variable& variable : variables) {
      first.push_back(first.back() + std::max<Index>(1, variable.levels));
    }
    if (!request["slopes"].present()) return;
    offset = request["offset"].number();
    means = as_vector(request["means"].numbers(width()));
    slopes = as_vector(request["slopes"].numbers(width()));
  }

  Index width() const { return first.back(); }

  // A level that training never saw is at the means, and so adds nothing.
  void fill(std::span<const Span> columns, Index row, Eigen::Ref<Vector> out) const {
    out = -means;
    for (size_t j = 0; j < variables.size(); ++j) {
      const double x = columns[j][row];
      const Index levels = variables[j].levels;
      if (levels == 0 || std::isnan(x)) {
        out[first[j]] += x;
      } else if (x >= 0 && x < static_cast<double>(levels)) {
        out[first[j] + static_cast<Index>(x)] += 1;
      } else {
        out.segment(first[j], levels).setZero();
      }
    }
  }

  Value evaluate(const Value& question, const Context& context) const override {
    const Index rows = question["rows"].integer();
    const auto columns = read_columns(question, variables.size(), rows);
    Numbers centres(rows);
    Vector x(width());
    for (Index row = 0; row < rows; ++row) {
      context.check();
      fill(columns, row, x);
      centres[row] = offset + x.dot(slopes);
    }
    return centres;
  }

  std::vector<Variable> variables;
  std::vector<Index> first{0};  // each covariate's first column
  double offset = 0;
  Vector means, slopes;
};

// The root of each covariate's Wald statistic, which for a single column is |t|.
Numbers importance(const LinearMean& model, const PivotedCholesky& gram, double variance) {
  const Matrix root = gram.inverse_root();
  Numbers result;
  for (size_t j = 0; j < model.variables.size(); ++j) {
    const Index first = model.first[j], count = model.first[j + 1] - first;
    const Matrix part = root.middleRows(first, count);
    const Vector slopes = model.slopes.segment(first, count);
    const Vector solved = PivotedCholesky(product(part, Matrix(part.transpose()))).solve(slopes);
    result.push_back(variance > 0 ? std::sqrt(std::max(0.0, slopes.dot(solved)) / variance) : 0);
  }
  return result;
}

Value fit_linear(const Value& request, const Context& context) {
  const Span y = request["y"].numbers();
  const Index rows = std::ssize(y);
  LinearMean model(request);
  const Index width = model.width();
  const auto columns = read_columns(request, model.variables.size(), rows);
  require(rows > 0, "rows");

  // Summing the distances from the first row makes the mean of a constant exact.
  Vector x(width), sums = Vector::Zero(width);
  model.means = sums;
  model.fill(columns, 0, x);
  model.means = x;
  for (Index row = 0; row < rows; ++row) {
    context.check();
    model.fill(columns, row, x);
    sums += x;
    model.offset += y[row] - y[0];
  }
  model.means += sums / static_cast<double>(rows);
  model.offset = y[0] + model.offset / static_cast<double>(rows);

  // The response is the last column.
  Matrix products = Matrix::Zero(width + 1, width + 1);
  for_batches({0, rows}, width > 200 ? 16 : 256, [&](Range batch) {
    context.check();
    Matrix part(width + 1, batch.size());
    for (Index k = 0; k < batch.size(); ++k) {
      model.fill(columns, batch.begin + k, part.col(k).head(width));
      part(width, k) = y[batch.begin + k] - model.offset;
    }
    add_product(part, Matrix(part.transpose()), products);
  });
  if (!products.allFinite()) fail("BAD_DATA", "The data overflow when squared; rescale them.");
  const PivotedCholesky gram(products.topLeftCorner(width, width));
  model.slopes = gram.solve(products.col(width).head(width));

  const Value centres = model.evaluate(request.with("rows", rows), context);
  const double squares = (as_vector(y) - as_vector(centres.numbers())).squaredNorm();
  const double variance = squares / static_cast<double>(std::max<Index>(1, rows - gram.rank() - 1));
  return Value::record({{"offset", model.offset},
                        {"means", as_numbers(model.means)},
                        {"slopes", as_numbers(model.slopes)},
                        {"importance", importance(model, gram, variance)},
                        {"centres", centres}});
}

const Operation operation("lincde.fitLinear", fit_linear);
const EvaluatorKind kind("lincde.linear", construct_evaluator<LinearMean>);

}  // namespace

}  // namespace statboost::lincde
