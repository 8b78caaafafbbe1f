#include "density/prior.h"

#include <numbers>

#include "core/operation.h"

namespace statboost::lincde {

Prior::Prior(const Value& description, const Cells& bins) : bins_(bins) {
  const std::string& kind = description["kind"].text();
  if (kind == "Gaussian") {
    kind_ = Kind::gaussian;
    mean_ = description["mean"].number();
    deviation_ = description["sd"].number();
    require(std::isfinite(mean_) && std::isfinite(deviation_) && deviation_ > 0, "a normal prior");
  } else if (kind == "LindseyMarginal") {
    kind_ = Kind::lindsey;
    const Span given = description["probabilities"].numbers(bins.size());
    require(std::ranges::all_of(given, [](double p) { return p >= 0 && p <= 2; }), "probabilities");
    probabilities_.assign(given.begin(), given.end());
  } else if (kind == "uniform") {
    kind_ = Kind::uniform;
  } else {
    require(kind == "function", "a known prior");
  }
}

double Prior::log_density(double y) const {
  require(!is_function(), "the values of the prior");
  if (std::isnan(y)) return y;
  if (kind_ == Kind::uniform) {
    return y < bins_.low() || y > bins_.high() ? -kInfinity : -std::log(bins_.high() - bins_.low());
  }
  if (kind_ == Kind::lindsey) {
    const Index bin = bins_.locate_closed_left(y);
    return std::log(probabilities_[bin] / bins_.width(bin));
  }
  const double score = (y - mean_) / deviation_;
  return -score * score / 2 - std::log(deviation_ * std::sqrt(2 * std::numbers::pi));
}

Numbers Prior::log_masses(const Cells& cells) const {
  Numbers masses(cells.size());
  for (Index b = 0; b < cells.size(); ++b) {
    masses[b] = log_density(cells.midpoint(b)) + std::log(cells.width(b));
  }
  if (kind_ == Kind::uniform) return masses;
  // These priors are positive everywhere, but the bin of a far outlier would underflow to 0.
  const double floor = *std::ranges::max_element(masses) - 300;
  for (double& mass : masses) mass = std::max(mass, floor);
  return masses;
}

std::vector<Span> read_prior_densities(const Value& densities, Index cells, Index rows) {
  require(std::ssize(densities.list()) == cells, "the prior's density in each bin");
  std::vector<Span> columns;
  for (const Value& column : densities.list()) columns.push_back(column.numbers(rows));
  return columns;
}

void refuse_empty_prior(Index row) {
  fail("BAD_OPTION", "The prior of row ", row, " is 0 at the midpoint of every bin.");
}

namespace {

Value prior_density(const Value& request, const Context&) {
  const Prior prior(request["prior"], Cells(request["edges"]));
  Numbers densities;
  const bool logarithmic = request["logarithmic"].boolean_or(false);
  const auto density = [&](double y) {
    if (!logarithmic) return std::exp(prior.log_density(y));
    return y <= 0 ? 0 : std::exp(prior.log_density(std::log(y))) / y;
  };
  for (double y : request["y"].numbers()) densities.push_back(density(y));
  return densities;
}

const Operation operation("lincde.prior", prior_density);

}  // namespace

}  // namespace statboost::lincde
