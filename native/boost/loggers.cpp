#include "boost/loggers.h"

#include <chrono>
#include <cmath>
#include <optional>
#include <utility>

namespace statboost {
namespace {

// The value to log for the path as it stands. The log so far is its second argument.
using Logger = std::function<double(const Path& path, const Numbers& log)>;

// Microseconds since the end of the first iteration, without the pauses between runs.
Logger time_logger() {
  using Clock = std::chrono::steady_clock;
  return [last = Clock::now()](const Path& path, const Numbers& log) mutable {
    const auto before = std::exchange(last, Clock::now());
    if (path.iterations() <= 1) return 0.0;
    return log.back() + std::chrono::duration<double, std::micro>(last - before).count();
  };
}

// The risk under a loss of its own, on the training rows or on others. It follows the steps apart
// from the optimizer, which therefore keeps whatever shortcut it has.
class RiskLogger {
 public:
  RiskLogger(const Value& description, const Fit& fit, double constant)
      : fit_(fit),
        response_(Response::read(description["response"])),
        weights_(description["weights"].numbers(response_.rows())),
        loss_(make_loss(description["family"], response_)),
        f_(fit.offset.begin(), fit.offset.end()) {
    if (description["columns"].present()) {
      frame_.emplace(description["columns"]);
      rows_.emplace(fit.bound().descriptions, *frame_, response_.rows(), fit.context);
      const Value& offset = description["offset"];
      const bool by_row = offset.type() == Value::Type::numbers;
      takes_start_ = by_row || !offset.present();
      f_.assign(response_.rows(), by_row ? 0 : offset.number_or(constant));
      if (by_row) std::ranges::copy(offset.numbers(response_.rows()), f_.begin());
    }
    require(std::ssize(f_) == response_.rows() * loss_->predictors(), "a response for each row");
    h_ = gradient_ = f_;
  }

  double risk(const Path& path) {
    const BoundTerms& bound = rows_ ? *rows_ : fit_.bound();
    if (std::exchange(takes_start_, false)) {
      path.add_start(f_);
      h_ = f_;
    }
    for (; followed_ < path.iterations(); ++followed_) {
      fit_.context.check();
      path.replay(followed_, f_, h_, [&](const Step& step, Numbers& values) {
        bound.accumulate(step, values.data(), fit_.context);
      });
    }
    loss_->update(f_, weights_, fit_.context);
    return loss_->evaluate(f_, {weights_, {}}, gradient_.data(), fit_.context).fitting;
  }

 private:
  Fit fit_;
  Response response_;
  Span weights_;
  std::unique_ptr<Loss> loss_;
  std::optional<Frame> frame_;
  std::optional<BoundTerms> rows_;
  Numbers f_, h_, gradient_;
  bool takes_start_ = false;  // whether f_ still lacks the path's own start
  Index followed_ = 0;
};

Logger make_logger(const Value& description, const Fit& fit, double constant) {
  const std::string& kind = description["kind"].text();
  if (kind == "time") return time_logger();
  if (kind == "trainingRisk")
    return [](const Path& path, const Numbers&) { return path.risk.back(); };
  require(kind == "risk", "a known kind of logger");
  return [logger = std::make_shared<RiskLogger>(description, fit, constant)](
             const Path& path, const Numbers&) { return logger->risk(path); };
}

class Logged final : public Optimizer {
 public:
  Logged(std::unique_ptr<Optimizer> optimizer, const Value& request, const Fit& fit,
         double constant)
      : optimizer_(std::move(optimizer)), request_(request), fit_(fit), constant_(constant) {}

  void start(Path& path) override {
    const bool resumed = path.started();
    optimizer_->start(path);
    for (const Value& description : request_["loggers"].list()) {
      loggers_.push_back(make_logger(description, fit_, constant_));
    }
    if (!resumed) path.logs.resize(loggers_.size());
    const auto whole = [&](const Numbers& log) { return log.size() == path.risk.size(); };
    if (!resumed) record(path);
    require(path.logs.size() == loggers_.size() && std::ranges::all_of(path.logs, whole),
            "a log for each logger");
  }

  void advance(Path& path) override {
    optimizer_->advance(path);
    record(path);
    const Value& trace = request_["trace"];
    const Index m = path.iterations();
    if (!trace.present() || (m > 1 && m % trace["every"].integer(1) != 0)) return;
    Numbers values;
    for (const Numbers& log : path.logs) values.push_back(log.back());
    trace["report"].call(
        Value::record({{"iteration", m}, {"risk", path.risk.back()}, {"logs", std::move(values)}}));
  }

 private:
  void record(Path& path) {
    for (size_t k = 0; k < loggers_.size(); ++k) {
      path.logs[k].push_back(loggers_[k](path, path.logs[k]));
    }
  }

  std::unique_ptr<Optimizer> optimizer_;
  const Value& request_;
  Fit fit_;
  double constant_;
  std::vector<Logger> loggers_;
};

}  // namespace

std::unique_ptr<Optimizer> with_loggers(std::unique_ptr<Optimizer> optimizer, const Value& request,
                                        const Fit& fit, double constant) {
  if (!request["loggers"].present()) return optimizer;
  return std::make_unique<Logged>(std::move(optimizer), request, fit, constant);
}

}  // namespace statboost
