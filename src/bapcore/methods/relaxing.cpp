#include "methods/relaxing.hpp"

#include <utility>

#include "improve/merge.hpp"
#include "improve/relaxed.hpp"

namespace bap::methods {
namespace {

constexpr double kLeastWeightWithout = 0.04, kLeastWeightWith = 0.15;

struct RelaxedQuay {
  std::optional<Relaxed> view;
  Blackboard blackboard;
  std::shared_ptr<const Incumbent> best, last_seen;  // the second is the real quay's

  void offer(Plan plan) {
    if (!best || view->problem.cost(plan) < view->problem.cost(best->plan))
      best = std::make_shared<Incumbent>(view->problem, std::move(plan));
  }
};

class Relaxing : public Method {
 public:
  Relaxing(std::unique_ptr<Method> inner, std::shared_ptr<RelaxedQuay> quay, Role role,
           double trust)
      : inner_(std::move(inner)),
        quay_(std::move(quay)),
        trust_(trust),
        share_(role == Role::kOpening ? trust : 1) {}

  double weight(const Request& request) const override {
    return trust_ * inner_->weight(relaxed(request));
  }
  Work next_work(const Request& request) const override {
    return inner_->next_work(relaxed(request));
  }

  Task next_task(const Request& request) override {
    const Request own = relaxed(request);
    const Task task = inner_->next_task(own);
    const auto inner = std::make_shared<Findings>();
    const Relaxed& view = *quay_->view;
    const auto run = [=, this, &view](Runtime& runtime) -> Findings {
      runtime.seconds *= share_;
      *inner = task.run(runtime);
      std::optional<Plan> plan = merged(view.problem, own.incumbent->plan, inner->members,
                                        inner->placements, own.others_end);
      if (!plan) return {};
      inner->placements = std::move(*plan);
      inner->members = own.everyone();
      return {request.everyone(),
              view.coupled_plan(*request.problem, inner->placements, runtime.stop)};
    };
    return {task.work, run, [=, this, &view](Findings& found) {
              task.finish(*inner);
              if (!found.members.empty()) quay_->offer(std::move(inner->placements));
              found.ignores_makespan = inner->ignores_makespan;
              found.unused = inner->unused, found.contradicted = inner->contradicted;
              for (const int k : inner->culprits) found.culprits.push_back(view.members[k]);
              const bool with_makespan = request.with_makespan && !inner->ignores_makespan;
              found.bound =
                  view.problem.rules_out_every_plan(inner->bound)
                      ? request.problem->miss_cost
                      : inner->bound + view.delay_constant + with_makespan * view.makespan_constant;
            }};
  }

 private:
  Request relaxed(Request request) const {
    if (std::exchange(quay_->last_seen, request.incumbent) != request.incumbent)
      quay_->offer(quay_->view->plan_of(request.incumbent->plan));
    request.problem = &quay_->view->problem;
    request.incumbent = quay_->best;
    request.most *= share_;
    return request;
  }

  const std::unique_ptr<Method> inner_;
  const std::shared_ptr<RelaxedQuay> quay_;
  const double trust_;  // in its plans
  const double share_;  // of what an opening would get
};

double known_looseness(const Problem& problem, Blackboard& blackboard) {
  struct Known {
    std::optional<double> looseness;
  };
  std::optional<double>& known = blackboard.get<Known>()->looseness;
  if (!known) known = looseness(problem);
  return *known;
}

}  // namespace

std::unique_ptr<Method> relaxing(Maker& make, Role role, Knows knows, const Problem& problem,
                                 Blackboard& blackboard) {
  const Knows needed = problem.moving_cranes  ? Knows::kAllRules
                       : problem.is_coupled() ? Knows::kTraffic
                                              : Knows::kQuay;
  if (knows >= needed) return make(problem, blackboard);
  const auto quay = blackboard.get<RelaxedQuay>();
  if (!quay->view) quay->view.emplace(problem);
  if (quay->view->members.empty()) return nullptr;
  std::unique_ptr<Method> inner =
      relaxing(make, role, knows, quay->view->problem, quay->blackboard);
  if (!inner) return nullptr;
  const double trust = role == Role::kBound ? 1 : weight_without_coupling(problem, blackboard);
  return std::make_unique<Relaxing>(std::move(inner), quay, role, trust);
}

double weight_without_coupling(const Problem& problem, Blackboard& blackboard) {
  return std::lerp(kLeastWeightWithout, 1, known_looseness(problem, blackboard));
}

double weight_with_coupling(const Problem& problem, Blackboard& blackboard) {
  return problem.is_coupled() *
         std::lerp(1, kLeastWeightWith, known_looseness(problem, blackboard));
}

}  // namespace bap::methods
