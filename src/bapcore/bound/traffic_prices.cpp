#include "bound/traffic_prices.hpp"

#include <cmath>
#include <deque>
#include <map>
#include <set>

#include "bound/price_ascent.hpp"

namespace bap {
namespace {

struct TrafficTuning {
  double wanted_steps = 250;                       // the periods are made long enough for so many
  double most_cells = 1 << 19, most_visits = 2e6;  // of one step; they limit the memory
  int most_links = 200;                            // leaving the rest out only weakens the bound
  StepSizes sizes{.first = 0.5, .last = 0.01, .blend = 0.25, .most_excess = 1};
  Work visit_work = 0.003;  // for one start or end of a vessel, or one cell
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

class TrafficPrices final : public PriceAscent {
 public:
  TrafficPrices(const Problem& problem, const Plan& plan, Work work)
      : PriceAscent(problem, {&sheet_}), problem_(problem), places_(places_of(problem)) {
    const Time reach = problem.coupling->reach, first = problem.first_release(),
               span = problem.end(plan) - first + 2 * reach + 1;
    const int links = std::min<int>(problem.links.size(), kTraffic.most_links);
    choose_period(plan, span, problem.coupling->resources.size() + places_.size() + links, work);
    origin_ = static_cast<Time>(floor_div(first - reach, period_) * period_);
    periods_ = span / period_ + 2;
    beyond_ = periods_ + reach / period_ + 2;
    sheet_ = PriceSheet(periods_);
    add_resources();
    add_places();
    for (const Vessel& vessel : problem.vessels) add_options(vessel);
    firsts_.push_back(static_cast<int>(options_.size()));
    for (const Link link : std::span(problem.links).first(links)) add_link(link);
    chosen_.assign(problem.size(), {-1, 0, 0});
  }

 private:
  // With its event in period k, a vessel is sure to cover the moments from k + from up to k + to.
  // For a stay, the first is by its start and the second by its end.
  struct Claim {
    int row;
    Anchor anchor;
    int from, to, amount;
  };

  // Claims that many vessels may share, and what a start or an end in each period pays for them.
  struct Tariff {
    std::vector<Claim> claims;
    std::vector<double> rents = {};  // a start's and then an end's, for each period up to beyond_
  };

  // The first time allowed in a period stands for all of it. Rents change no more after beyond_.
  struct Chance {
    Cost cost;
    int event;  // twice the period, and one more for an end
  };

  struct Option {
    const Mode* mode;
    Cost distance;
    std::vector<std::pair<const Tariff*, double>> tariffs;  // and how many times it pays each
    // Its ends in order, each after the starts that are ready by then; as far as they were needed.
    std::vector<Chance> chances = {};
    std::pair<Time, Time> next{mode->release, mode->end(mode->release)};  // of each, or kNever
  };

  struct Choice {
    int option, start, end;
  };

