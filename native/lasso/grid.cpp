#include "lasso/grid.h"

#include <cmath>
#include <set>

#include "lasso/screen.h"
#include "lasso/working_set.h"

namespace statboost::lasso {
namespace {

// A longer leap between penalties would admit many columns that end at 0.
constexpr double kLongestLeap = 0.6;

Likelihood read_likelihood(const std::string& name) {
  if (name == "gaussian") return Likelihood::gaussian;
  require(name == "binomial" || name == "poisson", "a family of the lasso");
  return name == "binomial" ? Likelihood::binomial : Likelihood::poisson;
}

// The lasso on all columns: solves on a working set until no other column wants to enter.
class GridSolver {
 public:
  GridSolver(const Sketch& sketch, const Sample& sample, Likelihood likelihood, bool standardise,
             const Context& context)
      : sample_(sample),
        working_(sample, likelihood, context),
        screen_(sketch, sample, standardise, context),
        largest_(screen_.largest_penalty()),
        lambda_(largest_) {}

  // The least penalty at which every coefficient is 0.
  double largest() const { return largest_; }

  // Penalties must not rise from call to call.
  Point at(double lambda) {
    while (lambda < lambda_) {
      lambda_ = lambda_ < 1e-6 * largest_ ? lambda : std::max(lambda, kLongestLeap * lambda_);
      do {
        if (working_.solve(lambda_)) continue;
        fail("DIVERGED", "The lasso does not converge at lambda = ", lambda_,
             ". Use larger penalties.");
      } while (admit_violators());
    }
    return working_.point();
  }

 private:
  bool admit_violators() {
    std::vector<Screen::Hit> hits = screen_.search(working_.residual(), lambda_);
    const auto pull = [&](const Screen::Hit& hit) {
      return (std::abs(hit.correlation) - working_.tolerance()) / hit.factor;
    };
    std::erase_if(hits, [&](const auto& hit) { return pull(hit) <= Screen::kNear * lambda_; });
    const bool violated =
        std::ranges::any_of(hits, [&](const auto& hit) { return pull(hit) > lambda_; });
    if (const Index most = 16 + working_.size() / 2; std::ssize(hits) > most) {
      if (!violated) return false;
      std::ranges::stable_sort(hits, std::greater(), pull);
      hits.resize(most);
      std::ranges::sort(hits, {}, &Screen::Hit::column);
    }
    for (auto hit = hits.begin(); hit != hits.end(); ++hit) {
      const auto repeated = [&](const auto& earlier) { return are_twins(earlier, *hit); };
      if (std::none_of(hits.begin(), hit, repeated)) working_.admit(hit->column, hit->factor);
    }
    for (const auto& hit : hits) screen_.exclude(hit.column);
    return violated;
  }

  // Equal or mirrored columns could share a coefficient in any way. The first gets all of it.
  bool are_twins(const Screen::Hit& first, const Screen::Hit& second) const {
    const auto alike = [](double a, double b) {
      return std::abs(std::abs(a) - std::abs(b)) <= 1e-9 * std::abs(a);
    };
    return alike(first.correlation, second.correlation) && alike(first.factor, second.factor) &&
           std::abs(sample_.correlation(first.column, sample_.standardised(second.column))) >
               1 - 1e-12;
  }

  const Sample& sample_;
  WorkingSet working_;
  Screen screen_;
  double largest_;
  double lambda_;
};

Numbers own_penalties(const Sample& sample, const Value& settings, double largest) {
  const Index count = largest > 0 ? settings["nlambda"].integer(1) : 1;
  const double ratio =
      settings["lambdaMinRatio"].number_or(sample.rows() < sample.columns() ? 0.01 : 1e-4);
  Numbers lambda{largest};
  for (Index k = 1; k < count; ++k) {
    const double share = static_cast<double>(k) / static_cast<double>(count - 1);
    lambda.push_back(largest * std::pow(ratio, share));
  }
  return lambda;
}

// Whether the share of the deviance explained is all but complete, or has stopped growing.
bool exhausted(const GridPath& path, Likelihood likelihood) {
  const auto explained = [&](Index back) {
    return 1 - path.points.rbegin()[back].deviance / path.null_deviance;
  };
  const double now = explained(0);
  if (now > 0.999) return true;
  if (likelihood == Likelihood::poisson) return now - explained(4) < 1e-4 * now;
  return now - explained(1) < 1e-5 * (likelihood == Likelihood::gaussian ? now : 1);
}

}  // namespace

GridPath grid_path(const Sketch& sketch, const Sample& sample, const Value& settings,
                   const Context& context) {
  const Likelihood likelihood = read_likelihood(settings["family"].text());
  GridSolver solver(sketch, sample, likelihood, settings["standardize"].boolean(), context);
  const bool given = settings["lambda"].present();
  const Numbers own = given ? Numbers() : own_penalties(sample, settings, solver.largest());
  const Span penalties = given ? settings["lambda"].numbers() : own;
  const double most_ever = settings["pmax"].number_or(kInfinity);
  const double most_at_once = settings["dfmax"].number_or(kInfinity);

  GridPath path{{}, {}, solver.at(kInfinity).deviance};
  std::set<Index> ever;
  for (double lambda : penalties) {
    context.check();
    require(lambda >= 0, "penalties that are not negative");
    Point point = solver.at(lambda);
    ever.insert(point.columns.begin(), point.columns.end());
    if (static_cast<double>(ever.size()) > most_ever) break;
    const bool crowded = static_cast<double>(point.columns.size()) > most_at_once;
    path.points.push_back(std::move(point));
    path.lambda.push_back(lambda);
    context.report({std::ssize(path.points), std::ssize(penalties)});
    if (!given && path.points.size() >= 5 && (crowded || exhausted(path, likelihood))) break;
  }
  const Index kept = std::ssize(path.points);
  if (kept < std::ssize(penalties)) context.report({kept, kept});
  return path;
}

}  // namespace statboost::lasso
