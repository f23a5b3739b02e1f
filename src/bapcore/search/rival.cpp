#include "search/rival.hpp"

namespace bap {
namespace {

struct RivalTuning {
  // A search has stalled once it has gone without a gain for as long as its last one took.
  Work least_patience = 8;  // and for this times the vessels squared, which is nearly a dive
  double chance = 0.9;      // that a task is then the rival's
};
constexpr RivalTuning kRival;

}  // namespace

void Rival::claim(Task& task, Work now) {
  const Problem& problem = task.window.problem;
  const Work patience = kRival.least_patience * problem.size() * problem.size();
  const auto has_stalled = [&](const Gain& last, Work born) {
    return now - last.at > std::max(patience, last.at - born);
  };
  if (const Cost cost = problem.cost(task.window.plan); cost < incumbent_.cost) {
    incumbent_ = {cost, now};
    born_ = 0;
  }
  if (!has_stalled(incumbent_, 0) || task.random.unit() > kRival.chance) return;
  if (born_ == 0 || has_stalled(own_, born_)) {
    own_ = {kInfiniteCost, born_ = now};
    plan_.clear();
  }
  task.rival_born = born_;
  task.afresh = plan_.empty();
  if (!task.afresh) task.window.plan = plan_;
}

void Rival::accept(const Task& task, Work now) {
  if (born_ == 0 || task.rival_born != born_) return;
  if (const Cost cost = task.window.problem.cost(task.window.plan); cost < own_.cost) {
    own_ = {cost, now};
    plan_ = task.window.plan;
  }
}

}  // namespace bap
