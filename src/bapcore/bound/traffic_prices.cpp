#include "bound/traffic_prices.hpp"

#include <cmath>
#include <set>

namespace bap {
namespace {

struct TrafficTuning {
  double wanted_steps = 250;  // the periods are made long enough for so many
  int most_cells = 1 << 19;
  int most_links = 200;                       // leaving the rest out only weakens the bound
  double first_size = 0.5, last_size = 0.01;  // steps shrink geometrically
  double blend = 0.25;                        // the newest subgradient's share of the average
  double highest_price = 1e6;                 // in typical prices; keeps the sums precise
  Work visit_work = 0.007;                    // for one period of one vessel's use, or one cell
};
constexpr TrafficTuning kTraffic;

std::int64_t floor_div(std::int64_t value, std::int64_t divisor) {
  return value / divisor - (value % divisor < 0);
}

// The runs of the axis that vessels can lie in: each a berth, or a quay.
std::vector<Stretch> places_of(const Problem& problem) {
  std::set<std::pair<Position, Position>> reaches;
  for (const Vessel& vessel : problem.vessels) {
    for (const Mode& mode : vessel.modes) {
      for (const auto [first, last] : mode.stretches) reaches.emplace(first, last + mode.length);
    }
  }
  std::vector<Stretch> places;
  for (const auto& [low, high] : reaches) {
    if (places.empty() || low > places.back().last) places.push_back({low, low});
    places.back().last = std::max(places.back().last, high - 1);
  }
  return places;
}

class TrafficPrices {
 public:
  TrafficPrices(const Problem& problem, const Plan& plan, Work work)
      : problem_(problem), places_(places_of(problem)) {
    const Time reach = problem.coupling->reach;
    Time first = kNever;
    for (const Vessel& vessel : problem.vessels) first = std::min(first, vessel.release);
    const Time span = problem.end(plan) - first + 2 * reach + 1;
    rows_ = static_cast<int>(problem.coupling->resources.size() + places_.size());
    first_link_ = rows_;
    rows_ += std::min<int>(problem.links.size(), kTraffic.most_links);
    choose_period(plan, span, work);
    origin_ = static_cast<Time>(floor_div(first - reach, period_) * period_);
    periods_ = span / period_ + 2;
    for (int i = 0; i < problem.size(); ++i) add_options(problem.vessels[i]);
    firsts_.push_back(static_cast<int>(options_.size()));
    fill_capacities();
    add_links();
    for (auto* cells : {&price_, &excess_}) cells->resize(capacity_.size());
    for (auto* sums : {&paid_, &load_}) sums->resize(rows_ * (periods_ + 1));
    chosen_.assign(problem.size(), {-1, 0, 0});
  }

  Cost run(Cost target, Work work, Stop& stop) {
    Cost best = 0;
    while (work_ < work && best < target) {
      const std::optional<Cost> value = evaluate(stop);
      if (!value) break;
      best = std::max(best, problem_.scale.round_bound(*value));
      take_step(kTraffic.first_size *
                std::pow(kTraffic.last_size / kTraffic.first_size, std::min(1.0, work_ / work)));
    }
    return best;
  }

 private:
  // With its event in period k, a vessel is sure to cover the moments from k + from up to k + to.
  // For a stay, the first is by its start and the second by its end.
  struct Claim {
    int row;
    Anchor anchor;
    int from, to, amount;
  };
  struct Option {
    const Mode* mode;
    Cost distance;
    std::vector<Claim> claims;
  };
  struct Choice {
    int option, start, end;
  };

  // A period that divides the uses' offsets loses nothing of them, so one is preferred.
  void choose_period(const Plan& plan, Time span, Work work) {
    double visits = 3.0 * span * rows_;  // of one step, if a period were 1
    for (int i = 0; i < problem_.size(); ++i) {
      const Vessel& vessel = problem_.vessels[i];
      const double window = vessel.box(plan[i]).end - vessel.release;
      for (const Mode& mode : vessel.modes)
        visits += window * static_cast<double>(mode.stretches.size() * (mode.uses.size() + 4));
    }
    const double least = std::max({1.0, visits * kTraffic.visit_work * kTraffic.wanted_steps / work,
                                   static_cast<double>(span) * rows_ / kTraffic.most_cells});
    std::set<Time> offsets;
    for (const std::vector<Use>& uses : problem_.coupling->uses) {
      for (const Use& use : uses) offsets.insert(use.to - use.from);
    }
    double most = -1;
    for (int k = 0; k < 64; ++k) {
      const auto period = static_cast<Time>(std::min<double>(span, least * (1 + k / 64.0) + 0.99));
      double kept = 0;
      for (const Time length : offsets)
        kept += length > 0 ? 1 - static_cast<double>(length % period) / length : 0;
      if (kept > most) most = kept, period_ = period;
    }
  }

  int period_of(Time time) const {
    return static_cast<int>(std::min<std::int64_t>(floor_div(time - origin_, period_), periods_));
  }
  Time begin_of(int period) const { return origin_ + period * period_; }

