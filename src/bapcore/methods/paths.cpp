#include "discrete/tree.hpp"
#include "methods/methods.hpp"
#include "methods/path_duals.hpp"

#include <utility>

namespace bap::methods {
namespace {

constexpr Work kWorkPerArc = 0.1;       // for each arc; a run cannot be cut shorter
constexpr Work kFirstBranching = 1500;  // for each vessel
constexpr double kGrowth = 4;
constexpr double kHopelessGap = 0.7;  // a run that gave up is redone at this share of its gap

// The first run only finds the duals, which the dives wait for. Later ones branch.
class Paths : public Method {
 public:
  explicit Paths(std::shared_ptr<SharedDuals> shared) : shared_(std::move(shared)) {}

  double weight(const Request&) const override { return 4; }

  Work next_work(const Request& request) const override {
    if (running_ || request.incumbent->delay >= hopeless_at_) return 0;
    const double arcs = arcs_for(*request.incumbent);
    if (arcs > discrete::Network::kMostArcs || kWorkPerArc * arcs > request.most) return 0;
    return (shared_->are_known() ? branching_ : 1) * request.size();
  }

  Task next_task(const Request& request) override {
    const Work work = std::min(next_work(request), request.most);
    const auto duals = std::make_shared<discrete::Duals>(shared_->duals);
    const auto run = [=, &berths = *shared_->berths](Runtime& runtime) {
      Findings found{request.everyone(), request.incumbent->plan};
      const discrete::PathBound bound =
          duals->core
              ? discrete::bound_by_paths(berths, found.placements, *duals, work, runtime.stop)
              : discrete::find_duals(berths, found.placements, *duals, runtime.stop);
      found.bound = bound.bound;
      found.ignores_makespan = true;
      found.unused = work - bound.work;
      return found;
    };
    running_ = true;
    return {work, run, [=, this](Findings& found) {
              if (shared_->are_known() && found.unused > 0)
                hopeless_at_ = std::lerp(found.bound, request.incumbent->delay, kHopelessGap);
              if (shared_->are_known() && found.unused <= 0) branching_ *= kGrowth;
              shared_->duals = *duals;
              running_ = false;
            }};
  }

 private:
  // The network grows with the length of the plan.
  double arcs_for(const Incumbent& incumbent) const {
    if (std::exchange(counted_end_, incumbent.end) != incumbent.end)
      arcs_ = discrete::Network::arcs_for(*shared_->berths, incumbent.plan);
    return arcs_;
  }

  const std::shared_ptr<SharedDuals> shared_;
  Work branching_ = kFirstBranching;
  Cost hopeless_at_ = kInfiniteCost;
  bool running_ = false;
  mutable double arcs_ = 0;
  mutable Time counted_end_ = -1;
};

}  // namespace

std::unique_ptr<Method> paths(const Problem& problem, Blackboard& blackboard) {
  const auto shared = blackboard.get<SharedDuals>();
  // The network has at least an arc for each vessel and each time in its stay.
  if (problem.mean_rate() > 0 &&
      problem.size() * problem.mean_duration() < discrete::Network::kMostArcs)
    shared->berths = discrete::Berths::of(problem);
  return shared->berths ? std::make_unique<Paths>(shared) : nullptr;
}

}  // namespace bap::methods
