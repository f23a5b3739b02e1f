#include "improve/recreate.hpp"

#include <cmath>
#include <utility>

#include "improve/placer.hpp"

namespace bap {
namespace {

struct RecreateTuning {
  double cooling = 0.1;         // the last temperature, as a share of the first
  double costly_chance = 0.6;   // that a move is about a vessel drawn by its cost, not evenly
  double push_chance = 0.4;     // that it pushes into an earlier placement, whoever is there
  int most_removed = 10;        // of those nearest to a point
  double quay_weight = 1;       // how much distance along the quay counts then, at most
  double blur = 0.5;            // in mean stays: the most that chance adds to a distance
  double furthest = 4;          // in mean stays: beyond that none is near
  int most_left_behind = 2;     // removed round the placement that a pushing vessel leaves
  int most_evicted = 24;        // in all, with those that pinned vessels push out
  Work move_work = 0.5;         // charged for a move, besides its searches for placements
  double effort_per_work = 10;  // a Pacer's
};
constexpr RecreateTuning kRecreate;

class Recreator {
 public:
  Recreator(const Problem& problem, Plan plan, Random& random)
      : problem_(problem),
        random_(random),
        placer_(problem, random),
        plan_(std::move(plan)),
        stay_(problem.mean_duration()),
        length_(problem.mean_length()),
        is_out_(problem.size()),
        was_out_(problem.size()) {
    for (int i = 0; i < problem.size(); ++i) {
      placer_.add(i, plan_[i]);
      costs_.push_back(problem.vessels[i].cost(plan_[i]));
    }
  }

  Plan run(double heat, Work work, Stop& stop) {
    const Cost scale = (problem_.mean_rate() + problem_.makespan_rate / problem_.size()) * stay_;
    Plan best = plan_;
    Cost least = cost_ = problem_.cost(plan_);
    Pacer pacer(stop);
    for (Work moves = 0, done = 0; done < work && least > 0; moves += kRecreate.move_work) {
      const double temperature = scale * heat * std::pow(kRecreate.cooling, done / work);
      try_move(-temperature * std::log(random_.unit()));
      if (cost_ < problem_.scale.improvement_limit(least)) least = cost_, best = plan_;
      const Work before = std::exchange(done, placer_.work() + moves);
      if (pacer.due(kRecreate.effort_per_work * (done - before))) break;
    }
    return best;
  }

 private:
  const Vessel& vessel(int i) const { return problem_.vessels[i]; }

  int draw_vessel() {
    if (random_.unit() >= kRecreate.costly_chance) return random_.below(problem_.size());
    Cost draw = random_.unit() * std::accumulate(costs_.begin(), costs_.end(), 0.0);
    int i = 0;
    while (i + 1 < problem_.size() && (draw -= costs_[i]) > 0) ++i;
    return i;
  }

  void take_out(int i) {
    if (!std::exchange(was_out_[i], true)) undo_.emplace_back(i, plan_[i]);
    is_out_[i] = true;
    placer_.remove(i);
    delay_ -= costs_[i];
    out_.push_back(i);
  }

  void put(int i, Placement placement) {
    is_out_[i] = false;
    placer_.add(i, plan_[i] = placement);
    delay_ += costs_[i] = vessel(i).cost(placement);
  }

  // Returns false, having done nothing, if an obstacle is there.
  bool evict(int newcomer, Placement placement) {
    const Box box = vessel(newcomer).box(placement);
    hit_.clear();
    for (const Placer::Tile& tile : placer_.tiles()) {
      if (!placer_.blocks(tile, newcomer, box)) continue;
      if (tile.vessel < 0) return false;
      hit_.push_back(tile.vessel);
    }
    for (const int i : hit_) take_out(i);
    return true;
  }

  // A placement between the vessel's release and its present start, beside or in place of another.
  Placement draw_placement(int i) {
    const int m = random_.below(static_cast<int>(vessel(i).modes.size()));
    const Mode& mode = vessel(i).modes[m];
    const Stretch stretch = mode.stretches[random_.below(static_cast<int>(mode.stretches.size()))];
    const Time last = std::min(mode.latest, std::max(plan_[i].start, mode.release));
    const Time time =
        mode.release + static_cast<Time>(std::max(0, last - mode.release) * random_.unit());
    const Position middle =
        stretch.first + random_.below(stretch.last - stretch.first + mode.length);
    Placement placement{mode.release, middle, m};
    for (const auto& [box, other] : placer_.tiles()) {
      if (box.low > middle) break;
      if (box.high <= middle || box.begin > time || other == i) continue;
      const Time start = box.end <= time || other < 0 ? std::min(box.end, last) : box.begin;
      if (start >= placement.start || box.end > time) {
        placement = {std::max(start, mode.release),
                     random_.next() & 1 ? box.low : box.high - mode.length, m};
      }
    }
    const Position position = std::clamp(placement.position, stretch.first, stretch.last);
    return {mode.first_start(placement.start), position, m, mode.home_crane(position)};
  }