  // A period that divides the uses' offsets loses nothing of them, so one is preferred.
  void choose_period(const Plan& plan, Time span, double rows, Work work) {
    double visits = 2 * rows * span;  // of one step, if a period were 1
    for (int i = 0; i < problem_.size(); ++i) {
      const Vessel& vessel = problem_.vessels[i];
      const double window = 3.0 * (plan[i].start - vessel.release) + vessel.duration();
      for (const Mode& mode : vessel.modes)
        visits += 2 * window * static_cast<double>(places_for(mode).size());
    }
    const double least =
        std::max({1.0, visits * kTraffic.visit_work * kTraffic.wanted_steps / work,
                  visits / kTraffic.most_visits, span * rows / kTraffic.most_cells});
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

  double typical_price(double size) const { return problem_.mean_rate() * period_ / size; }

  // Visits the capacities of the moments between two times.
  template <class Visit>
  void for_each_moment(int row, Time begin, Time end, Visit visit) {
    for (int period = std::max(0, period_of(begin)); period < period_of(end); ++period)
      visit(sheet_.capacity[row * periods_ + period]);
  }

  void add_resources() {
    const std::vector<Resource>& resources = problem_.coupling->resources;
    for (const Resource& resource : resources) {
      const int size =
          std::max(1, std::ranges::max(resource.levels, {}, &Resource::Level::capacity).capacity);
      auto level = resource.levels.begin();
      for (int period = 0; double& capacity : sheet_.add_row(size, typical_price(size))) {
        ++period;
        while (level + 1 != resource.levels.end() && level[1].from < begin_of(period)) ++level;
        capacity = level->capacity;
      }
    }
    for (const Booking& booking : problem_.bookings) {
      if (resources[booking.resource].one_way) continue;
      for_each_moment(booking.resource, booking.begin, booking.end,
                      [&](double& left) { left = std::max(0.0, left - booking.amount); });
    }
  }

  // Obstacles may overlap each other, so only the largest counts. The places have the first
  // tariffs.
  void add_places() {
    for (const Stretch place : places_) {
      const int row = sheet_.rows();
      const double length = place.last + 1 - place.first;
      std::ranges::fill(
          sheet_.add_row(length, typical_price(std::min(length, problem_.mean_length()))), length);
      for (const Box& box : problem_.obstacles) {
        const double taken = std::min(box.high, place.last + 1) - std::max(box.low, place.first);
        if (taken <= 0) continue;
        for_each_moment(row, box.begin, box.end,
                        [&](double& left) { left = std::min(left, length - taken); });
      }
      tariffs_.push_back({{{row, Anchor::kStay, 0, 0, 1}}});
    }
  }

  // Each with the least that the mode pays for its position there.
  std::map<int, Cost> places_for(const Mode& mode) const {
    std::map<int, Cost> found;
    for (const Stretch stretch : mode.stretches) {
      const auto place = std::ranges::lower_bound(places_, stretch.first, {}, &Stretch::last);
      Cost& least = found.try_emplace(place - places_.begin(), kInfiniteCost).first->second;
      least = std::min(least, mode.distance_cost(mode.nearest_in(stretch)));
    }
    return found;
  }

  const Tariff* tariff_of(std::span<const Use> uses) {
    const Tariff*& known = by_uses_[uses.data()];
    if (known) return known;
    Tariff& tariff = tariffs_.emplace_back();
    for (const Use& use : uses) {
      const Claim claim{use.resource, use.anchor, static_cast<int>(-floor_div(-use.from, period_)),
                        static_cast<int>(floor_div(use.to, period_)), std::abs(use.amount)};
      if (use.anchor == Anchor::kStay || claim.from < claim.to) tariff.claims.push_back(claim);
    }
    return known = &tariff;
  }

  void add_options(const Vessel& vessel) {
    firsts_.push_back(static_cast<int>(options_.size()));
    for (const Mode& mode : vessel.modes) {
      if (mode.release > mode.latest) continue;
      for (const auto& [place, distance] : places_for(mode)) {
        Option& option = options_.emplace_back(
            Option{&mode, distance, {{&tariffs_[place], mode.moored ? 0 : mode.length}}});
        if (!mode.uses.empty()) option.tariffs.emplace_back(tariff_of(mode.uses), 1);
      }
    }
  }

  // A link is a resource for one, which the first vessel holds until the lag after its end, and the
  // second from its event on. One from time zero is only a later release, and is left out.
  void add_link(Link link) {
    if (link.from == Link::kTimeZero) return;
    const int row = sheet_.rows(), always = 4 * beyond_;
    std::ranges::fill(sheet_.add_row(1, typical_price(1)), 1);
    const auto add = [&](int vessel, Claim claim) {
      tariffs_.push_back({{claim}});
      for (int k = firsts_[vessel]; k < firsts_[vessel + 1]; ++k)
        options_[k].tariffs.emplace_back(&tariffs_.back(), 1);
    };
    add(link.from, {row, Anchor::kEnd, -always, static_cast<int>(floor_div(link.lag, period_)), 1});
    add(vessel_of(link.to), {row, is_end(link.to) ? Anchor::kEnd : Anchor::kStart, 0, always, 1});
  }

  int within_sheet(int period) const { return std::clamp(period, 0, periods_); }

  // A stay that covers no moment may get a negative rent, which only lowers the bound.
  void find_rents(Tariff& tariff) {
    tariff.rents.assign(2 * (beyond_ + 1), 0);
    for (const auto [row, anchor, from, to, amount] : tariff.claims) {
      const double* const paid = sheet_.sums(row);
      double *const first = &tariff.rents[anchor == Anchor::kEnd],
                    *const second = &tariff.rents[anchor != Anchor::kStart];
      for (int k = 0; k <= beyond_; ++k) {
        first[2 * k] -= amount * paid[within_sheet(k + from)];
        second[2 * k] += amount * paid[within_sheet(k + to)];
      }
      work_ += kTraffic.visit_work * beyond_ / 2;
    }
  }

  // The regular cost is the sum of a part for the start and one for the end, and neither falls with
  // time.
  static Cost start_cost(const Mode& mode, Time start) {
    return mode.fee + (mode.waiting_rate - mode.hold_rate) * (start - mode.release);
  }
  static Cost end_cost(const Mode& mode, Time end) {
    return mode.hold_rate * (end - mode.duration - mode.release) +
           mode.tardiness_rate * std::max(0, end - mode.duration - mode.late_after) +
           mode.second_rate * std::max(0, end - mode.second_due);
  }

  // Lists the option's next end, after the starts for it. False if there is none worth having.
  bool extend(Option& option) const {
    const Mode& mode = *option.mode;
    auto& [start, end] = option.next;
    if (end == kNever || end > mode.latest_end) return false;
    const auto index_of = [&](Time time) { return static_cast<int>((time - origin_) / period_); };
    const int period = index_of(end);
    while (start < kNever && start <= mode.latest && mode.end(start) < begin_of(period + 1)) {
      const int own = index_of(start);
      option.chances.push_back({start_cost(mode, start), 2 * std::min(own, beyond_)});
      start = own >= beyond_ ? kNever : mode.first_start(begin_of(own + 1));
    }
    option.chances.push_back(
        {option.distance + end_cost(mode, end), 2 * std::min(period, beyond_) + 1});
    if (period < beyond_) {
      end = mode.exits ? mode.exits->next_open(begin_of(period + 1)) : begin_of(period + 1);
    } else {
      end = start < kNever && start <= mode.latest ? mode.end(start) : kNever;
    }
    return true;
  }

  // Runs through the ends, and keeps the best of the starts that are ready by each.
  void choose_in(int index, Cost& least, Choice& choice) {
    Option& option = options_[index];
    const Cost fee = option.mode->fee;
    Cost cheapest = kInfiniteCost;
    int best_start = 0;
    std::size_t k = 0;
    for (; k < option.chances.size() || extend(option); ++k) {
      const auto [cost, event] = option.chances[k];
      Cost total = cost;
      for (const auto& [tariff, times] : option.tariffs) total += times * tariff->rents[event];
      if (!is_end(event)) {
        best_start = total < cheapest ? event / 2 : best_start;
        cheapest = std::min(cheapest, total);
      } else if (cost + fee >= least) {
        break;
      } else if (total + cheapest < least) {
        least = total + cheapest, choice = {index, best_start, event / 2};
      }
    }
    work_ += kTraffic.visit_work * static_cast<double>(k + 10);
  }

  std::optional<Cost> evaluate(Work, Stop& stop) override {
    sheet_.sum();
    for (Tariff& tariff : tariffs_) find_rents(tariff);
    work_ += kTraffic.visit_work * sheet_.rows() * periods_;
    Cost totals = 0;
    for (int i = 0; i < problem_.size(); ++i) {
      if (i % 16 == 0 && stop.due()) return std::nullopt;
      Cost least = kInfiniteCost;
      // The last choice goes first, since it probably ends the others early.
      const int before = chosen_[i].option;
      if (before >= 0) choose_in(before, least, chosen_[i]);
      for (int index = firsts_[i]; index < firsts_[i + 1]; ++index) {
        if (index != before) choose_in(index, least, chosen_[i]);
      }
      if (least == kInfiniteCost) continue;  // it is sure to miss
      totals += least;
      const auto [option, start, end] = chosen_[i];
      for (const auto& [tariff, times] : options_[option].tariffs) {
        for (const auto [row, anchor, from, to, amount] : tariff->claims)
          sheet_.use(row, within_sheet((anchor == Anchor::kEnd ? end : start) + from),
                     within_sheet((anchor == Anchor::kStart ? start : end) + to), times * amount);
      }
    }
    return problem_.scale.safe_bound(totals - sheet_.income(), std::abs(totals) + sheet_.worth());
  }

  Work work() const override { return work_; }

  const Problem& problem_;
  const std::vector<Stretch> places_;
  Time origin_ = 0, period_ = 1;
  int periods_ = 0, beyond_ = 0;
  PriceSheet sheet_;  // the resources, the places, and then the links
  std::deque<Tariff> tariffs_;
  std::map<const Use*, const Tariff*> by_uses_;
  std::vector<Option> options_;
  std::vector<int> firsts_;  // of each vessel's options
  std::vector<Choice> chosen_;
  Work work_ = 0;
};

}  // namespace

Cost traffic_price_bound(const Problem& problem, const Plan& plan, Work work, Stop& stop) {
  TrafficPrices prices(problem, plan, work);
  prices.ascend(work, kNever, kTraffic.sizes, bound_target(problem, plan), stop);
  return prices.bound();
}

}  // namespace bap
