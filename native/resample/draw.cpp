#include "resample/draw.h"

#include <cmath>
#include <numeric>

#include "core/operation.h"
#include "core/parallel.h"
#include "core/seed.h"

namespace statboost {
namespace {

using Stratum = std::vector<Index>;
using Fold = std::span<double>;

std::vector<Stratum> read_strata(const Value& codes, Index rows) {
  if (!codes.present()) {
    Stratum all(rows);
    std::iota(all.begin(), all.end(), 0);
    return {all};
  }
  require(std::ssize(codes.numbers()) == rows, "a stratum for each row");
  std::vector<Stratum> strata;
  Index row = 0;
  for (Index code : codes.integers(0, kLargestIndex)) {
    if (code >= std::ssize(strata)) strata.resize(code + 1);
    strata[code].push_back(row++);
  }
  return strata;
}

// As many draws as the stratum has rows, each row in proportion to its weight.
void bootstrap(const Stratum& rows, Span weights, Random& random, Fold fold) {
  Numbers cumulative;
  double sum = 0;
  for (Index row : rows) cumulative.push_back(sum += weights[row]);
  if (!(sum > 0)) return;
  for (size_t draw = 0; draw < rows.size(); ++draw) {
    const double share = random.uniform();
    const double target = std::min(share * sum, std::nextafter(sum, 0.0));
    // With equal weights the guess is right.
    auto position = static_cast<size_t>(share * static_cast<double>(rows.size()));
    if (cumulative[position] <= target || (position > 0 && cumulative[position - 1] > target)) {
      position = std::ranges::upper_bound(cumulative, target) - cumulative.begin();
    }
    ++fold[rows[position]];
  }
}

void subsample(Stratum rows, Span weights, double share, Random& random, Fold fold) {
  const auto kept = static_cast<Index>(share * static_cast<double>(rows.size()) + 1e-9);
  random.shuffle(rows, kept);
  for (Index k = 0; k < kept; ++k) fold[rows[k]] = weights[rows[k]];
}

// Each row is held out of one fold. Dealt in turn, sizes differ by at most one; otherwise the folds
// get equal shares and the last one the remainder too. An empty fold is one that is not wanted.
void partition(std::vector<Stratum> strata, Span weights, bool dealt, Random& random,
               const std::vector<Fold>& folds, const Context& context) {
  const Index count = std::ssize(folds);
  for (Fold fold : folds) {
    context.check();
    if (!fold.empty()) std::ranges::copy(weights, fold.begin());
  }
  Index turn = 0;
  for (Stratum& rows : strata) {
    random.shuffle(rows, std::ssize(rows));
    const Index size = std::ssize(rows) / count;
    for (Index k = 0; k < std::ssize(rows); ++k) {
      const Index fold = dealt ? turn++ % count : size ? std::min(count - 1, k / size) : count - 1;
      if (!folds[fold].empty()) folds[fold][rows[k]] = 0;
    }
  }
}

Value draw(const Value& request, const Context& context) {
  const Span weights = request["weights"].numbers();
  const std::string& type = request["type"].text();
  const std::uint64_t seed = read_seed(request["seed"]);
  const std::vector<Stratum> strata = read_strata(request["strata"], std::ssize(weights));
  std::vector<Fold> folds;
  for (const Value& fold : request["into"].list()) folds.push_back(fold.room(std::ssize(weights)));
  require(!folds.empty(), "a fold to draw");
  const auto work = static_cast<double>(folds.size() * weights.size());
  if (const Value& only = request["only"]; only.present()) {
    const Fold wanted = folds[0];
    folds.assign(only["count"].integer(1, kLargestIndex), Fold());
    folds[only["fold"].integer(0, std::ssize(folds) - 1)] = wanted;
  }
  if (type == "kfold" || type == "dealt") {
    Random random(seed, 0);
    partition(strata, weights, type == "dealt", random, folds, context);
    return {};
  }
  const double share = std::clamp(request["share"].number_or(0), 0.0, 1.0);
  parallel_for(context, std::ssize(folds), work, [&](Index k) {
    if (folds[k].empty()) return;
    Random random(seed, k);
    for (const Stratum& rows : strata) {
      if (type == "bootstrap") {
        bootstrap(rows, weights, random, folds[k]);
      } else {
        subsample(rows, weights, share, random, folds[k]);
      }
    }
  });
  return {};
}

const Operation operation("resample.draw", draw);

}  // namespace

Numbers bootstrap_weights(Span weights, Random random) {
  Numbers fold(weights.size());
  bootstrap(read_strata({}, std::ssize(weights))[0], weights, random, fold);
  return fold;
}

}  // namespace statboost
