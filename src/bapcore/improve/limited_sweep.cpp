#include "improve/limited_sweep.hpp"

#include <set>

#include "construct/first_plan.hpp"
#include "improve/pins.hpp"
#include "improve/recreate.hpp"
#include "improve/subproblem.hpp"

namespace bap {
namespace {

struct SweepTactics {
  std::size_t size;         // in vessels, besides the limited ones that they might block
  std::size_t later_pins;   // planned with a subproblem, and then forgotten
  double recreating_share;  // of a try's work, for ruin and recreate before its beam pass
  double heat;              // at which that starts
};

struct LimitedSweepTuning {
  SweepTactics both{.size = 48, .later_pins = 0, .recreating_share = 0.15, .heat = 0.1};
  SweepTactics beam{.size = 64, .later_pins = 8, .recreating_share = 0.03, .heat = 0.1};
  SweepTactics recreation{.size = 48, .later_pins = 0, .recreating_share = 0.9, .heat = 0.6};
  double tight_share = 0.2;  // of the vessels; with more that can hardly wait, one method leads

  std::size_t largest = 96;      // the vessels of a subproblem with the limited ones
  std::size_t look_ahead = 16;   // planned with a subproblem, but only fixed with the next
  std::size_t fewest_fixed = 8;  // so that the sweep moves on whatever happens
  int retries = 3;               // of a subproblem that has misses
  double retry_growth = 3;       // of the work, from one try to the next

  // Where one method leads.
  double horizon_lead =
      1;  // in mean stays before the first arrival that a subproblem does not have
  double late_surcharge = 2;  // for waiting beyond that, in a vessel's waiting rates
  double aging = 0.5;  // more, for each mean stay that it has waited already, or it might starve

  // The pace is measured as if so much work had already been done in so many seconds.
  Work prior_work = 2e3;
  double prior_seconds = 3e-3;
};
constexpr LimitedSweepTuning kLimited;

class LimitedSweep {
 public:
  LimitedSweep(const Problem& problem, const SweepOptions& options, Threads& threads, Stop& stop)
      : problem_(problem),
        options_(options),
        threads_(threads),
        stop_(stop),
        random_(options.seed),
        began_(stop.elapsed()),
        leader_(sweep_leader(problem)),
        tactics_(leader_ == SweepLeader::kBeam         ? kLimited.beam
                 : leader_ == SweepLeader::kRecreation ? kLimited.recreation
                                                       : kLimited.both),
        plan_(problem.size()),
        left_(problem.size()) {
    for (int i = 0; i < problem.size(); ++i) enqueue(i);
  }

  std::optional<Plan> run() {
    while (left_ > 0) {
      if (stop_.due()) return std::nullopt;
      Subproblem subproblem = next_subproblem();
      improve(subproblem);
      fix_beginning(subproblem);
    }
    return plan_;
  }

 private:
  using Queue = std::set<std::pair<Time, int>>;

  void enqueue(int i) {
    by_release_.emplace(problem_.vessels[i].release, i);
    if (problem_.vessels[i].is_limited()) by_latest_.emplace(problem_.vessels[i].latest(), i);
  }

  void admit(int i) {
    members_.push_back(i);
    by_release_.erase({problem_.vessels[i].release, i});
    by_latest_.erase({problem_.vessels[i].latest(), i});
  }

  Time next_latest() const { return by_latest_.empty() ? kNever : by_latest_.begin()->first; }

  Subproblem next_subproblem() {
    const std::size_t size = left_ <= tactics_.size + kLimited.look_ahead ? left_ : tactics_.size;
    while (members_.size() < size) admit(by_release_.begin()->second);
    // In a queue, the subproblem's vessels start long after they arrive.
    const Problem so_far = problem_from(problem_, members_, begin_, alongside_);
    const Plan rough = first_plan(so_far, stop_);
    const Time reach =
        rough[order_by_start(
                  rough)[members_.size() - std::min(members_.size(), kLimited.look_ahead)]]
            .start;
    while (members_.size() < kLimited.largest && next_latest() <= reach)
      admit(by_latest_.begin()->second);
    for (later_ = 0; later_ < tactics_.later_pins && next_latest() < kNever; ++later_)
      admit(by_latest_.begin()->second);

    Subproblem subproblem{problem_from(problem_, members_, begin_, alongside_), members_, {}};
    const std::optional<Plan> pins = place_pins(subproblem.problem, PinEffort::kGlance, stop_).plan;
    for (int k = 0; k < subproblem.problem.size(); ++k) {
      Vessel& vessel = subproblem.problem.vessels[k];
      vessel.safe = pins && vessel.is_pinned() ? std::optional((*pins)[k]) : std::nullopt;
    }
    if (leader_ != SweepLeader::kNone && !by_release_.empty())
      discourage_putting_off(subproblem.problem);
    subproblem.plan = first_plan(subproblem.problem, stop_);
    return subproblem;
  }

