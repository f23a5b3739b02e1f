#include "improve/recreate.hpp"

#include <utility>

#include "model/cooling.hpp"
#include "state/insertion.hpp"

namespace bap {
namespace {

struct RecreateTuning {
  double cooling = 0.1;  // the last heat, as a share of the first
  int most_removed = 7;
  double reach = 1.5;  // in mean stays: beyond that none is near
  double blur = 0.7;   // likewise, the most that chance adds to a distance

  // Of a move.
  double force_chance = 0.3;  // a vessel takes an earlier place, whoever is there
  double push_chance = 0.7;   // vessels may push their neighbours along the quay
  double slow_chance = 0.4;   // one takes fewer moving cranes than it could
  int most_evicted = 24;      // in all, with those that pinned vessels push out

  double kick_chance = 0.5;  // of a run,
  Work kick_work = 1500;     // if that has so much for each vessel
  int most_kicks = 20;       // that are tried
  double held_share = 0.6;   // of the run

  // In what it costs one vessel to wait one stay.
  double least_noise = 0.001, most_noise = 0.05;
  double hope = 0.15;  // how much speeding up and sliding might yet gain

  Work move_work = 1, effort_work = 0.005;
};
constexpr RecreateTuning kRecreate;

class Recreator {
 public:
  Recreator(const Problem& problem, const Plan& plan, Random& random, Stop& stop)
      : problem_(problem),
        random_(random),
        plan_(problem),
        inserter_(plan_, Random(random.next())),
        pacer_(stop),
        stay_(problem.mean_duration()),
        length_(problem.mean_length()),
        unit_(problem.stay_cost() + 1e-9) {
    for (const int i : order_by_start(plan)) plan_.put(i, plan_.visit_at(i, plan[i])), plan_.keep();
    for (const Vessel& vessel : problem.vessels) {
      is_pinned_.push_back(vessel.is_pinned());
      can_settle_ |= vessel.modes.back().distance_rate > 0 || vessel.modes[0].distance_rate > 0;
    }
    can_settle_ |= problem.is_coupled();
  }

  Plan run(Cooling cooling, bool kicks) {
    Visits best = plan_.visits();
    std::vector<int> unsaved;
    std::vector<char> is_unsaved(problem_.size());
    const auto keep = [&] {
      for (const int i : plan_.changed()) {
        if (!std::exchange(is_unsaved[i], true)) unsaved.push_back(i);
      }
      plan_.keep();
    };
    for (int tries = 0; kicks && tries < kRecreate.most_kicks && held_ < 0; ++tries)
      kick() ? keep() : plan_.undo();
    for (Work moves = 0; cooling.goes_on(moves + kRecreate.effort_work * inserter_.effort());
         moves += kRecreate.move_work) {
      if (cooling.progress() > kRecreate.held_share) held_ = -1;
      const Cost limit = plan_.cost() + cooling.tolerance();
      if (!(ruin() && recreate(limit) && !delays_the_held() && settle(limit) &&
            plan_.cost() <= limit)) {
        plan_.undo();
        continue;
      }
      keep();
      if (!cooling.improves(plan_.cost())) continue;
      for (const int i : unsaved) best[i] = plan_.visit(i), is_unsaved[i] = false;
      unsaved.clear();
    }
    return plan_.plan_of(best);
  }

 private:
  using Tile = PartialPlan::Tile;

  const Vessel& vessel(int i) const { return problem_.vessels[i]; }
  bool chance(double share) { return random_.unit() < share; }
  Cost hope() const { return can_settle_ * kRecreate.hope * unit_; }

  // A dear one is likelier, and one that misses most of all.
  int draw_vessel() {
    const int count = problem_.size();
    int i = random_.below(count);
    if (plan_.cost() > problem_.miss_cost / 2 && random_.next() & 1) {
      for (int k = 0; k < count && plan_.visit(i).cost < problem_.miss_cost / 2; ++k)
        i = (i + 1) % count;
      return i;
    }
    for (int draws = random_.below(4); draws > 0; --draws) {
      if (const int other = random_.below(count); plan_.visit(other).cost > plan_.visit(i).cost)
        i = other;
    }
    return i;
  }

  void take_out(int i) {
    const Visit& own = plan_.visit(i);
    freed_ = {std::min(freed_.first, own.placement.start), std::max(freed_.last, own.end)};
    plan_.lift(i);
    out_.push_back(i);
  }

  void take_out_nearest(Time time, double middle, int count) {
    const double across = random_.unit();
    const auto reach = static_cast<Time>(kRecreate.reach * stay_) + 1;
    near_.clear();
    plan_.for_each_during(time - reach, time + reach, [&](const Tile& tile) {
      const double apart = std::max({0, tile.begin - time, time - tile.end}) / stay_ +
                           across * std::abs((tile.low + tile.high) / 2.0 - middle) / length_;
      near_.emplace_back(apart + kRecreate.blur * random_.unit(), tile.vessel);
    });
    count = std::min(count, static_cast<int>(near_.size()));
    std::partial_sort(near_.begin(), near_.begin() + count, near_.end());
    for (int k = 0; k < count; ++k) take_out(near_[k].second);
  }

