// Metrics of predicted probabilities of classes.

#include <cmath>

#include "core/memory.h"
#include "core/operation.h"
#include "core/sizes.h"
#include "metrics/rows.h"

namespace statboost {
namespace {

// The weights of one class and of the rest among the rows that score at least `threshold`.
struct Called {
  double threshold, positive, negative;
};

Numbers members_of(double code, Span codes) {
  Numbers members;
  for (const double own : codes) members.push_back(own == code);
  return members;
}

// From no row to all, by falling threshold. Empty unless there are rows in and out of the class.
std::vector<Called> sweep(Span scores, Span members, Span weights) {
  if (is_constant(members)) return {};
  const std::vector<Tie> ties = ties_of(scores, members, weights);
  std::vector<Called> points{{kInfinity, 0, 0}};
  for (auto tie = ties.rbegin(); tie != ties.rend(); ++tie) {
    const Called last = points.back();
    points.push_back(
        {tie->score, last.positive + tie->outcome, last.negative + (tie->weight - tie->outcome)});
  }
  return points;
}

// Means over the classes that the rows have. Of two classes, only the second is ranked.
std::pair<double, double> auc_and_precision(const std::vector<Numbers>& probabilities, Span codes,
                                            Span weights) {
  double auc = 0, precision = 0, ranked = 0;
  for (size_t k = probabilities.size() == 2 ? 1 : 0; k < probabilities.size(); ++k) {
    const auto points = sweep(probabilities[k], members_of(static_cast<double>(k), codes), weights);
    ranked += !points.empty();
    for (size_t at = 1; at < points.size(); ++at) {
      const Called &before = points[at - 1], &here = points[at], &all = points.back();
      auc += (here.negative - before.negative) / all.negative *
             ((here.positive + before.positive) / 2 / all.positive);
      precision += (here.positive - before.positive) / all.positive *
                   (here.positive / (here.positive + here.negative));
    }
  }
  return ranked > 0 ? std::pair(auc / ranked, precision / ranked) : std::pair(kMissing, kMissing);
}

Value classes(const Value& request, const Context&) {
  const JudgedRows rows(request, std::ssize(request["codes"].numbers()));
  std::vector<Numbers> probabilities;
  for (const Value& column : request["probabilities"].list())
    probabilities.push_back(rows.read(column));
  const Index count = std::ssize(probabilities);
  require(count >= 2, "two classes or more");
  const Value codes = rows.read(request["codes"]);
  const std::vector<Index> observed = codes.integers(0, count - 1);

  check_memory(16 * product_of(count, count), "The confusion matrix");
  std::vector<Numbers> confusion(count, Numbers(count));
  std::vector<Index> predicted(rows.size());
  for (Index row = 0; row < rows.size(); ++row) {
    Index& best = predicted[row];
    for (Index k = 1; k < count; ++k) {
      if (probabilities[k][row] > probabilities[best][row]) best = k;
    }
    confusion[observed[row]][best] += rows.weights[row];
  }
  const auto log_loss = [&](Index row) {
    return -std::log(std::max(probabilities[observed[row]][row], kEpsilon));
  };
  const auto brier = [&](Index row) {
    double sum = 0;
    for (Index k = count == 2 ? 1 : 0; k < count; ++k) {
      const double error = probabilities[k][row] - (k == observed[row]);
      sum += error * error;
    }
    return sum;
  };
  const auto is_right = [&](Index row) { return predicted[row] == observed[row]; };
  const auto [auc, precision] = auc_and_precision(probabilities, codes.numbers(), rows.weights);
  return Value::record({{"logLoss", rows.mean(log_loss)},
                        {"auc", auc},
                        {"averagePrecision", precision},
                        {"brier", rows.mean(brier)},
                        {"accuracy", rows.mean(is_right)},
                        {"confusion", Value::List(confusion.begin(), confusion.end())}});
}

// A long curve is cut into stretches of equal length, and keeps the first and last point of each.
// That keeps the corners on either side of a large tie.
Value roc(const Value& request, const Context&) {
  constexpr size_t kMostPoints = 200;
  constexpr double kStretches = kMostPoints / 2 - 1;
  const JudgedRows rows(request, std::ssize(request["codes"].numbers()));
  const Numbers members = members_of(request["positive"].number(), rows.read(request["codes"]));
  const auto points = sweep(rows.read(request["probability"]), members, rows.weights);
  const auto false_rate = [&](size_t at) { return points[at].negative / points.back().negative; };
  const auto true_rate = [&](size_t at) { return points[at].positive / points.back().positive; };
  const auto stretch = [&](size_t at) {
    return std::floor((false_rate(at) + true_rate(at)) / 2 * kStretches);
  };
  Numbers thresholds, false_rates, true_rates;
  for (size_t at = 0; at < points.size(); ++at) {
    const bool inner = at > 0 && at + 1 < points.size();
    if (points.size() > kMostPoints && inner && stretch(at - 1) == stretch(at + 1)) continue;
    thresholds.push_back(points[at].threshold);
    false_rates.push_back(false_rate(at));
    true_rates.push_back(true_rate(at));
  }
  return Value::record({{"threshold", std::move(thresholds)},
                        {"falsePositiveRate", std::move(false_rates)},
                        {"truePositiveRate", std::move(true_rates)}});
}

const Operation classes_operation("metrics.classes", classes);
const Operation roc_operation("metrics.roc", roc);

}  // namespace
}  // namespace statboost
