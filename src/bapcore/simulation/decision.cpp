#include "simulation/decision.hpp"

#include <cmath>
#include <deque>

#include "support/threads.hpp"

namespace bap::simulation {
namespace {

struct DecisionTuning {
  // Of the budget, at most: if the earlier plan does better than the rule, and if not.
  double most_planning = 0.88, least_planning = 0.5;
  int pilot_futures = 8;  // that show which
  int most_guides = 4;
  double patience = 0.25;  // in typical stays; each guide is also followed without any limit
  int most_moves = 24;     // first moves of the rule
  int futures_a_task = 8, tasks_a_round = 4, most_futures = 4096;
  double clear_loss = 3;  // in standard errors
  int fewest_rounds = 3, fewest_entrants = 4, fewest_left = 2;
  int fewest_to_judge = 96;  // futures; fewer would not show the rare large losses
};
constexpr DecisionTuning kDecision;

using Action = std::vector<MooringOrder>;

struct Candidate {
  Action action;
  Policy policy;
  Cost price = 0;
  std::vector<Cost> costs;  // by future
  Cost total = 0;
};

class Decider {
 public:
  Decider(const Situation& situation, const Promises& promises, const Budget& budget, Stop& stop)
      : situation_(situation),
        promises_(promises),
        budget_(budget),
        stop_(stop),
        rules_(situation),
        median_(situation.median_future()),
        player_(rules_) {}

  std::optional<Decision> run(const Guide* earlier) {
    open({});
    const std::span<const Dispatcher::Option> options =
        player_.dispatcher.list_options(player_.playout.waiting());
    // A plan may hold a departure back, and so let a vessel in that the rule cannot.
    if (player_.playout.waiting().empty() ||
        (options.empty() && (!rules_.has_traffic() || situation_.opening == situation_.present)))
      return std::nullopt;
    std::vector<Dispatcher::Option> moves(options.begin(), options.end());
    add_plans(earlier);
    add_moves_of_the_rule(std::move(moves));
    Decision decision{.actions = race()};
    const Candidate& best = candidates_[0];
    decision.action = best.action;
    if (best.policy.guide) decision.guide = *best.policy.guide;
    decision.patience = best.policy.patience;
    decision.next_start = next_start(best);
    decision.futures = static_cast<int>(best.costs.size());
    decision.work = spent_;
    return decision;
  }

 private:
  // Plays the median future until vessels can first moor.
  void open(Policy policy) {
    player_.begin(median_, policy);
    while (player_.playout.advance() && player_.playout.now() < situation_.opening) {
    }
  }

  // Those who have moored since open().
  void add_candidate(Policy policy) {
    Candidate candidate{.policy = policy};
    for (int i = 0; i < situation_.size(); ++i) {
      if (rules_.vessel(i).is_moored() || !player_.playout.has_arrived(i)) continue;
      const Placement own = player_.playout.placement(i);
      const bool moors = player_.playout.has_moored(i);
      if (moors) candidate.action.push_back({i, own});
      if (promises_.placements.empty() || !promises_.placements[i]) continue;
      const Placement promised = *promises_.placements[i];
      const bool is_due = promised.start == situation_.opening;
      const bool is_broken = moors ? !is_due || own.position != promised.position : is_due;
      if (is_broken && promised.start >= situation_.opening) candidate.price += promises_.price;
    }
    const auto is_same = [&](const Candidate& other) {
      return !policy.guide && !other.policy.guide && other.action == candidate.action;
    };
    if (std::ranges::none_of(candidates_, is_same)) candidates_.push_back(std::move(candidate));
  }

  void add_guide(Guide guide) {
    const auto is_same = [&](const Guide& other) {
      return other.order == guide.order && std::ranges::all_of(guide.order, [&](int i) {
               const Placement own = guide.entries[i].placement,
                               theirs = other.entries[i].placement;
               return rules_.keeps_times
                          ? own == theirs
                          : own.position == theirs.position && own.mode == theirs.mode;
             });
    };
    if (std::ranges::any_of(guides_, is_same)) return;
    const Guide* const own = &guides_.emplace_back(std::move(guide));
    for (const Time patience :
         {kNever, static_cast<Time>(kDecision.patience * rules_.mean_duration)}) {
      open({own, patience});
      player_.act();
      add_candidate({own, patience});
    }
  }