  // Between the vessel's release and its present start, in place of another or after it.
  Placement draw_placement(int i) {
    const int m = random_.below(static_cast<int>(vessel(i).modes.size()));
    const Mode& mode = vessel(i).modes[m];
    const Stretch stretch = mode.stretches[random_.below(static_cast<int>(mode.stretches.size()))];
    const Time last = std::min(mode.latest, plan_.visit(i).placement.start),
               time = mode.release + random_.below(std::max(1, last - mode.release + 1));
    Placement placement{mode.release,
                        mode.distance_rate > 0 && random_.next() & 1
                            ? mode.preferred
                            : stretch.first + random_.below(stretch.last - stretch.first + 1),
                        m, -1};
    const Position middle = placement.position + mode.length / 2;
    // The tiles come in order of end.
    plan_.for_each_during(time - static_cast<Time>(stay_), time + 1, [&](const Tile& tile) {
      if (tile.low > middle || tile.high <= middle) return;
      placement.start = tile.end <= time ? tile.end : tile.begin;
      placement.position = random_.next() & 1 ? tile.low : tile.high - mode.length;
    });
    placement.start = mode.first_start(placement.start);
    placement.position = std::clamp(placement.position, stretch.first, stretch.last);
    return placement;
  }

  // At its release, where the least is in its way. A vessel that has just been put counts much.
  std::optional<Placement> least_blocked(int i) {
    std::optional<Placement> best;
    double least = kInfiniteCost;
    for (int m = 0; m < std::ssize(vessel(i).modes); ++m) {
      const Mode& mode = vessel(i).modes[m];
      if (mode.release > mode.latest) continue;
      present_.clear();
      plan_.for_each_during(mode.release, mode.end(mode.release), [&](const Tile& tile) {
        if (!plan_.ignores(mode, tile)) present_.push_back(tile);
      });
      const auto consider = [&](Position low) {
        const Placement placement{mode.release, low, m, -1};
        Box box = mode.box(placement);
        box.beyond_crane = box.first_crane;
        if (!mode.allows(low) || (!mode.moored && plan_.obstacles.clash_with(box))) return;
        double weight = 0;
        for (const Tile& tile : present_) {
          if (tile.high <= box.low || box.high <= tile.low) continue;
          if (has_moved(tile.vessel)) return;
          weight += (tile.high - tile.low) * (1 + is_pinned_[tile.vessel]);
        }
        if ((weight *= 1 + random_.unit()) < least) least = weight, best = placement;
      };
      for (const auto [first, last] : mode.stretches) consider(first), consider(last);
      for (const Tile& tile : present_) consider(tile.high), consider(tile.low - mode.length);
    }
    return best;
  }

  bool has_moved(int i) const { return std::ranges::count(moved_, i) > 0; }

  // Takes out those that lie there, and if cranes or traffic still stand in the way, a few others.
  bool force(int i, Placement placement) {
    const Mode& mode = vessel(i).modes[placement.mode];
    const Box box = mode.box(placement);
    const Time reach = problem_.is_coupled() ? 2 * problem_.coupling->reach : 0;
    near_.clear();
    plan_.for_each_during(box.begin - reach, box.end + reach, [&](const Tile& tile) {
      const bool overlaps = box.overlaps({tile.begin, tile.end, tile.low, tile.high});
      if (!plan_.ignores(mode, tile) && (overlaps || !has_moved(tile.vessel)))
        near_.emplace_back(overlaps ? 0 : random_.unit(), tile.vessel);
    });
    std::ranges::sort(near_);
    auto next = near_.begin();
    for (; next != near_.end() && next->first == 0; ++next) take_out(next->second);
    const bool has_rivals = problem_.is_coupled() || mode.cranes > 0;
    for (int more = 0; !inserter_.put_at(i, placement); ++more, ++next) {
      if (!has_rivals || next == near_.end() || more == kRecreate.most_removed / 2) return false;
      take_out(next->second);
    }
    return moved_.push_back(i), true;
  }

  // A large vessel may wait for days, because several others would have to make way at once. So a
  // dear one is put in early at any cost, and is not delayed again until the others have settled.
  bool kick() {
    out_.clear(), moved_.clear();
    Cost draw = random_.unit() * plan_.cost();
    int i = 0;
    while (i + 1 < problem_.size() && (draw -= plan_.visit(i).cost) > 0) ++i;
    const Cost before = plan_.visit(i).cost;
    take_out(i);
    out_.clear();
    const Cost limit = plan_.cost() + before + problem_.miss_cost / 2;
    const Placement drawn = draw_placement(i);
    if (vessel(i).cost(drawn) > before / 2 || !force(i, drawn) || !recreate(limit)) return false;
    held_ = i, held_cost_ = (before + plan_.visit(i).cost) / 2;
    return true;
  }

  bool delays_the_held() const { return held_ >= 0 && plan_.visit(held_).cost > held_cost_; }

