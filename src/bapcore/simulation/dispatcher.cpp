#include "simulation/dispatcher.hpp"

namespace bap::simulation {
namespace {

struct DispatchTuning {
  int most_movers = 10;  // vessels whose options are compared
  int most_rivals = 8;   // that wait,
  int most_limited = 4;  // and that are still to come but cannot wait for ever
  // In what it costs a typical vessel to wait so long.
  double raggedness = 0.1;  // for each unit of time by which neighbours leave apart
  double leftover = 0.07;   // for a stay, if a typical vessel's length of the gap is left
  Work look_work = 0.004;   // for one box or opening
};
constexpr DispatchTuning kDispatch;

// The quay's boxes until then, in order of their low ends.
void list_boxes(const Playout& playout, Time until, std::vector<Box>& boxes) {
  boxes.clear();
  for (const Stay& stay : playout.alongside()) boxes.push_back(stay.box);
  playout.rules.obstacles.for_each_during({playout.now(), until}, [&](const Box& box) {
    boxes.insert(std::ranges::upper_bound(boxes, box.low, {}, &Box::low), box);
  });
}

}  // namespace

void Dispatcher::list_places(int vessel, int m) {
  const Mode& mode = rules_.vessel(vessel).modes[m];
  const Time now = playout_.now(), end = mode.end(now);
  if (!rules_.obstacles.empty()) {
    list_boxes(playout_, end, boxes_);
    rules_.obstacles.for_each_during({now, end},
                                     [&](const Box& box) { playout_.wake_at(box.end); });
  }
  const Cost cost = mode.full_cost(now, end);
  // `below` and `above` are when the neighbours leave.
  const auto offer = [&](Position floor, Time below, Position ceiling, Time above) {
    if (ceiling - floor < mode.length) return;
    Stretch room{floor, ceiling - mode.length}, cranes = mode.first_cranes();
    for (const Box& box : std::span(boxes_).first(mode.cranes ? boxes_.size() : 0))
      mode.keep_clear_of(box, floor, cranes);
    if (!mode.keep_in_reach(room, cranes)) return;
    room = rules_.positions(mode, room.first, room.last);
    if (room.empty()) return;
    const double leftover = std::min(1.5, (room.last - room.first) / rules_.mean_length);
    const auto add = [&](Position position, int crane, Time neighbour_leaves) {
      const Stretch reaching = mode.reaching(position, cranes);
      if (reaching.empty() || !playout_.has_cranes(mode, position)) return;
      crane = std::clamp(crane, reaching.first, reaching.last);
      const Time ragged = neighbour_leaves == kNever
                              ? 0
                              : std::abs(end - neighbour_leaves) - (neighbour_leaves - now);
      const Placement placement{now, position, m, crane};
      options_.push_back(
          {{vessel, placement},
           {now, end, position, position + mode.length, crane, crane + mode.cranes},
           cost + mode.distance_cost(position),
           rules_.mean_rate * (kDispatch.raggedness * (ragged + end - now) +
                               kDispatch.leftover * leftover * rules_.mean_duration)});
    };
    add(room.first, cranes.first, room.first > floor ? kNever : below);
    if (room.last > room.first || cranes.last > cranes.first)
      add(room.last, cranes.last, room.last + mode.length < ceiling ? kNever : above);
    if (mode.distance_rate > 0 && room.first < mode.preferred && mode.preferred < room.last) {
      const Position near = rules_.positions(mode, mode.preferred, room.last).first;
      if (near < room.last) add(near, mode.home_crane(near), now);
    }
  };
  Position floor = mode.lowest();
  Time below = kNever;
  for (const Box& box : boxes_) {
    offer(floor, below, box.low, box.end);
    if (box.high > floor) floor = box.high, below = box.end;
  }
  offer(floor, below, mode.highest(), kNever);
  playout_.work += kDispatch.look_work * static_cast<double>(8 + boxes_.size());
}

std::span<Dispatcher::Option> Dispatcher::list_options(std::span<const int> vessels) {
  options_.clear();
  boxes_.clear();
  Position widest = 0, floor = 0;
  for (const Stay& stay : playout_.alongside()) {
    widest = std::max(widest, stay.box.low - floor);
    floor = std::max(floor, boxes_.emplace_back(stay.box).high);
  }
  widest = std::max(widest, rules_.width - floor);
  // One that has to stay until another has left does not go before it, or it might keep it out.
  const auto is_ahead = [&](const Link& link) {
    return link.from != Link::kTimeZero && !playout_.has_moored(link.from);
  };
  int movers = 0;
  for (const int i : vessels) {
    if (rules_.shortest[i] > widest ||
        std::ranges::any_of(rules_.links_into[end_event(i)], is_ahead))
      continue;
    const std::size_t before = options_.size();
    for (int m = 0; m < std::ssize(rules_.vessel(i).modes); ++m) {
      if (playout_.may_start(i, m)) list_places(i, m);
    }
    if ((movers += options_.size() > before) == kDispatch.most_movers) break;
  }
  return options_;
}

// Each box opens the room between the nearest ones that outlast it.
void Dispatcher::list_openings() {
  const Time now = playout_.now();
  list_boxes(playout_, now + static_cast<Time>(rules_.mean_duration), boxes_);
  const int count = static_cast<int>(boxes_.size());
  openings_.clear();
  const auto open = [&](Time time, int below, int above) {
    Opening opening{time, 0, rules_.width, 0, kNever};
    if (below >= 0)
      opening.low = boxes_[below].high, opening.first_crane = boxes_[below].beyond_crane;
    if (above < count) opening.high = boxes_[above].low;
    if (above < count && boxes_[above].has_cranes())
      opening.beyond_crane = boxes_[above].first_crane;
    if (opening.low < opening.high) openings_.push_back(opening);
  };
  for (int k = 0; k <= count; ++k) open(now, k - 1, k);
  for (int k = 0; k < count; ++k) {
    int below = k - 1, above = k + 1;
    while (below >= 0 && boxes_[below].end <= boxes_[k].end) --below;
    while (above < count && boxes_[above].end <= boxes_[k].end) ++above;
    open(boxes_[k].end, below, above);
  }
  playout_.work += 4 * kDispatch.look_work * count;
}

bool Dispatcher::fits(const Mode& mode, const Opening& opening) const {
  if (opening.high - opening.low < mode.length) return false;
  Stretch room = rules_.positions(mode, opening.low, opening.high - mode.length),
          cranes = mode.first_cranes();
  if (mode.cranes > 0)
    cranes = cranes.within({opening.first_crane, opening.beyond_crane - mode.cranes});
  return mode.keep_in_reach(room, cranes);
}

// The least that the rival will cost, if only the newcomer moors before it.
Cost Dispatcher::cost_beside(const Rival& rival, const Box* newcomer) const {
  Cost least = kInfiniteCost;
  for (const Mode& mode : rules_.vessel(rival.vessel).modes) {
    Time first = kNever;
    for (const Opening& opening : openings_) {
      if (opening.time >= first || !fits(mode, opening)) continue;
      Time time = opening.time;
      if (newcomer && time < newcomer->end) {
        Opening below = opening, above = opening;
        below.high = std::min(opening.high, newcomer->low);
        above.low = std::max(opening.low, newcomer->high);
        if (newcomer->has_cranes()) {
          below.beyond_crane = std::min(opening.beyond_crane, newcomer->first_crane);
          above.first_crane = std::max(opening.first_crane, newcomer->beyond_crane);
        }
        if (!fits(mode, below) && !fits(mode, above)) time = newcomer->end;
      }
      first = std::min(first, time);
    }
    BAP_ASSERT(first < kNever);  // the last box opens the whole quay
    least = std::min(least, mode.cost(mode.first_start(std::max(first, rival.from))));
  }
  playout_.work += kDispatch.look_work *
                   static_cast<double>(openings_.size() * rules_.vessel(rival.vessel).modes.size());
  return least;
}

Time Dispatcher::first_room(int vessel) const {
  Time first = kNever;
  for (const Mode& mode : rules_.vessel(vessel).modes) {
    for (const Opening& opening : openings_) {
      if (fits(mode, opening)) first = std::min(first, mode.first_start(opening.time));
    }
  }
  return first;
}

void Dispatcher::add_rival(int vessel, Time from) {
  if (rivals_.empty()) list_openings();
  Rival& rival = rivals_.emplace_back(Rival{vessel, from, 0});
  rival.cost = cost_beside(rival, nullptr);
}

// Infinite if it would make a vessel that is still to come miss its limit.
Cost Dispatcher::harm_of(const Option& option) {
  const Problem& problem = rules_.situation.problem;
  Cost harm = 0;
  for (const Rival& rival : rivals_) {
    if (rival.vessel == option.mooring.vessel || rival.from >= option.box.end) continue;
    const Cost cost = cost_beside(rival, &option.box);
    if (rival.from > playout_.now() && problem.rules_out_every_plan(cost) &&
        !problem.rules_out_every_plan(std::max(rival.cost, option.cost)))
      return playout_.wake_at(rival.from), kInfiniteCost;
    harm += cost - rival.cost;
  }
  return harm;
}

// All in the queue may want the same place, so its waiting counts for each of them.
bool Dispatcher::waits_for_better(int vessel, Cost cost, int queue) {
  const Vessel& own = rules_.vessel(vessel);
  if (own.modes.size() == 1 && own.modes[0].distance_rate == 0) return false;
  // Nobody knows when one that waits for a linked vessel will leave; that may be this one.
  if (std::ranges::count(playout_.alongside(), Stay::kReady, &Stay::stage)) return false;
  if (rivals_.empty()) list_openings();
  const Time now = playout_.now();
  for (const Mode& mode : own.modes) {
    for (const Opening& opening : openings_) {
      const Time start = mode.first_start(opening.time);
      if (start == now || !fits(mode, opening)) continue;
      const Stretch room = rules_.positions(mode, opening.low, opening.high - mode.length);
      const Cost later =
          mode.full_cost(start, mode.end(start)) + mode.distance_cost(mode.nearest_in(room));
      if (later + (queue - 1) * mode.waiting_rate * (start - now) < cost)
        return playout_.wake_at(start), true;
    }
  }
  return false;
}

bool Dispatcher::moor_best(std::span<const int> vessels) {
  if (vessels.empty() || list_options(vessels).empty()) return false;
  rivals_.clear();
  const std::span<const int> queue = playout_.waiting();
  const std::size_t rivals = std::min<std::size_t>(queue.size(), kDispatch.most_rivals);
  for (const int i : queue.last(queue.size() > 1 ? rivals : 0)) add_rival(i, playout_.now());
  const auto expected = [&](int i) { return rules_.situation.estimates[i].arrival; };
  auto next = std::ranges::upper_bound(rules_.limited, playout_.now(), {}, expected);
  for (int k = 0; k < kDispatch.most_limited && next != rules_.limited.end(); ++k, ++next) {
    if (!playout_.has_arrived(*next)) add_rival(*next, expected(*next));
  }

  const Option* best = nullptr;
  Cost least = kInfiniteCost;
  for (auto first = options_.begin(), beyond = first; first != options_.end(); first = beyond) {
    const int i = first->mooring.vessel;
    Cost cheapest = kInfiniteCost;
    for (; beyond != options_.end() && beyond->mooring.vessel == i; ++beyond)
      cheapest = std::min(cheapest, beyond->cost);
    if (waits_for_better(i, cheapest, static_cast<int>(queue.size()))) continue;
    for (auto option = first; option != beyond; ++option) {
      Cost mark = option->mark + option->cost - cheapest;
      if (mark < least && (mark += harm_of(*option)) < least) least = mark, best = &*option;
    }
  }
  if (best) playout_.moor(best->mooring);
  return best != nullptr;
}

bool Dispatcher::moor_first(std::span<const int> vessels) {
  rivals_.clear();
  for (const int i : vessels.first(std::min<std::size_t>(vessels.size(), kDispatch.most_movers))) {
    const Option* best = nullptr;
    const std::span<const Option> options = list_options({&i, 1});
    for (const Option& option : options) {
      if ((!best || option.cost < best->cost) && harm_of(option) <= 0) best = &option;
    }
    if (best) return playout_.moor(best->mooring), true;
    // One that has room, but must not take it, is no rival before the first has moored.
    const auto is_open = [&](const Link& link) {
      return link.from != Link::kTimeZero && !playout_.has_moored(link.from);
    };
    if (std::ranges::none_of(rules_.links_into[start_event(i)], is_open) &&
        std::ranges::none_of(rules_.links_into[end_event(i)], is_open))
      add_rival(
          i, options.empty() || rivals_.empty() ? playout_.now() : first_room(rivals_[0].vessel));
  }
  return false;
}

}  // namespace bap::simulation
