#include "proof/prospect.hpp"

#include <cmath>
#include <utility>

namespace bap::proof {
namespace {

struct ProspectTuning {
  int first_steps = 150;  // for prices from nothing
  double first_size = 0.7;
  int later_steps = 60;  // for those that start from another tariff's
  double later_size = 0.25;
  double same_cut_chance = 0.4;  // as that tariff's
  double no_cut_chance = 0.15;
  double cut_skew = 1.5;    // the more, the likelier a near cut
  Work judging_work = 0.3;  // for one tariff and one outlook
};
constexpr ProspectTuning kProspect;

}  // namespace

Prospect::Prospect(const Capacity& capacity, const Periods& periods, std::span<const Cost> tails)
    : capacity_(capacity), periods_(periods), tails_(tails), areas_(capacity.size()) {
  for (auto& areas : areas_) areas.fill(kInfiniteCost);
  for (int w = 0; w < capacity.ways(); ++w) {
    const Capacity::Way& way = capacity.way(w);
    for (int r = 0; r < capacity.resources(); ++r) {
      double& area = areas_[way.vessel][r];
      area = std::min(area, static_cast<double>(lane(way.demand, r)) * way.mode->duration);
    }
  }
}

// All that is left must be done at the full supply, at best. The areas are whole numbers below
// 2^53, so rounding cannot lift the end past the next whole time.
Cost Prospect::makespan_cost(const Outlook& outlook) const {
  const Problem& problem = capacity_.problem();
  if (problem.makespan_rate == 0) return 0;
  double end = outlook.end;
  for (int r = 0; r < capacity_.resources() && outlook.open; ++r) {
    double area = 0;
    outlook.for_each_before(capacity_.size(), [&](int i) { area += areas_[i][r]; });
    for (Time time = outlook.profile.now; const Stage& stage : outlook.profile.stages) {
      area += static_cast<double>(lane(stage.usage(), r)) *
              (stage.end - std::exchange(time, stage.end));
    }
    end = std::max(end, outlook.profile.now + area / std::max(1, lane(capacity_.supply(), r)));
  }
  return problem.makespan_rate * std::max(0.0, end - problem.makespan_floor);
}

// A tail counts only if none of its vessels has started. Its bound has the makespan in it, so the
// two are never added.
Cost Prospect::by_tails(const Outlook& outlook, Cost makespan) const {
  Cost delays = 0, best = 0;
  outlook.for_each_before(outlook.far, [&](int i) {
    if (i >= outlook.fresh) best = std::max(best, delays + tails_[i]);
    delays += outlook.costs[i];
  });
  return std::max(best, delays + std::max(makespan, tails_[outlook.far]));
}

Cost Prospect::by_tariff(const Tariff& tariff, const Outlook& outlook, Cost makespan) const {
  return tariff.cut() < outlook.fresh
             ? 0
             : tariff.bound(outlook) + std::max(makespan, tails_[tariff.cut()]);
}

Cost Prospect::of(const Outlook& outlook, Cost enough) const {
  const Cost makespan = makespan_cost(outlook);
  Cost best = by_tails(outlook, makespan);
  for (const Tariff& tariff : tariffs_) {
    if (best > enough) break;
    best = std::max(best, by_tariff(tariff, outlook, makespan));
  }
  return best;
}

int Prospect::draw_cut(const Outlook& outlook, Random& random) const {
  const int first = std::min(outlook.fresh + 1, capacity_.size());
  if (random.unit() < kProspect.no_cut_chance) return capacity_.size();
  return first +
         static_cast<int>((capacity_.size() - first) * std::pow(random.unit(), kProspect.cut_skew));
}

Work Prospect::adapt(std::span<const Outlook> sample, int base, int tunings, int most_kept,
                     Random& random) {
  if (capacity_.problem().mean_rate() == 0) return 0;
  Work work = 0;
  std::vector<Cost> makespans, reached;
  for (const Outlook& outlook : sample) {
    makespans.push_back(makespan_cost(outlook));
    reached.push_back(by_tails(outlook, makespans.back()));
  }
  for (int k = 0; k < tunings; ++k) {
    const Outlook& outlook = sample[random.below(static_cast<int>(sample.size()))];
    if (tariffs_.empty()) {
      work +=
          tariffs_.emplace_back(capacity_, periods_)
              .tune(outlook, capacity_.size(), base, kProspect.first_steps, kProspect.first_size);
      continue;
    }
    Tariff tariff = tariffs_[random.below(1 + random.below(tariffs()))];
    const bool same_cut = tariff.cut() > outlook.fresh && random.unit() < kProspect.same_cut_chance;
    work += tariff.tune(outlook, same_cut ? tariff.cut() : draw_cut(outlook, random), base,
                        kProspect.later_steps, kProspect.later_size);
    tariffs_.push_back(std::move(tariff));
  }

  std::vector<std::vector<Cost>> bounds(tariffs_.size());
  for (std::size_t t = 0; t < tariffs_.size(); ++t) {
    for (std::size_t k = 0; k < sample.size(); ++k)
      bounds[t].push_back(by_tariff(tariffs_[t], sample[k], makespans[k]));
  }
  const auto gain = [&](int t) {
    double added = 0, own = 0;
    for (std::size_t k = 0; k < sample.size(); ++k)
      added += std::max(0.0, bounds[t][k] - reached[k]), own += bounds[t][k];
    return std::pair(added, own);
  };
  std::vector<int> left = order_by(tariffs_.size(), std::identity{});
  std::vector<Tariff> kept;
  while (!left.empty() && std::ssize(kept) < most_kept) {
    const auto best =
        std::max_element(left.begin(), left.end(), [&](int a, int b) { return gain(a) < gain(b); });
    if (gain(*best).first == 0 && !kept.empty()) break;
    for (std::size_t k = 0; k < sample.size(); ++k)
      reached[k] = std::max(reached[k], bounds[*best][k]);
    kept.push_back(std::move(tariffs_[*best]));
    left.erase(best);
  }
  work += kProspect.judging_work * static_cast<double>(bounds.size() * sample.size());
  tariffs_ = std::move(kept);
  return work;
}

}  // namespace bap::proof