  // After a subproblem's last arrival the quay looks empty, but a vessel that is put off until then
  // really waits for a rare gap between later pins.
  void discourage_putting_off(Problem& subproblem) const {
    const double stay = subproblem.mean_duration();
    const Time horizon =
        by_release_.begin()->first - static_cast<Time>(kLimited.horizon_lead * stay);
    for (int k = 0; k < subproblem.size(); ++k) {
      const double waited = std::max(0, begin_ - problem_.vessels[members_[k]].release) / stay;
      for (Mode& mode : subproblem.vessels[k].modes) {
        if (mode.release > horizon || mode.tardiness_rate > 0) continue;
        mode.late_after = horizon;
        mode.tardiness_rate =
            (kLimited.late_surcharge + kLimited.aging * waited) * mode.waiting_rate;
      }
    }
  }

  void improve(Subproblem& subproblem) {
    const double now = stop_.elapsed();
    const double pace = (done_ + kLimited.prior_work) / (now - began_ + kLimited.prior_seconds);
    const Work affordable = (options_.deadline - now) * pace / static_cast<double>(left_);
    const std::size_t count =
        members_.size() - (members_.size() < left_ ? kLimited.look_ahead + later_ : 0);
    const double recreating = tactics_.recreating_share;
    Work work = std::clamp(affordable, 0.0,
                           options_.work_per_vessel /
                               (options_.deadline == Stop::kNoLimit ? options_.segments : 1)) *
                static_cast<double>(count);
    done_ += work;
    for (int round = 0; round <= kLimited.retries; ++round, work *= kLimited.retry_growth) {
      if (round > 0 && (subproblem.problem.misses(subproblem.plan).empty() ||
                        stop_.elapsed() > options_.deadline))
        return;
      std::vector<Plan> tries(options_.segments);
      const std::uint64_t seed = random_.next();
      threads_.for_each(options_.segments, [&](int k, int) {
        Random random(Random::derive(seed, k));
        Subproblem own = subproblem;
        if (!own.problem.is_terminal())
          own.plan = ruin_and_recreate(own.problem, own.plan, tactics_.heat, work * recreating,
                                       random, stop_);
        tries[k] = options_.improve(own, work * (1 - recreating), random, stop_);
      });
      for (const Plan& plan : tries) {
        if (subproblem.problem.cost(plan) < subproblem.problem.cost(subproblem.plan))
          subproblem.plan = plan;
      }
    }
  }

  void fix_beginning(const Subproblem& subproblem) {
    const std::vector<int> by_start = order_by_start(subproblem.plan);
    const auto box = [&](std::size_t k) {
      return subproblem.problem.vessels[by_start[k]].box(subproblem.plan[by_start[k]]);
    };
    std::size_t fixed = members_.size();
    if (fixed < left_) {
      const std::size_t most = fixed - kLimited.look_ahead - later_;
      for (fixed = kLimited.fewest_fixed; fixed < most && box(fixed).end <= next_latest();) ++fixed;
    }
    members_.clear();
    for (std::size_t k = 0; k < by_start.size(); ++k) {
      const int i = subproblem.members[by_start[k]];
      plan_[i] = subproblem.plan[by_start[k]];
      k < fixed ? alongside_.push_back(box(k)) : members_.push_back(i);
    }
    begin_ = std::min(box(fixed - 1).begin, next_latest());
    std::erase_if(alongside_, [&](const Box& taken) { return taken.end <= begin_; });
    left_ -= fixed;
    if (tactics_.later_pins == 0) return;
    for (const int i : members_) enqueue(i);
    members_.clear();
  }

  const Problem& problem_;
  const SweepOptions& options_;
  Threads& threads_;
  Stop& stop_;
  Random random_;
  const double began_;
  const SweepLeader leader_;
  const SweepTactics& tactics_;
  Work done_ = 0;

  Plan plan_;
  std::size_t left_;  // the vessels that are not fixed
  Queue by_release_,
      by_latest_;             // those that are not in the subproblem; and the limited ones of them
  std::vector<int> members_;  // those in the subproblem
  std::size_t later_ = 0;     // the later pins among them
  Time begin_ = 0;            // none of them starts earlier
  std::vector<Box> alongside_;  // the fixed vessels that are still there then
};

}  // namespace

SweepLeader sweep_leader(const Problem& problem) {
  if (problem.tight_share() <= kLimited.tight_share || problem.is_terminal())
    return SweepLeader::kNone;
  return problem.is_wide() ? SweepLeader::kRecreation : SweepLeader::kBeam;
}

Plan sweep_with_limits(const Problem& problem, const Plan& plan, const SweepOptions& options,
                       Threads& threads, Stop& stop) {
  return LimitedSweep(problem, options, threads, stop).run().value_or(plan);
}

}  // namespace bap
