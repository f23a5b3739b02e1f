#include "moving/annealing.hpp"

#include "moving/insertion.hpp"

namespace bap::moving {
namespace {

struct SliceTuning {
  int most_removed = 7;
  double slow_chance = 0.4;  // that a vessel is put back slower than need be
  double noise = 0.1;        // the most, in what it costs one vessel to wait one stay
  double hope = 0.3;         // likewise: how much speeding up and sliding might yet gain
  double push_chance = 0.7;
  Work step_work = 1;
};
constexpr SliceTuning kSlices;

class SliceAnnealer {
 public:
  SliceAnnealer(const Problem& problem, const Obstacles& obstacles, const TimeSlice& slice,
                const Visits& start, Random random, Stop& stop)
      : problem_(problem),
        slice_(slice),
        terminal_(problem, obstacles, slice.from, slice.until),
        random_(random),
        inserter_(terminal_, random_, stop),
        stay_(problem.mean_duration()),
        length_(problem.mean_length()),
        scale_(problem.mean_rate() * stay_) {
    for (const int i : slice.fixed) terminal_.put(i, start[i], false), terminal_.keep();
    for (const int i : slice.movable) terminal_.put(i, start[i]), terminal_.keep();
  }

  Work run(Visits& current, Visits& best, Cost temperature, Work work, Stop& stop) {
    Cost cost = total(), least = cost;
    std::vector<int> unsaved;
    std::vector<char> is_unsaved(problem_.size());
    Pacer pacer(stop);
    while (done() < work && least > 0 && !pacer.due(500)) {
      work_ += kSlices.step_work;
      const Cost limit = cost - temperature * std::log(random_.unit());
      if (!change(limit) || total() > limit) {
        terminal_.undo();
        continue;
      }
      cost = total();
      for (const int i : terminal_.changed()) {
        if (!std::exchange(is_unsaved[i], true)) unsaved.push_back(i);
      }
      terminal_.keep();
      if (cost >= problem_.scale.improvement_limit(least)) continue;
      least = cost;
      for (const int i : unsaved) best[i] = terminal_.visit(i), is_unsaved[i] = false;
      unsaved.clear();
    }
    for (const int i : slice_.movable) current[i] = terminal_.visit(i);
    return done();
  }

 private:
  Work done() const { return work_ + terminal_.effort(); }

  Cost total() {
    Time end = slice_.others_end;
    if (problem_.makespan_rate > 0 && slice_.until == kNever) {
      for (const int i : slice_.movable) end = std::max(end, terminal_.visit(i).end);
      work_ += 0.002 * static_cast<double>(slice_.movable.size());
    }
    return terminal_.cost() + problem_.makespan_cost(end);
  }

  // A vessel, which is likelier to be a dear one, and those near where it is or would like to be.
  void choose_removed() {
    const auto any = [&] {
      return slice_.movable[random_.below(static_cast<int>(slice_.movable.size()))];
    };
    int centre = any();
    for (int draws = random_.below(3); draws > 0; --draws) {
      if (const int other = any(); terminal_.visit(other).cost > terminal_.visit(centre).cost)
        centre = other;
    }
    const Box own = terminal_.box(centre);
    const Mode& mode = terminal_.mode(centre);
    const Time first = std::max(slice_.from, problem_.vessels[centre].release),
               time = first + random_.below(own.end - first);
    const bool is_drawn = mode.distance_rate > 0 && random_.next() & 1;
    const double middle = (is_drawn ? mode.preferred : own.low) + mode.length / 2.0,
                 weight = random_.unit();
    near_.assign(1, {-1, centre});
    const auto reach = static_cast<Time>(1.5 * stay_) + 1;
    terminal_.for_each_during(time - reach, time + reach, [&](int i) {
      const Box& box = terminal_.box(i);
      const double apart = std::max({0, box.begin - time, time - box.end}) / stay_ +
                           weight * std::abs((box.low + box.high) / 2.0 - middle) / length_;
      if (i != centre && terminal_.is_movable(i)) near_.emplace_back(apart + random_.unit(), i);
    });
    std::ranges::sort(near_);
    near_.resize(std::min<int>(near_.size(), 1 + random_.below(kSlices.most_removed)));
  }

  void order_removed() {
    const int way = random_.below(4);
    for (auto& [key, i] : near_) {
      const Vessel& vessel = problem_.vessels[i];
      key = way == 0   ? vessel.release + stay_ * random_.unit() / 2
            : way == 1 ? terminal_.box(i).begin + stay_ * random_.unit() / 2
                       : random_.unit();
      if (vessel.is_moored()) key -= kNever;
    }
    std::ranges::sort(near_);
  }

  bool change(Cost limit) {
    choose_removed();
    order_removed();
    Time begin = kNever, end = 0;
    const auto include = [&](int i) {
      begin = std::min(begin, terminal_.box(i).begin), end = std::max(end, terminal_.box(i).end);
    };
    for (const auto& [key, i] : near_) include(i), terminal_.lift(i);
    const Cost hope = kSlices.hope * scale_,
               noise = random_.next() & 1 ? kSlices.noise * scale_ * random_.unit() : 0;
    const bool may_push = random_.unit() < kSlices.push_chance;
    for (const auto& [key, i] : near_) {
      const double slowness = random_.unit() < kSlices.slow_chance ? random_.unit() : 0;
      if (!inserter_.insert(i, limit + hope - terminal_.cost(), {noise, slowness, may_push}))
        return false;
    }
    touched_.clear();
    terminal_.for_each_during(begin, end, [&](int i) {
      if (terminal_.is_movable(i)) touched_.push_back(i);
    });
    for (const auto& [key, i] : near_) {
      if (std::ranges::count(touched_, i) == 0) touched_.push_back(i);
    }
    for (std::size_t k = touched_.size(); k > 1; --k)
      std::swap(touched_[k - 1], touched_[random_.below(static_cast<int>(k))]);
    touched_.resize(std::min<int>(touched_.size(), 3 * kSlices.most_removed));
    for (const int i : touched_) inserter_.speed_up(i);
    if (total() > limit + hope) return false;
    return std::ranges::all_of(touched_, [&](int i) { return inserter_.slide(i); });
  }

  const Problem& problem_;
  const TimeSlice& slice_;
  Terminal terminal_;
  Random random_;
  Inserter inserter_;
  const double stay_, length_;  // the means
  const Cost scale_;            // what it costs one vessel to wait one stay
  std::vector<std::pair<double, int>> near_;
  std::vector<int> touched_;
  Work work_ = 0;
};

}  // namespace

Work anneal_slice(const Problem& problem, const Obstacles& obstacles, const TimeSlice& slice,
                  const Visits& start, Visits& current, Visits& best, Cost temperature, Work work,
                  Random random, Stop& stop) {
  return SliceAnnealer(problem, obstacles, slice, start, random, stop)
      .run(current, best, temperature, work, stop);
}

}  // namespace bap::moving
