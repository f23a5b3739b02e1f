#pragma once

#include "search/method.hpp"

namespace bap {

// Shares out one quay's work among the methods that suit it, and knows none by name.
//
// Within a role, a method's claim is its weight times its recent gains, with a floor. The bounds
// together get more as the plan matures and stops improving.
class Scheduler {
 public:
  Scheduler(const Problem& problem, std::span<const MethodKind> kinds);

  // Methods go by their place in `kinds`. There is none if no method has anything to do.
  using RequestFor = std::function<Request(int method)>;
  std::optional<int> choose_opening(const RequestFor& request_for) const;
  std::optional<int> choose(const RequestFor& request_for) const;

  // A task is charged in advance, and `refund` may be negative.
  Task start(int method, const Request& request);
  void settle(int method, Work refund, Cost plan_gain, Cost bound_gain);

  Work spent() const { return spent_; }
  Work spent_on_plans() const { return spent_ - bounding_; }

  // The share of all work that came after the last gain of a heuristic.
  double stalled() const { return spent_ > 0 ? std::max(0.0, 1 - last_gain_at_ / spent_) : 0; }

 private:
  struct Account {
    std::unique_ptr<Method> method;
    Role role;
    Work work = 0;  // a heuristic's fades like its gains
    double gains = 0;
    int running = 0, tasks = 0, successes = 0;

    double claim(const Request& request) const;
  };

  // The method of a role that would be least over its claim, half way through its next task.
  struct Choice {
    int method = -1;
    Work next_work = 0;
    double load = kInfiniteCost;  // its work by then, over its share of the role's
  };
  Choice neediest(Role role, const RequestFor& request_for) const;
  double bounds_share() const;
  void charge(Account& account, Work work);

  const int vessels_;
  std::vector<Account> accounts_;
  Work spent_ = 0, opening_ = 0, bounding_ = 0;  // on all tasks, the openings and the bounds
  Work last_gain_at_ = 0;                        // what was spent when a heuristic last gained
  Cost usual_gain_ = 0;
};

}  // namespace bap
