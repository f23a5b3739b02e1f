#include "search/scheduler.hpp"

#include <cmath>

namespace bap {
namespace {

struct SchedulerTuning {
  // At each gain, so much is kept of the work and gains of all methods with that role.
  double heuristic_memory = 0.9;
  double bound_memory = 0.4;
  // In recent gains: the floor of a method that has always succeeded. Failures lower it.
  double heuristic_floor = 2;
  double bound_floor = 0.3;

  // The bounds' share of the work.
  double least_share = 0.03;
  double most_share = 0.95;
  double first_bounds_share = 0.3;  // of the openings' work, for the first task of each
  Work half_way = 20'000;           // for each vessel; plans seldom settle with much less
};
constexpr SchedulerTuning kScheduler;

}  // namespace

Scheduler::Scheduler(const Problem& problem, std::span<const MethodKind> kinds)
    : vessels_(problem.size()) {
  Blackboard blackboard;
  for (const MethodKind& kind : kinds)
    accounts_.push_back({kind.make(problem, blackboard), kind.role});
}

std::optional<int> Scheduler::choose_opening(const RequestFor& request_for) const {
  for (int k = 0; k < std::ssize(accounts_); ++k) {
    const Account& account = accounts_[k];
    if (account.method &&
        (account.role == Role::kOpening || account.method->opens(request_for(k))) &&
        account.method->next_work(request_for(k)) > 0)
      return k;
  }
  return std::nullopt;
}

// The floor sinks with each failure. A bound's tasks grow fast, so one of its failures says more.
double Scheduler::Account::claim(const Request& request) const {
  const double success_rate = (successes + 1.0) / (tasks + 1);
  return method->weight(request) *
         (gains + (role == Role::kBound ? kScheduler.bound_floor * success_rate
                                        : kScheduler.heuristic_floor * std::sqrt(success_rate)));
}

Scheduler::Choice Scheduler::neediest(Role role, const RequestFor& request_for) const {
  Choice choice;
  double claims = 0;
  for (int k = 0; k < std::ssize(accounts_); ++k) {
    const Account& account = accounts_[k];
    if (!account.method || account.role != role) continue;
    const Request request = request_for(k);
    const Work next = account.method->next_work(request) / request.speed;
    // One that has gained keeps its claim while it rests, or those that lose would get it all.
    if (next > 0 || account.running > 0 || account.successes > 0) claims += account.claim(request);
    if (const double load = (account.work + next / 2) / account.claim(request);
        next > 0 && load < choice.load)
      choice = {k, next, load};
  }
  choice.load *= claims;
  return choice;
}

// The openings count against maturity: a plan that needs them is long, and settles late.
double Scheduler::bounds_share() const {
  const Work since = spent_ - opening_;
  const double maturity = since / (spent_ + 1) * since / (spent_ + kScheduler.half_way * vessels_);
  return std::lerp(kScheduler.least_share, kScheduler.most_share, maturity * (1 + stalled()) / 2);
}

std::optional<int> Scheduler::choose(const RequestFor& request_for) const {
  const Choice heuristic = neediest(Role::kHeuristic, request_for),
               bound = neediest(Role::kBound, request_for);
  // A bound gets its first and shortest task as soon as the bounds together are due, since that
  // often proves an easy plan. The openings may leave too little time for any to become due.
  const bool is_first = bound.method >= 0 && accounts_[bound.method].work == 0;
  const Work due = bounds_share() * (spent_ + bound.next_work / 2);
  const bool bound_is_due = is_first ? bounding_ + bound.next_work / 2 <=
                                           std::max(due, kScheduler.first_bounds_share * opening_)
                                     : bound.load <= due;
  const int method = bound_is_due || heuristic.method < 0 ? bound.method : heuristic.method;
  return method < 0 ? std::nullopt : std::optional(method);
}

Task Scheduler::start(int method, const Request& request) {
  Account& account = accounts_[method];
  Task task = account.method->next_task(request);
  BAP_ASSERT(task.work > 0);
  ++account.running;
  charge(account, task.work / request.speed);
  return task;
}

void Scheduler::charge(Account& account, Work work) {
  account.work = std::max(0.0, account.work + work);  // what is refunded may have faded since
  spent_ += work;
  if (account.role == Role::kOpening) opening_ += work;
  if (account.role == Role::kBound) bounding_ += work;
}

void Scheduler::settle(int method, Work refund, Cost plan_gain, Cost bound_gain) {
  Account& account = accounts_[method];
  --account.running;
  ++account.tasks;
  charge(account, -refund);
  const bool is_bound = account.role == Role::kBound;
  if ((is_bound ? bound_gain : plan_gain) <= 0) return;
  ++account.successes;
  for (Account& other : accounts_) {
    if (other.role != account.role) continue;
    other.gains *= is_bound ? kScheduler.bound_memory : kScheduler.heuristic_memory;
    if (!is_bound) other.work *= kScheduler.heuristic_memory;
  }
  if (is_bound) return void(++account.gains);
  // Gains shrink by orders of magnitude as the plan matures, so each is judged by those before.
  usual_gain_ = usual_gain_ > 0 ? std::sqrt(usual_gain_ * plan_gain) : plan_gain;
  account.gains += 2 * plan_gain / (plan_gain + usual_gain_);
  last_gain_at_ = spent_;
}

}  // namespace bap
