#pragma once

#include "search/method.hpp"

namespace bap::methods {

// A bound that starts from nothing each time, and so is run again with ever more work.
class Escalation : public Method {
 public:
  using Bound = std::function<Findings(const Subproblem& whole, Work, Stop&)>;

  Escalation(double weight, Work first, Bound bound)
      : weight_(weight), next_(first), bound_(std::move(bound)) {}

  double weight(const Request&) const override { return weight_; }

  // A run that could hardly be longer than the last would find nothing new.
  Work next_work(const Request& request) const override {
    return last_ * kGrowth / 2 < request.most ? next_ : 0;
  }

  Task next_task(const Request& request) override {
    const Work work = last_ = std::min(next_, request.most);
    next_ *= kGrowth;
    return {work,
            [=, this](Runtime& runtime) { return bound_(request.whole(), work, runtime.stop); }};
  }

 private:
  static constexpr double kGrowth = 3;

  const double weight_;
  Work last_ = 0, next_;
  const Bound bound_;
};

}  // namespace bap::methods
