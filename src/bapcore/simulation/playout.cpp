#include "simulation/playout.hpp"

#include "model/pace.hpp"

namespace bap::simulation {
namespace {

constexpr int kOverstaysInAStay = 10;  // one that should have left is expected to stay so much more
constexpr double kStalledStays = 30;
constexpr Work kEventWork = 0.03, kStayWork = 0.004, kTrafficWork = 0.08, kDealWork = 0.15;

}  // namespace

Playout::Playout(const Rules& own) : rules(own) {
  const Situation& situation = rules.situation;
  if (rules.has_traffic()) traffic_.emplace(rules.without_links);
  if (const auto& cranes = situation.problem.moving_cranes) {
    dealer_.emplace(*cranes, std::max(0, situation.present));
    jobs_.resize(situation.size());
  }
  next_.resize(situation.size());
}

void Playout::begin(const Future& future, std::span<const MooringOrder> committed) {
  const Situation& situation = rules.situation;
  for (const Stay& stay : std::span(alongside_).first(dealer_ ? alongside_.size() : 0))
    dealer_->take_back(stay.vessel, jobs_[stay.vessel], *stay.mode, now_);
  if (traffic_) traffic_->undo(0);
  future_ = &future;
  last_news_ = now_ = situation.present, wake_ = situation.opening, broken_links_ = 0;
  alongside_.clear(), waiting_.clear(), departed_.clear(), to_come_.clear();
  plan_.assign(situation.size(), {kNotYet, 0});
  for (std::vector<Time>* const times : {&arrivals_, &readies_, &ends_})
    times->assign(situation.size(), kNotYet);
  is_committed_.assign(situation.size(), false);
  committed_.assign(committed.begin(), committed.end());
  for (const auto& [i, placement] : committed) {
    is_committed_[i] = true;
    if (traffic_) traffic_->moor(i, rules.passages[i][placement.mode], situation.opening);
  }
  for (int i = 0; i < situation.size(); ++i) {
    const Mode& mode = rules.vessel(i).modes[0];
    if (mode.moored && mode.release <= situation.opening) {
      arrivals_[i] = future.arrivals[i];
      enter({i, {mode.release, mode.lowest(), 0, mode.lowest_crane}});
    } else {
      next_[i] = mode.moored ? mode.release : std::max(future.arrivals[i], situation.opening);
      to_come_.push_back(i);
    }
  }
  std::sort(to_come_.begin(), to_come_.end(), [&](int a, int b) {
    return std::tuple(next_[a], future.arrivals[a], a) >
           std::tuple(next_[b], future.arrivals[b], b);
  });
  work += kEventWork * situation.size();
}

void Playout::enter(const MooringOrder& mooring) {
  const auto& [i, placement] = mooring;
  const Mode& mode = rules.vessel(i).modes[placement.mode];
  plan_[i] = placement;
  const Stay stay{mode.box(placement), i, &mode};
  alongside_.insert(std::ranges::upper_bound(alongside_, stay.box.low, {},
                                             [](const Stay& own) { return own.box.low; }),
                    stay);
  const Time overrun = future_->overruns[i];
  if (const CraneWork* const job = rules.situation.crane_work(mode)) {
    jobs_[i] = {job, job->left, overrun * job->top_pace()};
    next_[i] = jobs_[i].since = std::max({placement.start, job->since, now_});
    return;
  }
  const Time handling = mode.duration - rules.situation.buffer + overrun;
  next_[i] = mode.exits ? finish(mode, placement.start, handling, 1) : placement.start + handling;
}

void Playout::moor(const MooringOrder& mooring) {
  const int i = mooring.vessel;
  BAP_ASSERT(mooring.placement.start == now_ && has_arrived(i) && !has_moored(i));
  std::erase(waiting_, i);
  if (traffic_ && !is_committed_[i])
    traffic_->moor(i, rules.passages[i][mooring.placement.mode], now_);
  enter(mooring);
  if (dealer_ && next_[i] == now_)
    deal(*std::ranges::find(alongside_, i, &Stay::vessel), CraneDealer::least(*jobs_[i].work));
}

// kNever while a vessel that it waits for has not booked its end.
Time Playout::first_linked(int event) const {
  Time time = 0;
  for (const auto& [from, to, lag] : rules.links_into[event]) {
    if (from != Link::kTimeZero && ends_[from] == kNotYet) return kNever;
    time = std::max(time, (from == Link::kTimeZero ? 0 : ends_[from]) + lag);
  }
  return time;
}

// Those alongside only leave, so the load need be looked at only now and where the size changes.
bool Playout::has_stay_resources(const Mode& mode) {
  for (const Use& use : mode.uses) {
    if (use.anchor != Anchor::kStay) continue;
    const auto& levels = rules.situation.problem.coupling->resources[use.resource].levels;
    const Time end = mode.end(now_) + use.to;
    auto level = std::ranges::upper_bound(levels, now_, {}, &Resource::Level::from) - 1;
    for (; level != levels.end() && level->from < end; ++level) {
      const bool is_last = level + 1 == levels.end();
      int load = 0;
      Time relief = is_last ? kNever : level[1].from;
      for (const Stay& stay : alongside_) {
        for (const Use& held : stay.mode->uses) {
          if (held.anchor != Anchor::kStay || held.resource != use.resource) continue;
          const Time until = stay.box.end + held.to;
          const bool overstays = until <= now_ && stay.stage != Stay::kLeaving;
          if (until <= std::max(now_, level->from) && !overstays) continue;
          load += held.amount;
          if (!overstays) relief = std::min(relief, until);
        }
      }
      if (load + use.amount > level->capacity && (load > 0 || !is_last))
        return wake_at(relief), false;
    }
  }
  return true;
}

bool Playout::may_start(int vessel, int m) {
  const Mode& mode = rules.vessel(vessel).modes[m];
  Time start = mode.first_start(std::max(now_, first_linked(start_event(vessel))));
  if (traffic_ && start == now_) {
    work += kTrafficWork;
    start = traffic_->first_start(vessel, rules.passages[vessel][m], now_);
  }
  if (start > now_) return wake_at(start), false;
  return !traffic_ || has_stay_resources(mode);
}

bool Playout::has_cranes(const Mode& mode, Position position) {
  const CraneWork* const job = dealer_ ? rules.situation.crane_work(mode) : nullptr;
  if (!job) return true;
  work += kDealWork;
  if (dealer_->has_room(*job, mode, position, now_)) return true;
  return wake_at(dealer_->end_of_period(now_)), false;
}

bool Playout::may_moor(const MooringOrder& mooring) {
  const auto& [i, placement] = mooring;
  const Mode& mode = rules.vessel(i).modes[placement.mode];
  const Box box = mode.box(placement);
  for (const Stay& stay : alongside_) {
    if (box.clashes_in_place(stay.box)) return false;
  }
  if (!is_committed_[i]) {
    if (!may_start(i, placement.mode)) return false;
    Time clear = now_;
    rules.obstacles.for_each_during(box, [&](const Box& obstacle) {
      if (obstacle.clashes(box)) clear = std::max(clear, obstacle.end);
    });
    if (clear > now_) return wake_at(clear), false;
  }
  return has_cranes(mode, placement.position);
}

double Playout::work_left(int vessel) const {
  const CraneJob& job = jobs_[vessel];
  const Mode& mode = rules.vessel(vessel).modes[plan_[vessel].mode];
  if (job.count == 0) return job.left;
  return job.left - working_time(mode, job.since, now_) * job.work->pace[job.count];
}

void Playout::deal(const Stay& stay, int most) {
  CraneJob& job = jobs_[stay.vessel];
  dealer_->deal(stay.vessel, job, *stay.mode, stay.box.low, now_, most);
  next_[stay.vessel] = dealer_->next_event(job, *stay.mode);
  work += kDealWork;
}

// Each has had its least, and newcomers theirs. Then come the guide's numbers, and then the rest.
void Playout::deal_spare_cranes() {
  for (const bool is_rest : {false, true}) {
    for (Stay& stay : alongside_) {
      const int i = stay.vessel;
      const CraneJob& job = jobs_[i];
      if (stay.stage != Stay::kWorking || !rules.situation.crane_work(*stay.mode) ||
          job.since != now_)
        continue;
      const Guide::Entry* const entry = guide ? &guide->entries[i] : nullptr;
      const int planned = entry ? entry->cranes_at(now_) : 0;
      const bool is_on_plan = planned > 0 && plan_[i].start <= entry->placement.start;
      const int most = is_rest && !is_on_plan ? job.work->most() : planned;
      if (most > job.count) deal(stay, most);
      if (is_rest && job.count > 0)
        stay.box.end =
            rules.situation.buffer + finish(*stay.mode, now_, job.left, job.work->pace[job.count]);
    }
  }
}

bool Playout::book_departure(Stay& stay, bool ignores_links) {
  const int i = stay.vessel;
  const Time linked = ignores_links ? now_ : first_linked(end_event(i));
  if (linked == kNever) return false;
  Time end = std::max(readies_[i] + rules.situation.buffer, linked);
  if (guide && rules.keeps_times) end = std::max(end, guide->entries[i].held_until);
  if (traffic_) {
    const Mode& passage = rules.passages[i][plan_[i].mode];
    traffic_->leave(i, passage, end = traffic_->first_end(i, passage, plan_[i].start, end));
    work += kTrafficWork;
  } else if (stay.mode->exits) {
    end = stay.mode->exits->next_open(end);
  }
  stay.stage = Stay::kLeaving;
  stay.box.end = next_[i] = ends_[i] = end;
  return true;
}

void Playout::serve_stays() {
  for (Stay& stay : alongside_) {
    const int i = stay.vessel;
    if (stay.stage != Stay::kWorking || next_[i] > now_) continue;
    if (dealer_ && rules.situation.crane_work(*stay.mode) &&
        !dealer_->take_back(i, jobs_[i], *stay.mode, now_))
      continue;
    stay.stage = Stay::kReady;
    readies_[i] = next_[i], next_[i] = kNever;
  }
  // One booking may be what a linked vessel waits for.
  for (bool has_booked = true; has_booked;) {
    has_booked = false;
    for (Stay& stay : alongside_)
      has_booked |= stay.stage == Stay::kReady && book_departure(stay, false);
    has_booked &= !rules.situation.problem.links.empty();
  }
  std::erase_if(alongside_, [&](const Stay& stay) {
    const bool has_left = stay.stage == Stay::kLeaving && stay.box.end <= now_;
    if (has_left) departed_.push_back(stay.vessel);
    return has_left;
  });
  for (Stay& stay : alongside_) {
    if (stay.box.end <= now_) stay.box.end = now_ + 1 + stay.mode->duration / kOverstaysInAStay;
    if (dealer_ && stay.stage == Stay::kWorking && next_[stay.vessel] <= now_)
      deal(stay, CraneDealer::least(*jobs_[stay.vessel].work));
  }
}

Time Playout::next_event() const {
  Time time = to_come_.empty() ? kNever : next_[to_come_.back()];
  for (const Stay& stay : alongside_) time = std::min(time, next_[stay.vessel]);
  return time;
}

bool Playout::is_stalled() const {
  return next_event() == kNever && now_ - last_news_ > kStalledStays * rules.mean_duration;
}

bool Playout::advance() {
  if (dealer_) deal_spare_cranes();
  if (to_come_.empty() && waiting_.empty() && alongside_.empty() && committed_.empty())
    return false;
  Time time = next_event();
  if (time == kNever && !alongside_.empty() && (wake_ == kNever || is_stalled())) {
    // It waits for a linked vessel, which needs its place.
    book_departure(alongside_[0], true);
    ++broken_links_;
    time = next_event();
  }
  if (time <= wake_) last_news_ = time;
  time = std::min(time, wake_);
  if (time >= kNever) throw std::logic_error("a simulation is stuck; this is a fault in bap");
  now_ = std::max(now_, time);
  wake_ = now_ < rules.situation.opening ? rules.situation.opening : kNever;
  for (; !to_come_.empty() && next_[to_come_.back()] <= now_; to_come_.pop_back()) {
    const int i = to_come_.back();
    const Mode& mode = rules.vessel(i).modes[0];
    arrivals_[i] = future_->arrivals[i];
    if (mode.moored) {
      enter({i, {mode.release, mode.lowest(), 0, mode.lowest_crane}});
    } else if (!is_committed_[i]) {
      waiting_.push_back(i);
    }
  }
  serve_stays();
  std::erase_if(committed_, [&](MooringOrder mooring) {
    mooring.placement.start = now_;
    return has_arrived(mooring.vessel) && may_moor(mooring) && (moor(mooring), true);
  });
  work += kEventWork + kStayWork * static_cast<double>(alongside_.size());
  return true;
}

// Whether it has stayed on into a closure, an outage or a pool that had become too small.
bool Playout::has_overrun(int vessel) const {
  const Mode& mode = rules.vessel(vessel).modes[plan_[vessel].mode];
  const Box expected = mode.box(plan_[vessel]);
  if (ends_[vessel] <= expected.end) return false;
  Box real = expected;
  real.end = ends_[vessel];
  bool meets = false;
  rules.obstacles.for_each_during(
      real, [&](const Box& other) { meets |= other.clashes(real) && !other.clashes(expected); });
  for (const Use& use : mode.uses) {
    if (use.anchor != Anchor::kStay) continue;
    const auto& levels = rules.situation.problem.coupling->resources[use.resource].levels;
    auto level =
        std::ranges::lower_bound(levels, expected.end + use.to, {}, &Resource::Level::from);
    for (; !meets && level != levels.end() && level->from < real.end + use.to; ++level) {
      int load = 0;
      for (int i = 0; i < rules.situation.size(); ++i) {
        if (level->from < plan_[i].start || ends_[i] <= level->from) continue;
        for (const Use& held : rules.vessel(i).modes[plan_[i].mode].uses) {
          if (held.anchor == Anchor::kStay && held.resource == use.resource &&
              level->from < ends_[i] + held.to)
            load += held.amount;
        }
      }
      meets = load > level->capacity;
    }
  }
  return meets;
}

Cost Playout::cost(bool with_misses) const {
  const Situation& situation = rules.situation;
  Cost total = with_misses ? broken_links_ * situation.problem.miss_cost : 0;
  Time last = 0;
  for (int i = 0; i < situation.size(); ++i) {
    const Mode& mode = rules.vessel(i).modes[plan_[i].mode];
    const Time start = plan_[i].start, end = ends_[i];
    total += mode.distance_cost(plan_[i].position) +
             mode.hold_surcharge * (end - start - mode.duration) +
             (with_misses ? mode.regular_cost(start, end) : mode.cost_if_allowed(start, end));
    if (with_misses && has_overrun(i)) total += situation.problem.miss_cost;
    if (const Estimate& own = situation.estimates[i]; own.laytime_rate > 0) {
      const Time beyond = end - own.laytime_end;
      total += own.laytime_rate *
               (std::max(0, beyond - (arrivals_[i] - own.arrival)) - std::max(0, beyond));
    }
    last = std::max(last, end);
  }
  // Short work may end below the floor. A choice cannot gain by that, but a score does.
  const Problem& problem = situation.problem;
  return total + (with_misses ? problem.makespan_cost(last)
                              : problem.makespan_rate * (last - problem.makespan_floor));
}

int Playout::misses() const {
  int count = broken_links_;
  for (int i = 0; i < rules.situation.size(); ++i) {
    const Mode& mode = rules.vessel(i).modes[plan_[i].mode];
    count += plan_[i].start > mode.latest || ends_[i] > mode.latest_end || has_overrun(i);
  }
  return count;
}

}  // namespace bap::simulation
