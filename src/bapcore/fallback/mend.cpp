#include "fallback/mend.hpp"

#include <utility>

#include "discrete/lbfgs.hpp"
#include "discrete/tree.hpp"

namespace bap::discrete {
namespace {

// Heat and reach are shares of what it costs one vessel to wait one stay.
struct MendTuning {
  double period_chance = 0.5;  // that a part is a period, not some groups
  double shift = 0.1;          // in mean stays: how far the vessels after a period may move
  double reach = 0.4;          // the largest reduced cost of an arc that it considers
  double heat = 0.01;          // of the smoothed paths that adapt the multipliers to a part
  int soft_steps = 40;
  Work branching_work = 300;  // for each vessel of a part
  double growth = 1.06, shrinkage = 0.88;
};
constexpr MendTuning kMend;

// These two give the arcs for a part of about so many vessels.
Network by_group(const Berths& berths, const Plan& plan, const Network& core, int count,
                 Random& random) {
  const int size = static_cast<int>(plan.size());
  std::vector<int> own(size);
  for (int i = 0; i < size; ++i) own[i] = berths.group_at(plan[i].position);
  std::vector<char> chosen(berths.groups().size());
  while (count > 0) {
    const int group = own[random.below(size)];
    if (!std::exchange(chosen[group], true))
      count -= static_cast<int>(std::count(own.begin(), own.end(), group));
  }
  return core.only([&](int a) {
    const Arc& arc = core.arcs()[a];
    if (core.is_way_out(arc)) return false;
    return chosen[own[arc.vessel]]
               ? chosen[arc.group] != 0
               : arc.group == own[arc.vessel] && arc.start == plan[arc.vessel].start;
  });
}

Network by_period(const Berths& berths, const Plan& plan, const Network& core, int count,
                  Random& random) {
  const int size = static_cast<int>(plan.size());
  const std::vector<int> order = order_by_start(plan);
  const int first = std::clamp(random.below(size) - count / 2, 0, size - count);
  std::vector<int> own(size);
  for (int k = 0; k < size; ++k)
    own[order[k]] = k >= first && k < first + count ? -1 : berths.group_at(plan[order[k]].position);
  const Time begin = plan[order[first]].start;
  const double shift = kMend.shift * berths.problem().mean_duration();
  return core.only([&](int a) {
    const Arc& arc = core.arcs()[a];
    if (own[arc.vessel] < 0) return !core.is_way_out(arc);
    const Time start = plan[arc.vessel].start;
    return arc.group == own[arc.vessel] &&
           std::abs(arc.start - start) <= (start < begin ? 0 : shift);
  });
}

}  // namespace

Plan mend(const Berths& berths, Plan plan, const Duals& duals, MendSizes& sizes, Work work,
          Random& random, Stop& stop) {
  const Problem& problem = berths.problem();
  const double temperature = kMend.heat * problem.mean_rate() * problem.mean_duration();
  const Network near = Network(*duals.core)
                           .near(duals.multipliers,
                                 kMend.reach * problem.mean_rate() * problem.mean_duration(), plan);
  work -= 2 * duals.core->copy_work();
  do {
    const bool in_time = random.unit() < kMend.period_chance;
    double& share = in_time ? sizes.by_period : sizes.by_group;
    const int count = std::clamp(static_cast<int>(share * problem.size()), 1, problem.size());
    const Network core = near.with(berths, plan);
    Network part = (in_time ? by_period : by_group)(berths, plan, core, count, random);
    Estimate estimate{duals.multipliers, 0, {}};
    work -= core.copy_work() + Lbfgs().run(part, estimate, temperature, kMend.soft_steps, stop);
    const Branching outcome =
        branch_on(berths, plan, std::move(part), std::move(estimate.multipliers),
                  kMend.branching_work * count, stop);
    work -= outcome.work;
    share = std::min(1.0, share * (outcome.finished ? kMend.growth : kMend.shrinkage));
  } while (work > 0 && !stop.due());
  return plan;
}

}  // namespace bap::discrete