  bool ruin() {
    out_.clear(), moved_.clear();
    freed_ = {kNever, 0};
    const int i = draw_vessel(), count = random_.below(kRecreate.most_removed);
    const Box own = plan_.box(i);
    take_out(i);
    const Placement drawn = draw_placement(i);
    const double half = (own.high - own.low) / 2.0;
    if (chance(kRecreate.force_chance)) {
      out_.clear();
      take_out_nearest(drawn.start, drawn.position + half, count / 2);
      take_out_nearest(own.begin, own.low + half, random_.below(2));
      return force(i, drawn);
    }
    const Time first = vessel(i).release;
    take_out_nearest(first + random_.below(own.end - first),
                     (random_.next() & 1 ? drawn.position : own.low) + half, count);
    return true;
  }

  // The last in out_ is put back first.
  void sort_out() {
    const int style = random_.below(5);  // at random, by release, by start, or by size either way
    near_.clear();
    for (const int i : out_) {
      const Vessel& own = vessel(i);
      const Box box = plan_.box(i);
      const double area = (box.high - box.low) / length_ * (box.end - box.begin) / stay_,
                   keys[] = {0, 2 * own.release / stay_, 2 * box.begin / stay_, -area, area};
      near_.emplace_back(-keys[style] - random_.unit() + kNever * (is_pinned_[i] + own.is_moored()),
                         i);
    }
    std::ranges::sort(near_);
    for (std::size_t k = 0; k < out_.size(); ++k) out_[k] = near_[k].second;
  }

  bool recreate(Cost limit) {
    sort_out();
    Inserter::Terms terms{
        .noise = unit_ * random_.log_uniform(kRecreate.least_noise, kRecreate.most_noise),
        .may_push = chance(kRecreate.push_chance)};
    for (int forced_in = 0; !out_.empty();) {
      const int i = out_.back();
      out_.pop_back();
      terms.ceiling = std::nextafter(limit + hope() - plan_.cost(), kInfiniteCost);
      terms.slowness = plan_.book && chance(kRecreate.slow_chance) ? random_.unit() : 0;
      const bool may_force = is_pinned_[i] && std::max<int>(forced_in, plan_.changed().size()) <
                                                  kRecreate.most_evicted;
      const Cost ceiling = terms.ceiling;
      if (may_force) terms.ceiling = std::min(ceiling, problem_.miss_cost / 2);
      const Inserter::Outcome outcome = inserter_.try_to_insert(i, terms, pacer_);
      if (outcome == Inserter::Outcome::kPlaced) {
        moved_.push_back(i);
        continue;
      }
      if (outcome == Inserter::Outcome::kSpoilt || !may_force) return false;
      // Those that it pushes out may be pinned too, and push others in turn. A few might do so
      // for ever, so the turns are counted.
      ++forced_in;
      const std::size_t waiting = out_.size();
      const std::optional<Placement> forced = least_blocked(i);
      terms.ceiling = ceiling;
      if (!(forced && force(i, *forced)) &&
          !(ceiling > problem_.miss_cost && inserter_.insert(i, terms, pacer_)))
        return false;
      std::rotate(out_.begin(), out_.begin() + waiting, out_.end());
    }
    return true;
  }

  // Those nearby take the cranes, passages and places that have come free.
  bool settle(Cost limit) {
    if (!can_settle_) return true;
    std::vector<int>& touched = out_;
    plan_.for_each_during(freed_.first, freed_.last, [&](const Tile& tile) {
      if (!has_moved(tile.vessel)) touched.push_back(tile.vessel);
    });
    touched.insert(touched.end(), moved_.begin(), moved_.end());
    for (std::size_t k = touched.size(); k > 1; --k)
      std::swap(touched[k - 1], touched[random_.below(static_cast<int>(k))]);
    touched.resize(std::min<int>(touched.size(), 3 * kRecreate.most_removed));
    for (const int i : touched) inserter_.speed_up(i);
    return plan_.cost() <= limit + hope() &&
           std::ranges::all_of(touched, [&](int i) { return inserter_.slide(i); });
  }

  const Problem& problem_;
  Random& random_;
  PartialPlan plan_;
  Inserter inserter_;
  Pacer pacer_;
  const double stay_, length_;  // the means
  const Cost unit_;
  std::vector<char> is_pinned_;  // by vessel
  bool can_settle_ = false;
  int held_ = -1;  // the vessel that was kicked, while it may cost no more than the next
  Cost held_cost_ = 0;

  // The move in hand.
  std::vector<int> out_, moved_;  // the vessels that are yet to be put back, and those that are
  Period freed_{};
  std::vector<std::pair<double, int>> near_;
  std::vector<Tile> present_;
};

}  // namespace

Plan ruin_and_recreate(const Problem& problem, Plan plan, double heat, Work work, Random& random,
                       Stop& stop) {
  const double length = std::min(1.0, work / problem.size() / kRecreate.kick_work);
  const bool kicks = random.unit() < kRecreate.kick_chance * length;
  return Recreator(problem, plan, random, stop)
      .run({problem, problem.cost(plan), {heat, kRecreate.cooling * heat}, work, random, stop},
           kicks);
}

}  // namespace bap
