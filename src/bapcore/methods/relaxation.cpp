#include "improve/uncouple.hpp"
#include "methods/escalation.hpp"
#include "methods/methods.hpp"
#include "search/search.hpp"

#include <utility>

namespace bap::methods {
namespace {

// Work is for each vessel.
constexpr Work kFirstSearch = 300, kMostForStart = 3000;
constexpr double kStartShare = 0.4;  // of all that there is
constexpr int kShortPlan = 100;      // in vessels; sequencing takes such a plan whole

// A whole search of the problem without its resources.
Findings search_uncoupled(const Subproblem& whole, SearchOptions options, double seconds,
                          Stop& outer) {
  const Uncoupled relaxed(whole.problem);
  options.methods.assign(all_methods().begin(), all_methods().end());
  Progress progress;
  Stop stop(&outer, seconds);
  const SearchOutcome found = search(relaxed.problem, options, progress, stop);
  Findings findings{whole.members, relaxed.coupled_plan(whole.problem, found.plan, outer)};
  findings.bound = found.impossible ? whole.problem.miss_cost : relaxed.constant + progress.bound;
  findings.contradicted = found.contradicted;
  if (options.work)
    findings.unused = std::max(0.0, *options.work - kWorkPerIteration * progress.iterations);
  return findings;
}

class RelaxedStart : public Method {
 public:
  Work next_work(const Request& request) const override {
    return has_run_ ? 0 : std::min(kStartShare * request.most, kMostForStart * request.size());
  }

  Task next_task(const Request& request) override {
    const Work work = next_work(request);
    has_run_ = true;
    return {work, [=](Runtime& runtime) {
              SearchOptions options{.seed = request.seed, .threads = runtime.threads->count()};
              if (runtime.seconds == Stop::kNoLimit) options.work = work;
              const double seconds =
                  std::min(kStartShare * runtime.seconds,
                           options.work ? Stop::kNoLimit : work / kWorkPerSecond / options.threads);
              return search_uncoupled(request.whole(), options, seconds, runtime.stop);
            }};
  }

 private:
  bool has_run_ = false;
};

}  // namespace

std::unique_ptr<Method> relaxation(const Problem& problem, Blackboard&) {
  if (!problem.is_coupled()) return nullptr;
  return std::make_unique<Escalation>(
      1, kFirstSearch * problem.size(), [](const Subproblem& whole, Work work, Stop& stop) {
        return search_uncoupled(whole, {.work = work}, Stop::kNoLimit, stop);
      });
}

std::unique_ptr<Method> relaxed_start(const Problem& problem, Blackboard&) {
  return problem.is_coupled() && problem.size() > kShortPlan ? std::make_unique<RelaxedStart>()
                                                             : nullptr;
}

}  // namespace bap::methods
