#include "proof/tariff.hpp"

#include <cmath>

namespace bap::proof {
namespace {

struct TariffTuning {
  double periods_per_stay = 24;  // at most
  int most_periods = 1024;
  double last_size = 0.015;    // steps shrink geometrically to this
  double blend = 0.3;          // the newest excess's share of the average that they follow
  double highest_price = 1e6;  // in typical prices; keeps the sums precise
  Work visit_work = 0.009;     // for one start or period and one resource
  Work cell_work = 0.05;
};
constexpr TariffTuning kTariff;

// Without the cost of a hold, which may be avoided by starting later. Totals also leave out its
// rent, and the calendars; each of these only lowers them.
Cost plain_cost(const Capacity::Way& way, Time start) {
  const Mode& mode = *way.mode;
  return way.distance + mode.fee + mode.waiting_rate * (start - mode.release) +
         mode.tardiness_rate * std::max(0, start - mode.late_after);
}

}  // namespace

Periods::Periods(const Problem& problem, Time end) : origin(problem.vessels[0].release), shift(0) {
  const double stay = problem.mean_duration(),
               span = std::min<double>(end + stay, kNever / 2) - origin;
  while (stay > std::ldexp(kTariff.periods_per_stay, shift) ||
         span > std::ldexp(kTariff.most_periods, shift))
    ++shift;
  count = std::max(0, static_cast<Time>(span) >> shift);
}

Tariff::Tariff(const Capacity& capacity, const Periods& periods)
    : capacity_(&capacity),
      periods_(&periods),
      stride_(periods.count + 2),
      typical_(std::ldexp(capacity.problem().mean_rate() * capacity.problem().width() /
                              capacity.problem().mean_length(),
                          periods.shift)),
      price_(capacity.resources() * stride_),
      worth_(price_),
      supply_(price_),
      income_(stride_),
      rest_(capacity.size() + 1) {
  Time from = periods.origin;
  const auto offer = [&](Time until, Usage supply) {
    for (int period = periods.of(from); until > from && period <= periods.of(until - 1); ++period) {
      for (int r = 0; r < capacity.resources(); ++r) {
        supply_[r * stride_ + period] =
            std::max<double>(supply_[r * stride_ + period], lane(supply, r));
      }
    }
    from = std::max(from, until);
  };
  for (const Stage& shortage : capacity.shortages()) offer(shortage.end, shortage.usage());
  offer(kNever, capacity.supply());
}

double Tariff::worth(Usage amounts, Time time) const {
  const int period = periods_->of(time);
  const double share = (time - periods_->begin(period)) / static_cast<double>(1 << periods_->shift);
  double sum = 0;
  for (int cell = period; amounts; amounts >>= 16, cell += stride_)
    sum += lane(amounts, 0) * (worth_[cell] - share * price_[cell]);
  return sum;
}

Cost Tariff::total(const Capacity::Way& way, Time start) const {
  return plain_cost(way, start) + worth(way.demand, start) -
         worth(way.demand, start + way.mode->duration);
}

Cost Tariff::least_total(int way, Time start) const {
  const Cell& cell = cells_[way * stride_ + periods_->of(start)];
  if (periods_->shift == 0 && start == cell.kink) return std::min(cell.at_kink, cell.later);
  return std::min({total(capacity_->way(way), start),
                   start < cell.kink ? cell.at_kink : kInfiniteCost, cell.later});
}

void Tariff::sum_prices() {
  for (int period = periods_->count - 1; period >= 0; --period) {
    income_[period] = income_[period + 1];
    for (int cell = period; cell < std::ssize(price_); cell += stride_) {
      worth_[cell] = worth_[cell + 1] + price_[cell];
      income_[period] += price_[cell] * supply_[cell];
    }
  }
}

// A total is linear between the starts at which the stay begins or ends with a period, or turns
// late.
void Tariff::fill_tables(int base) {
  cells_.resize(static_cast<std::size_t>(capacity_->ways()) * stride_);
  const Time length = 1 << periods_->shift;
  rest_[cut_] = 0;
  for (int i = cut_ - 1; i >= base; --i) {
    Cost least = kInfiniteCost;
    for (int w = capacity_->first_way(i); w < capacity_->first_way(i + 1); ++w) {
      const Capacity::Way& way = capacity_->way(w);
      const Mode& mode = *way.mode;
      if (mode.release > mode.latest) continue;
      Cost later = kInfiniteCost;
      for (int period = periods_->of(mode.latest); period >= periods_->of(mode.release); --period) {
        const Time begin = periods_->begin(period), first = std::max(begin, mode.release);
        Cell& cell = cells_[w * stride_ + period] = {first, total(way, first), later};
        later = std::min(later, cell.at_kink);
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

Cost Tariff::bound(const Outlook& outlook) const {
  const int near = std::min(outlook.far, cut_);
  Cost sum = rest_[near];
  outlook.for_each_before(near, [&](int i) {
    Cost least = kInfiniteCost;
    for (int w = capacity_->first_way(i); w < capacity_->first_way(i + 1); ++w) {
      if (outlook.starts[w] < kNever) least = std::min(least, least_total(w, outlook.starts[w]));
    }
    sum += least;
  });
  const auto [now, stages] = outlook.profile;
  for (std::size_t k = 0; k < stages.size(); ++k) {
    sum -= worth(stages[k].usage() - (k + 1 < stages.size() ? stages[k + 1].usage() : 0),
                 stages[k].end);
  }
  if (!stages.empty()) sum += worth(stages[0].usage(), now);
  const int period = periods_->of(now);
  const double share = (now - periods_->begin(period)) / static_cast<double>(1 << periods_->shift);
  const double income = income_[period] + share * (income_[period + 1] - income_[period]);
  return capacity_->problem().scale.safe_bound(sum - income, std::abs(sum) + whole_worth_);
}

// Each vessel takes its cheapest start, to the nearest period, and prices follow the excess.
void Tariff::step(const Outlook& outlook, std::span<const double> room, double size, Work& work) {
  const int count = periods_->count, resources = capacity_->resources();
  const Time half = (1 << periods_->shift) / 2;
  std::fill(changes_.begin(), changes_.end(), 0);
  outlook.for_each_before(cut_, [&](int i) {
    Cost least = kInfiniteCost;
    Usage demand = 0;
    int begin = 0, end = 0;
    for (int w = capacity_->first_way(i); w < capacity_->first_way(i + 1); ++w) {
      const Capacity::Way& way = capacity_->way(w);
      const Time earliest = i < outlook.far ? outlook.starts[w] : way.mode->release;
      if (earliest > way.mode->latest || earliest == kNever) continue;
      const int first = periods_->of(earliest + half),
                last = std::max(first, periods_->of(way.mode->latest));
      const int stay = (way.mode->duration + half) >> periods_->shift;
      int period = first;
      for (Cost cost; period <= last && (cost = plain_cost(way, periods_->begin(period))) < least;
           ++period) {
        const int until = std::min(period + stay, count);
        for (int r = 0; r < resources; ++r)
          cost +=
              lane(way.demand, r) * (worth_[r * stride_ + period] - worth_[r * stride_ + until]);
        if (cost < least) least = cost, demand = way.demand, begin = period, end = until;
      }
      work += kTariff.visit_work * (resources + 1) * (period - first + 3);
    }
    for (int r = 0; r < resources; ++r) {
      changes_[r * stride_ + begin] += lane(demand, r);
      changes_[r * stride_ + end] -= lane(demand, r);
    }
  });
  const int first = periods_->of(outlook.profile.now);
  for (int r = 0; r < resources; ++r) {
    const double supply = std::max(1, lane(capacity_->supply(), r)), unit = typical_ / supply;
    double used = 0;
    for (int cell = r * stride_ + first; cell < r * stride_ + count; ++cell) {
      excess_[cell] += kTariff.blend * ((used += changes_[cell]) - room[cell] - excess_[cell]);
      price_[cell] =
          std::clamp(price_[cell] + size / supply * (unit + price_[cell]) * excess_[cell], 0.0,
                     kTariff.highest_price * unit);
    }
  }
  work += 3 * kTariff.visit_work * resources * (count - first);
  sum_prices();
}

Work Tariff::tune(const Outlook& outlook, int cut, int base, int steps, double first_size) {
  cut_ = cut;
  excess_.assign(price_.size(), 0);
  changes_.resize(price_.size());
  std::vector<double> room = supply_;
  const Time half = (1 << periods_->shift) / 2;
  int period = periods_->of(outlook.profile.now);
  for (const Stage& stage : outlook.profile.stages) {
    for (; period < periods_->of(stage.end + half); ++period) {
      for (int r = 0; r < capacity_->resources(); ++r)
        room[r * stride_ + period] -= lane(stage.usage(), r);
    }
  }
  Work work = kTariff.cell_work * (capacity_->first_way(cut) - capacity_->first_way(base)) *
              (stride_ - period);
  for (int k = 0; k < steps; ++k)
    step(outlook, room,
         first_size * std::pow(kTariff.last_size / first_size, static_cast<double>(k) / steps),
         work);
  fill_tables(base);
  whole_worth_ = worth(capacity_->supply(), periods_->origin);
  return work;
}

}  // namespace bap::proof
