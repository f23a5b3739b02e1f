#include "improve/subproblem.hpp"

namespace bap {
namespace {

// A successor starts before a member would leave if that one stayed longer by a share of its stay.
struct SubproblemTuning {
  double overstay = 0.5;     // that share
  int most_successors = 40;  // later ones are ignored
  int most_obstacles = 100;  // the same when all of them are wanted
};
constexpr SubproblemTuning kSubproblem;

}  // namespace

Problem problem_from(const Problem& whole, std::span<const int> members, Time begin,
                     std::span<const Box> taken) {
  Problem problem = whole.restricted_to(members);
  problem.obstacles.insert(problem.obstacles.end(), taken.begin(), taken.end());
  std::erase_if(problem.obstacles, [&](const Box& box) { return box.end <= begin; });
  for (Vessel& vessel : problem.vessels) vessel.postpone(begin);
  problem.makespan_floor = std::max(problem.makespan_floor, problem.earliest_end());
  return problem;
}

Subproblem cut_subproblem(const Problem& whole, const Plan& plan, std::span<const int> by_start,
                          int first, int count, Successors successors) {
  const auto box = [&](int place) {
    return whole.vessels[by_start[place]].box(plan[by_start[place]]);
  };
  const Time begin = first > 0 ? box(first).begin : 0;
  Time outside_end = 0, reach = 0;
  std::vector<Box> taken;
  Subproblem subproblem;
  for (int place = 0; place < whole.size(); ++place) {
    const Box b = box(place);
    const bool inside = place >= first && place < first + count;
    const bool near = successors == Successors::kAllObstacles
                          ? place < first + count + kSubproblem.most_obstacles
                          : b.begin < reach && place < first + count + kSubproblem.most_successors;
    const bool follows = place >= first + count && near;
    if (inside)
      reach = std::max(reach, b.end + static_cast<Time>((b.end - b.begin) * kSubproblem.overstay));
    if (inside || (follows && successors == Successors::kKeepLast)) {
      subproblem.members.push_back(by_start[place]);
      subproblem.keep_last += follows;
    } else {
      outside_end = std::max(outside_end, b.end);
      if (follows || (place < first && b.end > begin)) taken.push_back(b);
    }
  }
  subproblem.problem = problem_from(whole, subproblem.members, begin, taken);
  const int unseen = first + count + kSubproblem.most_obstacles;
  subproblem.problem.couple_to_others(whole, subproblem.members, plan,
                                      unseen < whole.size() ? box(unseen).begin : kNever);
  subproblem.problem.makespan_floor = std::max(subproblem.problem.makespan_floor, outside_end);
  subproblem.plan = gather(plan, subproblem.members);
  return subproblem;
}

}  // namespace bap
