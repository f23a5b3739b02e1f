#include "bound/event_network.hpp"

#include <tuple>

namespace bap {
namespace {

constexpr int kLongestPush = 600;  // keeps the recursion within a small thread stack
constexpr Work kJobWork = 0.01;

int most_capacity(const Resource& resource) {
  return std::ranges::max(resource.levels, {}, &Resource::Level::capacity).capacity;
}

}  // namespace

// A capacity that varies is taken at its most, with a fixed job for each shortage.
EventNetwork::EventNetwork(const Problem& problem, Plan& plan, const Plan& limits,
                           const std::vector<const Mode*>& modes, Trail& trail)
    : problem_(problem),
      plan_(plan),
      limits_(limits),
      modes_(modes),
      trail_(trail),
      out_(2 * problem.vessels.size()),
      last_(out_.size(), kNever),
      fixed_(problem.coupling->resources.size()),
      jobs_(fixed_.size()) {
  Time first = kNever;
  for (const Vessel& vessel : problem.vessels) first = std::min(first, vessel.release);
  const auto add = [&](int resource, Time begin, Time end, int amount) {
    if (amount != 0 && begin < end && end > first - problem.coupling->reach)
      fixed_[resource].push_back({begin, end, amount, kZero, kZero});
  };
  for (const auto [resource, begin, end, amount] : problem.bookings)
    add(resource, begin, end, amount);
  for (int r = 0; const Resource& resource : problem.coupling->resources) {
    const std::vector<Resource::Level>& levels = resource.levels;
    const int most = most_capacity(resource);
    for (std::size_t k = 0; k < levels.size(); ++k)
      add(r, levels[k].from, k + 1 < levels.size() ? levels[k + 1].from : kNever,
          most - levels[k].capacity);
    std::ranges::sort(fixed_[r++], {}, &Job::begin);
    capacities_.push_back(most);
  }
}

Time EventNetwork::time(int event) const {
  if (event == kZero) return 0;
  const Placement& placement = plan_[vessel_of(event)];
  return is_end(event) ? modes_[vessel_of(event)]->end(placement.start) + placement.hold
                       : placement.start;
}

// `lags` is the least time from `source`, where the push began, to this event. If it comes back
// there with more than none, no plan meets the links. Otherwise a calendar has moved it on.
bool EventNetwork::push(int event, Time wanted, int source, std::int64_t lags, int depth) {
  if (wanted <= time(event)) return true;
  if ((event == source && lags > 0) || event == kZero) return false;
  if (depth > kLongestPush) return gave_up_ = true, false;
  const int i = vessel_of(event);
  const Mode& mode = *modes_[i];
  const auto set = [&](std::int32_t& place, std::int32_t value) {
    trail_.emplace_back(&place, place);
    place = value;
  };
  if (is_end(event)) {
    if (mode.exits) wanted = mode.exits->next_open(wanted);
    if (wanted > std::min({mode.latest_end, last_[event], kNever - 1})) return false;
    set(plan_[i].hold, wanted - mode.end(plan_[i].start));
  } else {
    wanted = mode.first_start(wanted);
    if (wanted > std::min(limits_[i].start, last_[event])) return false;
    // The hold is negative for a moment, until the end has been pushed too.
    const Time end = time(end_event(i)), ready = mode.end(wanted);
    set(plan_[i].start, wanted);
    set(plan_[i].hold, end - ready);
    if (!push(end_event(i), ready, source, lags + mode.duration, depth + 1)) return false;
  }
  for (const Remedy& link : out_[event]) {
    if (!push(link.to, time(event) + link.lag, source, lags + link.lag, depth + 1)) return false;
  }
  return true;
}

bool EventNetwork::delay(int event, Time time) { return push(event, time, kZero, 0, 0); }

bool EventNetwork::link(int from, int to, Time lag) {
  links_.push_back({{from, to, lag}, from == kZero ? 0 : last_[from]});
  if (from != kZero && to == kZero) last_[from] = std::min(last_[from], -lag);
  if (from != kZero && to != kZero) out_[from].push_back({from, to, lag});
  return push(to, time(from) + lag, from, lag, 0);
}

void EventNetwork::unlink() {
  const auto [link, last] = links_.back();
  links_.pop_back();
  if (link.from == kZero) return;
  last_[link.from] = last;
  if (link.to != kZero) out_[link.from].pop_back();
}

void EventNetwork::list_jobs() {
  Time last = 0;
  for (std::vector<Job>& own : jobs_) own.clear();
  for (int i = 0; i < problem_.size(); ++i) {
    const Time start = plan_[i].start, end = time(end_event(i));
    for (const Use& use : modes_[i]->uses) {
      const Booking booking = use.booking(start, end);
      if (booking.end <= booking.begin) continue;
      last = std::max(last, booking.end);
      jobs_[use.resource].push_back({booking.begin, booking.end, use.amount,
                                     start_event(i) + (use.anchor == Anchor::kEnd),
                                     start_event(i) + (use.anchor != Anchor::kStart)});
    }
  }
  for (std::size_t r = 0; r < jobs_.size(); ++r) {
    jobs_[r].insert(jobs_[r].end(), fixed_[r].begin(),
                    std::ranges::lower_bound(fixed_[r], last, {}, &Job::begin));
    std::ranges::sort(jobs_[r], {}, [](const Job& job) {
      return std::tuple(job.begin, job.begin_event, job.end, job.amount);
    });
  }
}

// Leaves in conflict_ the fewest jobs that overload the resource, if they overlap for longer than
// `worst`. Parting those raises the cost most, which keeps the tree small.
void EventNetwork::find_conflict(int resource, Time& worst) {
  const auto is_own = [](const Job& job) { return job.begin_event != kZero; };
  active_.clear();
  for (const Job& job : jobs_[resource]) {
    if (job.end - job.begin <= worst) continue;
    std::erase_if(active_, [&](const Job& other) { return other.end - job.begin <= worst; });
    if (problem_.coupling->resources[resource].one_way) {
      for (const Job& other : active_) {
        const Time overlap = std::min(other.end, job.end) - job.begin;
        if (other.amount != job.amount && (is_own(other) || is_own(job)) && overlap > worst)
          conflict_ = {other, job}, worst = overlap;
      }
      active_.push_back(job);
      continue;
    }
    active_.push_back(job);
    int excess = -capacities_[resource];
    for (const Job& other : active_) excess += other.amount;
    if (excess <= 0 || std::ranges::none_of(active_, is_own)) continue;
    // Fixed jobs may conflict by themselves, so one of the vessels' stays in.
    conflict_ = active_;
    std::ranges::stable_sort(conflict_, std::greater{}, &Job::amount);
    std::rotate(conflict_.begin(), std::ranges::find_if(conflict_, is_own),
                std::ranges::find_if(conflict_, is_own) + 1);
    while (conflict_.size() > 1 && (excess -= conflict_.back().amount) > 0) conflict_.pop_back();
    worst = std::ranges::min(conflict_, {}, &Job::end).end - job.begin;
  }
}

// Serving the shortest rest first, with interruptions, gives the least sum of their ends.
Cost EventNetwork::cost_of_queues(std::span<const char> undecided, Work& work) {
  queued_.clear();
  for (int i = 0; i < problem_.size(); ++i) {
    const Mode& own = *modes_[i];
    if (!undecided[i] && !own.moored && own.lowest() + own.length == own.highest())
      queued_.emplace_back(own.lowest(), plan_[i].start, i);
  }
  std::ranges::sort(queued_);
  work += kJobWork * static_cast<double>(queued_.size());
  Cost cost = 0;
  for (auto next = queued_.begin(); next != queued_.end();) {
    const Position berth = std::get<0>(*next);
    const auto comes = [&] { return next != queued_.end() && std::get<0>(*next) == berth; };
    Cost for_ends = kInfiniteCost, for_starts = kInfiniteCost;  // the least rates
    std::int64_t now = 0, ends = 0, ready = 0, least = 0;       // the last three are sums
    for (rests_.clear(); comes() || !rests_.empty();) {
      if (comes() && (rests_.empty() || std::get<1>(*next) <= now)) {
        const auto [position, start, i] = *next++;
        const Mode& own = *modes_[i];
        now = std::max<std::int64_t>(now, start);
        ends += time(end_event(i)), ready += start + own.duration;
        for_ends = std::min(for_ends, own.hold_rate);
        for_starts = std::min(for_starts, own.waiting_rate - own.hold_rate);
        rests_.push_back(own.duration);
        continue;
      }
      const auto shortest = std::ranges::min_element(rests_);
      const auto served = comes() ? std::min(*shortest, std::get<1>(*next) - now) : *shortest;
      now += served;
      if ((*shortest -= served) == 0) least += now, rests_.erase(shortest);
    }
    cost += for_ends * std::max<std::int64_t>(0, least - ends) + for_starts * (least - ready);
  }
  return cost;
}

// To the event's own vessel.
Cost EventNetwork::cost_of_delay(int event, Time delay) const {
  const int i = vessel_of(event);
  const Mode& mode = *modes_[i];
  const Time start = plan_[i].start, end = time(end_event(i)), later = start + delay;
  return (is_end(event) ? mode.cost_if_allowed(start, end + delay)
                        : mode.cost_if_allowed(later, std::max(end, later + mode.duration))) -
         mode.cost_if_allowed(start, end);
}

Cost EventNetwork::cost_of_parting(std::span<const char> undecided) {
  const auto counts = [&](const Job& job) {
    return job.begin_event != kZero && job.begin_event == job.end_event &&
           !undecided[vessel_of(job.begin_event)];
  };
  pairs_.clear();
  for (std::size_t r = 0; r < jobs_.size(); ++r) {
    const bool one_way = problem_.coupling->resources[r].one_way;
    for (auto a = jobs_[r].begin(); a != jobs_[r].end(); ++a) {
      for (auto b = a + 1; b != jobs_[r].end() && b->begin < a->end && counts(*a); ++b) {
        const bool conflict =
            one_way ? a->amount != b->amount : a->amount + b->amount > capacities_[r];
        if (conflict && counts(*b))
          pairs_.emplace_back(std::min(cost_of_delay(b->begin_event, a->end - b->begin),
                                       cost_of_delay(a->begin_event, b->end - a->begin)),
                              vessel_of(a->begin_event), vessel_of(b->begin_event));
      }
    }
  }
  std::ranges::sort(pairs_, std::greater{});
  is_paired_.assign(problem_.size(), false);
  Cost cost = 0;
  for (const auto& [rise, a, b] : pairs_) {
    if (!is_paired_[a] && !is_paired_[b]) cost += rise, is_paired_[a] = is_paired_[b] = true;
  }
  return cost;
}

// Periods that all meet in pairs share a moment. So of the conflict's jobs, one ends before another
// begins; or before it begins itself, which a stay's can.
std::vector<EventNetwork::Remedy> EventNetwork::remedies(std::vector<int>& vessels, Work& work) {
  list_jobs();
  conflict_.clear();
  Time worst = 0;
  for (int r = 0; r < std::ssize(jobs_); ++r) {
    find_conflict(r, worst);
    work += kJobWork * static_cast<double>(jobs_[r].size());
  }
  vessels.clear();
  std::vector<Remedy> found;
  for (const Job& first : conflict_) {
    if (first.begin_event != kZero) vessels.push_back(vessel_of(first.begin_event));
    for (const Job& second : conflict_) {
      // Nothing gets earlier beneath a node, so nothing comes to end before a fixed job or kNever.
      if (second.begin_event == kZero || first.end_event == second.begin_event ||
          first.end >= kNever)
        continue;
      found.push_back(
          {first.end_event, second.begin_event,
           first.end - time(first.end_event) - second.begin + time(second.begin_event)});
    }
  }
  std::ranges::stable_sort(found, {}, [&](const Remedy& remedy) {
    return time(remedy.from) + remedy.lag - time(remedy.to);
  });
  return found;
}

}  // namespace bap