  void add_options(const Vessel& vessel) {
    firsts_.push_back(static_cast<int>(options_.size()));
    const int resources = static_cast<int>(problem_.coupling->resources.size());
    for (const Mode& mode : vessel.modes) {
      if (mode.release > mode.latest) continue;
      std::vector<Claim> claims;
      for (const Use& use : mode.uses) {
        const Claim claim{use.resource, use.anchor,
                          static_cast<int>(-floor_div(-use.from, period_)),
                          static_cast<int>(floor_div(use.to, period_)), std::abs(use.amount)};
        if (use.anchor == Anchor::kStay || claim.from < claim.to) claims.push_back(claim);
      }
      for (const Stretch stretch : mode.stretches) {
        const auto place = std::ranges::lower_bound(places_, stretch.first, {}, &Stretch::last);
        Option& option = options_.emplace_back(
            Option{&mode, mode.distance_cost(mode.nearest_in(stretch)), claims});
        const int row = resources + static_cast<int>(place - places_.begin());
        if (!mode.moored) option.claims.push_back({row, Anchor::kStay, 0, 0, mode.length});
      }
    }
  }

  // Fixed bookings and obstacles may overlap each other, so only the largest counts where that is
  // in doubt.
  void fill_capacities() {
    const std::vector<Resource>& resources = problem_.coupling->resources;
    for (const Resource& resource : resources) {
      auto level = resource.levels.begin();
      for (int period = 0; period < periods_; ++period) {
        while (level + 1 != resource.levels.end() && level[1].from < begin_of(period + 1)) ++level;
        capacity_.push_back(level->capacity);
      }
      size_.push_back(
          std::max(1, std::ranges::max(resource.levels, {}, &Resource::Level::capacity).capacity));
    }
    const auto for_each_moment = [&](int row, Time begin, Time end, auto visit) {
      for (int period = std::max(0, period_of(begin)); period < period_of(end); ++period)
        visit(capacity_[row * periods_ + period]);
    };
    for (const Booking& booking : problem_.bookings) {
      if (resources[booking.resource].one_way) continue;
      for_each_moment(booking.resource, booking.begin, booking.end,
                      [&](double& left) { left = std::max(0.0, left - booking.amount); });
    }
    for (const Stretch place : places_) {
      const int row = static_cast<int>(size_.size());
      const double length = size_.emplace_back(place.last + 1 - place.first);
      capacity_.insert(capacity_.end(), periods_, length);
      for (const Box& box : problem_.obstacles) {
        const double taken = std::min(box.high, place.last + 1) - std::max(box.low, place.first);
        if (taken <= 0) continue;
        for_each_moment(row, box.begin, box.end,
                        [&](double& left) { left = std::min(left, length - taken); });
      }
    }
  }

  // A link is a resource for one, which the first vessel holds until the lag after its end, and the
  // second from its event on. One from time zero is only a later release, and is left out.
  void add_links() {
    const int always = 4 * periods_ + problem_.coupling->reach / period_;
    const auto add = [&](int vessel, Claim claim) {
      for (int k = firsts_[vessel]; k < firsts_[vessel + 1]; ++k)
        options_[k].claims.push_back(claim);
    };
    for (int row = first_link_; row < rows_; ++row) {
      const auto [from, to, lag] = problem_.links[row - first_link_];
      size_.push_back(1);
      capacity_.insert(capacity_.end(), periods_, 1);
      if (from == Link::kTimeZero) continue;
      add(from, {row, Anchor::kEnd, -always, static_cast<int>(floor_div(lag, period_)), 1});
      add(vessel_of(to), {row, is_end(to) ? Anchor::kEnd : Anchor::kStart, 0, always, 1});
    }
  }

  int cell(int row, int period) const {
    return row * (periods_ + 1) + std::clamp(period, 0, periods_);
  }

  // What the event adds to the rent. A stay that covers no moment may get a negative rent, which
  // only lowers the bound.
  double rent(const Option& option, Anchor event, int period) const {
    double sum = 0;
    for (const auto [row, anchor, from, to, amount] : option.claims) {
      if (anchor == event)
        sum += amount * (paid_[cell(row, period + to)] - paid_[cell(row, period + from)]);
      if (anchor == Anchor::kStay)
        sum += amount * (event == Anchor::kEnd ? paid_[cell(row, period + to)]
                                               : -paid_[cell(row, period + from)]);
    }
    return sum;
  }

  // The regular cost is the sum of a part for the start and one for the end, and neither falls with
  // time. So the first time allowed in a period stands for all of it. After the period `beyond`,
  // where rents change no more, the first stands for all.
  static Cost start_cost(const Mode& mode, Time start) {
    return mode.fee + (mode.waiting_rate - mode.hold_rate) * (start - mode.release);
  }
  static Cost end_cost(const Mode& mode, Time end) {
    return mode.hold_rate * (end - mode.duration - mode.release) +
           mode.tardiness_rate * std::max(0, end - mode.duration - mode.late_after) +
           mode.second_rate * std::max(0, end - mode.second_due);
  }