  // Better plans pay where plans come true. Elsewhere the time is better spent on more futures.
  double planning_share(const Guide* earlier) {
    if (!earlier) return kDecision.least_planning;
    Random random(budget_.seed);
    draw_quantiles(kDecision.pilot_futures, situation_.size(), random, quantiles_);
    Pacer pacer(stop_);
    Future future;
    Cost gain = 0;
    player_.playout.work = 0;
    for (int k = 0; k < kDecision.pilot_futures; ++k) {
      situation_.foresee(std::span(quantiles_).subspan(k * situation_.size()), future);
      for (const Guide* const guide : {earlier, static_cast<const Guide*>(nullptr)}) {
        if (player_.play(future, {guide}, nullptr, pacer))
          gain += (guide ? -1 : 1) * player_.playout.cost(true);
      }
    }
    spent_ += player_.playout.work;
    return gain >= 0 ? kDecision.most_planning : kDecision.least_planning;
  }

  // The median future may take the whole share. Others follow as long as plans are soon proved.
  void add_plans(const Guide* earlier) {
    const double share = planning_share(earlier);
    Stop stop(&stop_, budget_.work ? Stop::kNoLimit : share * stop_.remaining());
    Random random(Random::derive(budget_.seed, 0));
    Future future = median_;
    std::vector<Quantiles> quantiles;
    std::optional<Guide> first;
    for (int k = 0; k < kDecision.most_guides; ++k) {
      Budget own = budget_;
      own.seed = random.next();
      if (own.work) own.work = share * *budget_.work - spent_;
      const bool has_time = own.work ? *own.work >= spent_ : stop.remaining() >= stop.elapsed();
      if (k > 0 && (!has_time || stop.due())) break;
      const std::optional<Guide> guide =
          plan_for(situation_, future, first ? &*first : earlier, own, spent_, stop);
      if (!guide) break;
      if (!first) first = guide;
      add_guide(*guide);
      draw_quantiles(1, situation_.size(), random, quantiles);
      situation_.foresee(quantiles, future);
    }
    if (earlier) add_guide(*earlier);
  }

  // Each first move alone and with what the rule adds to it, and no move at all.
  void add_moves_of_the_rule(std::vector<Dispatcher::Option> moves) {
    open({});
    player_.act();
    add_candidate({});
    std::ranges::stable_sort(moves, {}, [](const auto& move) { return move.mark + move.cost; });
    moves.resize(std::min<std::size_t>(moves.size(), kDecision.most_moves));
    for (const Dispatcher::Option& move : moves) {
      open({});
      player_.playout.moor(move.mooring);
      add_candidate({});
      player_.act();
      add_candidate({});
    }
    open({});
    add_candidate({});
  }

  int count_actions() const {
    int count = 0;
    for (auto own = candidates_.begin(); own != candidates_.end(); ++own)
      count += std::ranges::find(candidates_.begin(), own, own->action, &Candidate::action) == own;
    return count;
  }

  // False if it is stopped first; no candidate then gets any of these futures.
  bool play_round(Threads& threads, std::deque<Player>& players) {
    const int known = static_cast<int>(candidates_[0].costs.size()), each = futures_a_task_;
    const int count = static_cast<int>(candidates_.size()),
              futures = kDecision.tasks_a_round * each;
    Random random(Random::derive(budget_.seed, 1 + known));
    draw_quantiles(futures, situation_.size(), random, quantiles_);
    std::vector<Cost> costs(static_cast<std::size_t>(futures) * count);
    std::vector<Work> works(kDecision.tasks_a_round, -1);
    threads.for_each(kDecision.tasks_a_round, [&](int task, int thread) {
      Player& player = players[thread];
      Pacer pacer(stop_);
      Future future;
      player.playout.work = 0;
      for (int k = task * each; k < (task + 1) * each; ++k) {
        situation_.foresee(std::span(quantiles_).subspan(k * situation_.size()), future);
        for (int c = 0; c < count; ++c) {
          const Candidate& candidate = candidates_[c];
          if (!player.play(future, candidate.policy, &candidate.action, pacer)) return;
          costs[c * futures + k] = player.playout.cost(true) + candidate.price;
        }
      }
      works[task] = player.playout.work;
    });
    if (std::ranges::min(works) < 0) return false;
    for (const Work work : works) spent_ += work;
    for (auto cost = costs.begin(); Candidate& candidate : candidates_) {
      for (int k = 0; k < futures; ++k) candidate.total += candidate.costs.emplace_back(*cost++);
    }
    return true;
  }