  void take_out_nearest(Placement centre, int count) {
    const double across = kRecreate.quay_weight * random_.unit() * random_.unit() * stay_ / length_;
    nearest_.clear();
    for (const auto& [box, i] : placer_.tiles()) {
      const double in_time = std::max({0, box.begin - centre.start, centre.start - box.end});
      if (i < 0 || in_time > kRecreate.furthest * stay_) continue;
      const double along = std::max({0, box.low - centre.position, centre.position - box.high});
      nearest_.emplace_back(in_time + across * along + kRecreate.blur * stay_ * random_.unit(), i);
    }
    count = std::min(count, static_cast<int>(nearest_.size()));
    std::partial_sort(nearest_.begin(), nearest_.begin() + count, nearest_.end());
    for (int k = 0; k < count; ++k) take_out(nearest_[k].second);
  }

  void ruin() {
    const int i = draw_vessel();
    const Placement own = plan_[i], drawn = draw_placement(i);
    take_out(i);
    const Placement wish = placer_.timed(i, drawn);
    const int count =
        random_.below(1 + random_.below(2 * kRecreate.most_removed)) % (kRecreate.most_removed + 1);
    if (random_.unit() < kRecreate.push_chance && wish.start < kNever && evict(i, wish)) {
      out_.erase(out_.begin());
      take_out_nearest(wish, count / 2);
      take_out_nearest(own, random_.below(kRecreate.most_left_behind + 1));
      return put(i, wish);
    }
    take_out_nearest(drawn, count);
  }

  // Those that can wait least come last in out_, and so are put back first.
  void sort_out() {
    const int style = random_.below(4);  // at random, by arrival, the large first, or the small
    nearest_.clear();
    for (const int i : out_) {
      const Vessel& v = vessel(i);
      const double area = static_cast<double>(v.length()) * v.duration() / (length_ * stay_);
      const double key = style == 0   ? 0
                         : style == 1 ? v.release / stay_
                         : style == 2 ? -area
                                      : area;
      nearest_.emplace_back(-key - random_.unit() + (v.is_pinned() ? kNever : 0), i);
    }
    std::sort(nearest_.begin(), nearest_.end());
    for (std::size_t k = 0; k < out_.size(); ++k) out_[k] = nearest_[k].second;
  }

  bool recreate(Cost allowed) {
    sort_out();
    while (!out_.empty()) {
      const int i = out_.back();
      Placement placement = placer_.best_placement(i, allowed - delay_);
      out_.pop_back();
      if ((placement.start == kNever || vessel(i).misses(placement)) && vessel(i).is_pinned() &&
          std::ssize(undo_) < kRecreate.most_evicted) {
        // Those that it pushes out may be pinned too, and push others in turn; none moves twice.
        const Placement forced =
            placer_.least_blocked(i, std::min(allowed - delay_, problem_.miss_cost), was_out_);
        const std::size_t waiting = out_.size();
        if (forced.start < kNever && evict(i, placement = forced)) {
          std::rotate(out_.begin(), out_.begin() + waiting, out_.end());
        }
      }
      if (placement.start == kNever) return false;
      put(i, placement);
    }
    return true;
  }

  // Makes one random move, and keeps it if the cost rises by at most `tolerance`.
  void try_move(Cost tolerance) {
    const Cost allowed = cost_ + tolerance;
    delay_ = std::accumulate(costs_.begin(), costs_.end(), 0.0);
    const Cost makespan = cost_ - delay_;
    out_.clear();
    undo_.clear();
    ruin();
    Time end = 0;
    for (const auto& [box, i] : makespan > 0 ? placer_.tiles() : std::span<const Placer::Tile>())
      end = std::max(end, i < 0 ? 0 : box.end);
    bool kept = recreate(allowed - problem_.makespan_cost(end));
    if (kept) {
      const Cost cost =
          std::accumulate(costs_.begin(), costs_.end(), 0.0) +
          problem_.makespan_cost(problem_.makespan_rate > 0 ? problem_.end(plan_) : 0);
      if ((kept = cost <= allowed)) cost_ = cost;
    }
    for (const auto& [i, placement] : undo_) {
      was_out_[i] = false;
      if (kept) continue;
      if (!is_out_[i]) placer_.remove(i);
      put(i, placement);
    }
  }

  const Problem& problem_;
  Random& random_;
  Placer placer_;
  Plan plan_;
  const double stay_, length_;  // the means
  std::vector<Cost> costs_;     // by vessel
  Cost cost_ = 0;

  // The move in hand.
  Cost delay_ = 0;  // of the vessels that are in the plan
  std::vector<char> is_out_, was_out_;
  std::vector<int> out_, hit_;
  std::vector<std::pair<int, Placement>> undo_;
  std::vector<std::pair<double, int>> nearest_;
};

}  // namespace

Plan ruin_and_recreate(const Problem& problem, Plan plan, double heat, Work work, Random& random,
                       Stop& stop) {
  return Recreator(problem, std::move(plan), random).run(heat, work, stop);
}

}  // namespace bap