  // Runs through the ends, and keeps the best of the starts that are ready by each.
  void choose_in(int index, Cost& least, Choice& choice) {
    const Option& option = options_[index];
    const Mode& mode = *option.mode;
    const int beyond = periods_ + problem_.coupling->reach / period_ + 2;
    const auto index_of = [&](Time time) { return static_cast<int>((time - origin_) / period_); };
    Time start = mode.release, ready = mode.end(start);
    Cost cheapest = kInfiniteCost;
    int best_start = 0, own = 0;  // the periods of the best start, and of the last one seen
    for (Time end = ready; end <= mode.latest_end;) {
      const int period = index_of(end);
      while (start <= mode.latest && ready < begin_of(period + 1)) {
        own = index_of(start);
        const Cost total = start_cost(mode, start) + rent(option, Anchor::kStart, own);
        if (total < cheapest) cheapest = total, best_start = own;
        ready = mode.end(start = mode.first_start(begin_of(own + 1)));
      }
      const Cost base = option.distance + end_cost(mode, end);
      if (base + mode.fee >= least) break;
      if (const Cost total = base + cheapest + rent(option, Anchor::kEnd, period); total < least)
        least = total, choice = {index, best_start, period};
      work_ += kTraffic.visit_work * static_cast<double>(option.claims.size() + 3);
      if (period > beyond && (start > mode.latest || own > beyond)) break;
      end = period > beyond ? ready : begin_of(period + 1);
      if (mode.exits) end = mode.exits->next_open(end);
    }
  }

  std::optional<Cost> evaluate(Stop& stop) {
    Cost income = 0, magnitude = 0, totals = 0;
    for (int row = 0; row < rows_; ++row) {
      for (int period = 0; period < periods_; ++period) {
        const double price = price_[row * periods_ + period];
        paid_[cell(row, period + 1)] = paid_[cell(row, period)] + price;
        income += price * capacity_[row * periods_ + period];
      }
      magnitude += paid_[cell(row, periods_)] * size_[row];
    }
    std::ranges::fill(load_, 0);
    for (int i = 0; i < problem_.size(); ++i) {
      if (i % 16 == 0 && stop.due()) return std::nullopt;
      Cost least = kInfiniteCost;
      const int before =
          chosen_[i].option;  // it goes first, since it probably ends the others early
      if (before >= 0) choose_in(before, least, chosen_[i]);
      for (int index = firsts_[i]; index < firsts_[i + 1]; ++index) {
        if (index != before) choose_in(index, least, chosen_[i]);
      }
      if (least == kInfiniteCost) continue;  // it is sure to miss
      totals += least;
      const auto [option, start, end] = chosen_[i];
      for (const auto [row, anchor, from, to, amount] : options_[option].claims) {
        load_[cell(row, (anchor == Anchor::kEnd ? end : start) + from)] += amount;
        load_[cell(row, (anchor == Anchor::kStart ? start : end) + to)] -= amount;
      }
    }
    return problem_.scale.safe_bound(totals - income, std::abs(totals) + magnitude);
  }

  // Each cell moves on its own scale, so a long horizon needs no more steps than a short one.
  void take_step(double size) {
    for (int row = 0; row < rows_; ++row) {
      const double unit = problem_.mean_rate() * period_ / size_[row] *
                          std::max(1.0, size_[row] / problem_.mean_length() *
                                            (row >= std::ssize(problem_.coupling->resources)));
      double load = 0;
      for (int period = 0; period < periods_; ++period) {
        const int k = row * periods_ + period;
        load += load_[cell(row, period)];
        excess_[k] += kTraffic.blend * ((load - capacity_[k]) / size_[row] - excess_[k]);
        price_[k] = std::clamp(price_[k] + size * (unit + price_[k]) * std::min(1.0, excess_[k]),
                               0.0, kTraffic.highest_price * unit);
      }
    }
    work_ += kTraffic.visit_work * rows_ * periods_;
  }

  const Problem& problem_;
  const std::vector<Stretch> places_;
  Time origin_ = 0, period_ = 1;
  int periods_ = 0, rows_ = 0;  // the resources, the places, and then the links
  int first_link_ = 0;
  std::vector<Option> options_;
  std::vector<int> firsts_;  // of each vessel's options
  std::vector<Choice> chosen_;
  std::vector<double> size_;                       // by row
  std::vector<double> capacity_, price_, excess_;  // by row, then period
  std::vector<double> paid_;                       // the prices before each period together
  std::vector<double> load_;                       // its changes from period to period
  Work work_ = 0;
};

}  // namespace

Cost traffic_price_bound(const Problem& problem, const Plan& plan, Work work, Stop& stop) {
  const Cost target =
      std::min(problem.scale.improvement_limit(problem.cost(plan)), problem.miss_cost);
  return TrafficPrices(problem, plan, work).run(target, work, stop);
}

}  // namespace bap