  // One that has cost the same in every future is no better either.
  static bool is_beaten(const Candidate& candidate, const Candidate& leader) {
    const auto count = static_cast<double>(leader.costs.size());
    if (count < kDecision.fewest_to_judge) return false;
    const Cost mean = (candidate.total - leader.total) / count;
    Cost squares = 0;
    for (std::size_t k = 0; k < leader.costs.size(); ++k) {
      const Cost deviation = candidate.costs[k] - leader.costs[k] - mean;
      squares += deviation * deviation;
    }
    return mean >= kDecision.clear_loss * std::sqrt(squares) / count;
  }

  // Where playouts are slow for the budget, rounds get shorter, and then the last moves are left
  // out.
  void fit_the_budget(Work budget) {
    Pacer pacer(stop_);
    player_.playout.work = 0;
    player_.play(median_, {}, nullptr, pacer);
    const double playouts =
        budget / (player_.playout.work + 1) / kDecision.tasks_a_round / kDecision.fewest_rounds;
    const auto count = static_cast<double>(candidates_.size());
    futures_a_task_ =
        static_cast<int>(std::clamp<double>(playouts / count, 1, kDecision.futures_a_task));
    candidates_.resize(static_cast<std::size_t>(
        std::min(count, std::max<double>(playouts, kDecision.fewest_entrants))));
  }

  // Leaves the best candidate first. Of equals that is the one that was added first. Returns how
  // many actions took part.
  int race() {
    Threads threads(std::min(budget_.threads, kDecision.tasks_a_round), stop_);
    std::deque<Player> players;
    for (int k = 0; k < threads.count(); ++k) players.emplace_back(rules_);
    const auto used = [&] { return budget_.work ? spent_ : stop_.elapsed(); };
    const double began = used(), whole = budget_.work.value_or(stop_.limit()) - began;
    fit_the_budget(budget_.work ? whole : whole * kWorkPerSecond * threads.count());
    const auto entrants = static_cast<double>(candidates_.size());
    const int actions = count_actions();
    while (count_actions() > 1 && play_round(threads, players)) {
      std::ranges::stable_sort(candidates_, {}, &Candidate::total);
      if (used() - began >= whole || std::ssize(candidates_[0].costs) >= kDecision.most_futures)
        break;
      const auto beaten =
          std::remove_if(candidates_.begin() + 1, candidates_.end(),
                         [&](const Candidate& own) { return is_beaten(own, candidates_[0]); });
      const double places = kDecision.fewest_left * std::pow(entrants / kDecision.fewest_left,
                                                             1 - (used() - began) / whole);
      candidates_.resize(std::min<std::size_t>(beaten - candidates_.begin(), std::ceil(places)));
    }
    return actions;
  }

  Time next_start(const Candidate& candidate) {
    Stop never;
    Pacer pacer(never);
    player_.play(median_, candidate.policy, &candidate.action, pacer);
    Time first = kNever;
    for (int i = 0; i < situation_.size(); ++i) {
      const Time start = player_.playout.placement(i).start;
      if (start > situation_.opening) first = std::min(first, start);
    }
    return first;
  }

  const Situation& situation_;
  const Promises& promises_;
  const Budget& budget_;
  Stop& stop_;
  const Rules rules_;
  const Future median_;
  Player player_;
  std::deque<Guide> guides_;
  std::vector<Candidate> candidates_;
  std::vector<Quantiles> quantiles_;
  int futures_a_task_ = 1;
  Work spent_ = 0;
};

}  // namespace

std::optional<Decision> decide(const Situation& situation, const Guide* earlier,
                               const Promises& promises, const Budget& budget, Stop& stop) {
  if (situation.size() == 0) return std::nullopt;
  return Decider(situation, promises, budget, stop).run(earlier);
}

}  // namespace bap::simulation
