#include "capacity/completion_bound.hpp"

#include <cmath>
#include <utility>

namespace bap::capacity {
namespace {

struct CompletionTuning {
  int first_steps = 150;     // for prices from nothing
  int steps_per_vessel = 6;  // but no more than this
  double first_size = 0.7;
  int later_steps = 60;  // for those that start from another set of multipliers's
  double later_size = 0.25;
  double same_cut_chance = 0.4;  // as that set of multipliers's
  double no_cut_chance = 0.15;
  double cut_skew = 1.5;    // the more, the likelier a near cut
  Work judging_work = 0.3;  // for one set of multipliers and one set of heads
};
constexpr CompletionTuning kCompletion;

}  // namespace

CompletionBound::CompletionBound(const Resources& resources, const Periods& periods,
                                 std::span<const Cost> tails)
    : resources_(resources), periods_(periods), tails_(tails), areas_(resources.size()) {
  for (auto& areas : areas_) areas.fill(kInfiniteCost);
  for (int w = 0; w < resources.ways(); ++w) {
    const Resources::Way& way = resources.way(w);
    for (int r = 0; r < resources.kinds(); ++r) {
      double& area = areas_[way.vessel][r];
      area = std::min(area, static_cast<double>(lane(way.demand, r)) * way.mode->duration);
    }
  }
}

// All that is left must be done at the full supply, at best. The areas are whole numbers below
// 2^53, so rounding cannot lift the end past the next whole time.
Cost CompletionBound::makespan_cost(const Heads& heads) const {
  const Problem& problem = resources_.problem();
  if (problem.makespan_rate == 0) return 0;
  double end = heads.end;
  for (int r = 0; r < resources_.kinds() && heads.open; ++r) {
    double area = 0;
    heads.for_each_before(resources_.size(), [&](int i) { area += areas_[i][r]; });
    for (Time time = heads.profile.now; const Stage& stage : heads.profile.stages) {
      area += static_cast<double>(lane(stage.usage(), r)) *
              (stage.end - std::exchange(time, stage.end));
    }
    end = std::max(end, heads.profile.now + area / std::max(1, lane(resources_.supply(), r)));
  }
  return problem.makespan_rate * std::max(0.0, end - problem.makespan_floor);
}

// A tail counts only if none of its vessels has started. Its bound has the makespan in it, so the
// two are never added.
Cost CompletionBound::by_tails(const Heads& heads, Cost makespan) const {
  Cost delays = 0, best = 0;
  heads.for_each_before(heads.far, [&](int i) {
    if (i >= heads.fresh) best = std::max(best, delays + tails_[i]);
    delays += heads.costs[i];
  });
  return std::max(best, delays + std::max(makespan, tails_[heads.far]));
}

Cost CompletionBound::by_multipliers(const Multipliers& multipliers, const Heads& heads,
                                     Cost makespan) const {
  return multipliers.cut() < heads.fresh
             ? 0
             : multipliers.bound(heads) + std::max(makespan, tails_[multipliers.cut()]);
}

Cost CompletionBound::of(const Heads& heads, Cost enough) const {
  const Cost makespan = makespan_cost(heads);
  Cost best = by_tails(heads, makespan);
  for (const Multipliers& multipliers : multiplier_sets_) {
    if (best > enough) break;
    best = std::max(best, by_multipliers(multipliers, heads, makespan));
  }
  return best;
}

std::pair<const Multipliers*, Cost> CompletionBound::best_multipliers(const Heads& heads) const {
  std::pair<const Multipliers*, Cost> best{nullptr, 0};
  const Cost makespan = makespan_cost(heads);
  for (const Multipliers& own : multiplier_sets_) {
    if (const Cost bound = by_multipliers(own, heads, makespan); bound > best.second)
      best = {&own, bound};
  }
  return best;
}

int CompletionBound::draw_cut(const Heads& heads, Random& random) const {
  const int first = std::min(heads.fresh + 1, resources_.size());
  if (random.unit() < kCompletion.no_cut_chance) return resources_.size();
  return first + static_cast<int>((resources_.size() - first) *
                                  std::pow(random.unit(), kCompletion.cut_skew));
}

Work CompletionBound::adapt(std::span<const Heads> sample, int base, int tunings, int most_kept,
                            Random& random) {
  if (resources_.problem().mean_rate() == 0) return 0;
  Work work = 0;
  std::vector<Cost> makespans, reached;
  for (const Heads& heads : sample) {
    makespans.push_back(makespan_cost(heads));
    reached.push_back(by_tails(heads, makespans.back()));
  }
  for (int k = 0; k < tunings; ++k) {
    const Heads& heads = sample[random.below(static_cast<int>(sample.size()))];
    if (multiplier_sets_.empty()) {
      work += multiplier_sets_.emplace_back(resources_, periods_)
                  .tune(heads, resources_.size(), base,
                        std::min(kCompletion.first_steps,
                                 kCompletion.steps_per_vessel * (resources_.size() - base)),
                        kCompletion.first_size);
      continue;
    }
    Multipliers multipliers = multiplier_sets_[random.below(1 + random.below(multiplier_sets()))];
    const bool same_cut =
        multipliers.cut() > heads.fresh && random.unit() < kCompletion.same_cut_chance;
    work += multipliers.tune(heads, same_cut ? multipliers.cut() : draw_cut(heads, random), base,
                             kCompletion.later_steps, kCompletion.later_size);
    multiplier_sets_.push_back(std::move(multipliers));
  }

  std::vector<std::vector<Cost>> bounds(multiplier_sets_.size());
  for (std::size_t t = 0; t < multiplier_sets_.size(); ++t) {
    for (std::size_t k = 0; k < sample.size(); ++k)
      bounds[t].push_back(by_multipliers(multiplier_sets_[t], sample[k], makespans[k]));
  }
  const auto gain = [&](int t) {
    double added = 0, own = 0;
    for (std::size_t k = 0; k < sample.size(); ++k)
      added += std::max(0.0, bounds[t][k] - reached[k]), own += bounds[t][k];
    return std::pair(added, own);
  };
  std::vector<int> left = order_by(multiplier_sets_.size(), std::identity{});
  std::vector<Multipliers> kept;
  while (!left.empty() && std::ssize(kept) < most_kept) {
    const auto best =
        std::max_element(left.begin(), left.end(), [&](int a, int b) { return gain(a) < gain(b); });
    if (gain(*best).first == 0 && !kept.empty()) break;
    for (std::size_t k = 0; k < sample.size(); ++k)
      reached[k] = std::max(reached[k], bounds[*best][k]);
    kept.push_back(std::move(multiplier_sets_[*best]));
    left.erase(best);
  }
  work += kCompletion.judging_work * static_cast<double>(bounds.size() * sample.size());
  multiplier_sets_ = std::move(kept);
  return work;
}

}  // namespace bap::capacity
