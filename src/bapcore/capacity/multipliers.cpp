#include "capacity/multipliers.hpp"

#include "support/inline.hpp"

#include <cmath>
#include <utility>

namespace bap::capacity {
namespace {

struct SubgradientTuning {
  double periods_per_stay = 24;  // at most
  int most_periods = 1024;
  double last_size = 0.015;    // steps shrink geometrically to this
  double blend = 0.3;          // the newest excess's share of the average that they follow
  double highest_price = 1e6;  // in typical prices; keeps the sums precise
  Work visit_work = 0.009;     // for one start or period and one resource
  Work cell_work = 0.05;
};
constexpr SubgradientTuning kSubgradient;

// Without the cost of a hold, which may be avoided by starting later. Totals also leave out its
// rent, and the calendars; each of these only lowers them.
Cost plain_cost(const Resources::Way& way, Time start) {
  const Mode& mode = *way.mode;
  return way.distance + mode.fee + mode.waiting_rate * (start - mode.release) +
         mode.tardiness_rate * std::max(0, start - mode.late_after);
}

}  // namespace

Periods::Periods(const Problem& problem, Time end) : origin(problem.vessels[0].release), shift(0) {
  const double stay = problem.mean_duration(),
               span = std::min<double>(end + stay, kNever / 2) - origin;
  while (stay > std::ldexp(kSubgradient.periods_per_stay, shift) ||
         span > std::ldexp(kSubgradient.most_periods, shift))
    ++shift;
  count = std::max(0, static_cast<Time>(span) >> shift);
}

Multipliers::Multipliers(const Resources& resources, const Periods& periods)
    : resources_(&resources),
      periods_(&periods),
      stride_(periods.count + 2),
      typical_(std::ldexp(resources.problem().mean_rate() * resources.problem().width() /
                              resources.problem().mean_length(),
                          periods.shift)),
      price_(resources.kinds() * stride_),
      worth_(price_),
      supply_(price_),
      income_(stride_),
      rest_(resources.size() + 1) {
  Time from = periods.origin;
  const auto offer = [&](Time until, Usage supply) {
    for (int period = periods.of(from); until > from && period <= periods.of(until - 1); ++period) {
      for (int r = 0; r < resources.kinds(); ++r) {
        supply_[r * stride_ + period] =
            std::max<double>(supply_[r * stride_ + period], lane(supply, r));
      }
    }
    from = std::max(from, until);
  };
  for (const Stage& shortage : resources.shortages()) offer(shortage.end, shortage.usage());
  offer(kNever, resources.supply());
}

BAP_INLINE double Multipliers::worth(Usage amounts, Time time) const {
  const int period = periods_->of(time);
  if (periods_->shift == 0) {
    double sum = 0;
    for (int cell = period; amounts; amounts >>= 16, cell += stride_)
      sum += lane(amounts, 0) * worth_[cell];
    return sum;
  }
  const double share = (time - periods_->begin(period)) / static_cast<double>(1 << periods_->shift);
  double sum = 0;
  for (int cell = period; amounts; amounts >>= 16, cell += stride_)
    sum += lane(amounts, 0) * (worth_[cell] - share * price_[cell]);
  return sum;
}

Cost Multipliers::total(const Resources::Way& way, Time start) const {
  return plain_cost(way, start) + worth(way.demand, start) -
         worth(way.demand, start + way.mode->duration);
}

Cost Multipliers::least_total(int way, Time start) const {
  const Cell& cell = cells_[way * stride_ + periods_->of(start)];
  if (periods_->shift == 0 && start == cell.kink) return std::min(cell.at_kink, cell.later);
  return std::min({total(resources_->way(way), start),
                   start < cell.kink ? cell.at_kink : kInfiniteCost, cell.later});
}

void Multipliers::sum_prices() {
  std::ranges::fill(income_, 0);
  for (int row = 0; row < std::ssize(price_); row += stride_) {
    double worth = 0, income = 0;
    for (int period = periods_->count - 1; period >= 0; --period) {
      worth_[row + period] = worth += price_[row + period];
      income_[period] += income += price_[row + period] * supply_[row + period];
    }
  }
}

// A total is linear between the starts at which the stay begins or ends with a period, or turns
// late.
void Multipliers::fill_tables(int base) {
  cells_.resize(static_cast<std::size_t>(resources_->ways()) * stride_);
  totals_.resize(cells_.size());
  const Time length = 1 << periods_->shift;
  rest_[cut_] = 0;
  for (int i = cut_ - 1; i >= base; --i) {
    Cost least = kInfiniteCost;
    for (int w = resources_->first_way(i); w < resources_->first_way(i + 1); ++w) {
      const Resources::Way& way = resources_->way(w);
      const Mode& mode = *way.mode;
      if (mode.release > mode.latest) continue;
      Cost later = kInfiniteCost;
      for (int period = periods_->of(mode.latest); period >= periods_->of(mode.release); --period) {
        const Time begin = periods_->begin(period), first = std::max(begin, mode.release);
        Cell& cell = cells_[w * stride_ + period] = {first, total(way, first), later};
        totals_[w * stride_ + period] = later = std::min(later, cell.at_kink);
        const Time beyond = period < periods_->count ? begin + length : first;
        for (const Time kink :
             {begin + (-mode.duration & (length - 1)), mode.late_after, mode.latest}) {
          if (kink <= first || kink >= beyond || kink > mode.latest) continue;
          cell.at_kink =
              cell.kink == first ? total(way, kink) : std::min(cell.at_kink, total(way, kink));
          cell.kink = std::max(cell.kink, kink);
          later = std::min(later, cell.at_kink);
        }
      }
      least = std::min(least, later);
    }
    rest_[i] = rest_[i + 1] + least;
  }
}

BAP_INLINE double Multipliers::income(Time time) const {
  const int period = periods_->of(time);
  const double share = (time - periods_->begin(period)) / static_cast<double>(1 << periods_->shift);
  return income_[period] + share * (income_[period + 1] - income_[period]);
}

// For an open vessel before the heads' `far`.
BAP_INLINE Cost Multipliers::least_total_of(const Heads& heads, int i) const {
  Cost least = kInfiniteCost;
  for (int w = resources_->first_way(i); w < resources_->first_way(i + 1); ++w) {
    if (heads.starts[w] < kNever) least = std::min(least, least_total(w, heads.starts[w]));
  }
  return least;
}

Cost Multipliers::bound(const Heads& heads) const {
  const int near = std::min(heads.far, cut_);
  Cost sum = rest_[near];
  // With one way for each vessel and a period for each time, a total is in the table.
  const bool is_tabled = periods_->shift == 0 && !resources_->plain_vessels().empty();
  heads.for_each_before(is_tabled ? near : 0, [&](int i) {
    const int time = heads.starts[i] - periods_->origin;
    sum += time < periods_->count ? totals_[i * stride_ + time] : least_total(i, heads.starts[i]);
  });
  heads.for_each_before(is_tabled ? 0 : near, [&](int i) { sum += least_total_of(heads, i); });
  const auto [now, stages] = heads.profile;
  for (std::size_t k = 0; k < stages.size(); ++k) {
    sum -= worth(stages[k].usage() - (k + 1 < stages.size() ? stages[k + 1].usage() : 0),
                 stages[k].end);
  }
  if (!stages.empty()) sum += worth(stages[0].usage(), now);
  return resources_->problem().scale.safe_bound(sum - income(now), std::abs(sum) + whole_worth_);
}

Cost Multipliers::rise(const Heads& heads, int way, Time start) const {
  const Resources::Way& own = resources_->way(way);
  const int i = own.vessel;
  const Cost paid = total(own, start);
  Cost sum = paid - (i < heads.far ? least_total_of(heads, i) : rest_[i] - rest_[i + 1]);
  Time time = heads.profile.now;
  if (start > time) sum += income(time) - income(start);
  for (auto stage = heads.profile.stages.begin();
       stage != heads.profile.stages.end() && time < start; ++stage) {
    const Time from = std::exchange(time, std::min(start, stage->end));
    sum -= worth(stage->usage(), from) - worth(stage->usage(), time);
  }
  return resources_->problem().scale.safe_bound(sum, paid + rest_[i] + whole_worth_);
}

// Each vessel takes its cheapest start, to the nearest period, and prices follow the excess.
void Multipliers::step(const Heads& heads, std::span<const double> room, double size, Work& work) {
  const int count = periods_->count, kinds = resources_->kinds();
  const Time half = (1 << periods_->shift) / 2;
  std::fill(changes_.begin(), changes_.end(), 0);
  heads.for_each_before(cut_, [&](int i) {
    Cost least = kInfiniteCost;
    Usage demand = 0;
    int begin = 0, end = 0;
    for (int w = resources_->first_way(i); w < resources_->first_way(i + 1); ++w) {
      const Resources::Way& way = resources_->way(w);
      const Time earliest = i < heads.far ? heads.starts[w] : way.mode->release;
      if (earliest > way.mode->latest || earliest == kNever) continue;
      const int first = periods_->of(earliest + half),
                last = std::max(first, periods_->of(way.mode->latest));
      const int stay = (way.mode->duration + half) >> periods_->shift;
      int period = first;
      for (Cost cost; period <= last && (cost = plain_cost(way, periods_->begin(period))) < least;
           ++period) {
        const int until = std::min(period + stay, count);
        for (int r = 0; r < kinds; ++r)
          cost +=
              lane(way.demand, r) * (worth_[r * stride_ + period] - worth_[r * stride_ + until]);
        if (cost < least) least = cost, demand = way.demand, begin = period, end = until;
      }
      work += kSubgradient.visit_work * (kinds + 1) * (period - first + 3);
    }
    for (int r = 0; r < kinds; ++r) {
      changes_[r * stride_ + begin] += lane(demand, r);
      changes_[r * stride_ + end] -= lane(demand, r);
    }
  });
  const int first = periods_->of(heads.profile.now);
  for (int r = 0; r < kinds; ++r) {
    const double supply = std::max(1, lane(resources_->supply(), r)), unit = typical_ / supply;
    double used = 0;
    for (int cell = r * stride_ + first; cell < r * stride_ + count; ++cell) {
      excess_[cell] += kSubgradient.blend * ((used += changes_[cell]) - room[cell] - excess_[cell]);
      price_[cell] =
          std::clamp(price_[cell] + size / supply * (unit + price_[cell]) * excess_[cell], 0.0,
                     kSubgradient.highest_price * unit);
    }
  }
  work += 3 * kSubgradient.visit_work * kinds * (count - first);
  sum_prices();
}

Work Multipliers::tune(const Heads& heads, int cut, int base, int steps, double first_size) {
  cut_ = cut;
  excess_.assign(price_.size(), 0);
  changes_.resize(price_.size());
  std::vector<double> room = supply_;
  const Time half = (1 << periods_->shift) / 2;
  int period = periods_->of(heads.profile.now);
  for (const Stage& stage : heads.profile.stages) {
    for (; period < periods_->of(stage.end + half); ++period) {
      for (int r = 0; r < resources_->kinds(); ++r)
        room[r * stride_ + period] -= lane(stage.usage(), r);
    }
  }
  Work work = kSubgradient.cell_work * (resources_->first_way(cut) - resources_->first_way(base)) *
              (stride_ - period);
  const double shrinking = std::pow(kSubgradient.last_size / first_size, 1.0 / steps);
  for (double size = first_size; steps > 0; --steps, size *= shrinking)
    step(heads, room, size, work);
  fill_tables(base);
  whole_worth_ = worth(resources_->supply(), periods_->origin);
  return work;
}

}  // namespace bap::capacity
