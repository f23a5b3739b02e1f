#include "terminal/row_beam.hpp"

#include <bit>
#include <utility>

#include "state/arrange.hpp"
#include "support/random.hpp"
#include "terminal/moves.hpp"

namespace bap::terminal {
namespace {

struct RowBeamTuning {
  double moves_per_place = 3;  // some are dominated, so there are more than places in a level
  int spare_moves = 8;
  double margin =
      4;  // behind the best, in what it costs one vessel to wait one stay; none is kept beyond
  int widest = 50'000;
  int most_states = 3'000'000;  // over all levels, which limits the memory
  int finalists = 8;            // are arranged exactly

  Work effort_work = 0.01;  // for a unit of the Expander's effort
  Work rent_work = 0.015;   // for a unit of the RowPriceTables'
  Work member_work = 0.05;  // for each member of a row that is made
  Work usual_state = 5;     // what one is taken to cost before any has been seen
};
constexpr RowBeamTuning kRows;

class RowBeam {
 public:
  RowBeam(const Problem& ranking, const TerminalPrices& prices, const RowBeamOptions& options,
          Stop& stop)
      : problem_(ranking),
        options_(options),
        stop_(stop),
        ways_(ranking),
        obstacles_(ranking.obstacles),
        tables_(ranking, ways_, prices, stop),
        expander_(ranking, ways_, obstacles_, tables_,
                  static_cast<Time>(options.reach * ranking.mean_duration())) {
    Cost far = 0;
    for (const Mode& mode : ways_.modes) far += mode.distance_rate * mode.length / ways_.size();
    margin_ = kRows.margin *
              ((ranking.mean_rate() + ranking.makespan_rate) * ranking.mean_duration() + far);
  }

  // The best few plans, the best first.
  std::vector<Plan> run() {
    states_ = {{}};
    for (int placed = 0; placed < problem_.size(); ++placed) {
      const int width = width_for(problem_.size() - placed);
      if (!list_moves(width)) return {};
      make_level(width);
    }
    std::vector<Plan> plans;
    for (int k = 0; k < std::min<int>(kRows.finalists, states_.size()); ++k) {
      if (std::optional<Plan> plan = trace_back(k)) plans.push_back(std::move(*plan));
    }
    return plans;
  }

 private:
  struct Trace {
    int parent, way, below;  // `below` is a way, or -1
    Time start;
    Position position;  // one that is on the right side of every obstacle
  };

  int width_for(int levels) const {
    const Work spent = kRows.effort_work * expander_.effort() + kRows.member_work * members_;
    const Work per_state =
        (spent + kRows.usual_state * kRows.spare_moves) / (expanded_ + kRows.spare_moves);
    const Work left = options_.work - spent - kRows.rent_work * tables_.effort();
    return static_cast<int>(std::clamp<double>(
        left / levels / per_state, 1,
        std::max(1, std::min(kRows.widest, kRows.most_states / problem_.size()))));
  }

  std::span<const Member> row_of(const State& state, const Row& pool) const {
    return std::span(pool).subspan(state.first, state.count);
  }

  // Leaves the best in moves_, in order. False if stopped.
  bool list_moves(int width) {
    const auto most = static_cast<std::size_t>(kRows.moves_per_place * width + kRows.spare_moves);
    double cutoff = kInfiniteCost;
    const auto drop_worst = [&] {
      if (moves_.size() <= most) return;
      std::nth_element(moves_.begin(), moves_.begin() + most, moves_.end());
      cutoff = std::min(cutoff, moves_[most].score);
      moves_.resize(most);
    };
    moves_.clear();
    Pacer pacer(stop_);
    for (int k = 0; k < std::ssize(states_); ++k, ++expanded_) {
      const double effort = expander_.effort();
      const std::size_t first = moves_.size();
      expander_.list(states_[k], row_of(states_[k], pool_), k, cutoff, moves_);
      for (const Move& move : std::span(moves_).subspan(first))
        cutoff = std::min(cutoff, move.score + margin_);
      if (moves_.size() > 2 * most) drop_worst();
      if (pacer.due(expander_.effort() - effort)) return false;
    }
    drop_worst();
    std::erase_if(moves_, [&](const Move& move) { return move.score > cutoff; });
    std::sort(moves_.begin(), moves_.end());
    return !moves_.empty() && !stop_.due();
  }

  // Leaves its row in row_.
  State after(const Move& move) {
    const Entry& entry = move.entry;
    const Mode& mode = ways_[entry.way];
    const int vessel = ways_.vessels[entry.way];
    State state = states_[move.parent];
    const std::span<const Member> before = row_of(state, pool_);
    row_.assign(before.begin(), before.end());
    for (int k; !row_.empty() && row_[k = first_to_leave(row_)].end <= entry.start;)
      state.settled += depart(row_, k);
    state.settled +=
        enter(row_, entry, ways_) + mode.cost(entry.start) - tables_.least_total(vessel);
    state.now = entry.start;
    state.end = std::max(state.end, mode.end(entry.start));
    state.placed |= 1ull << (vessel - state.base);
    for (; state.placed & 1; ++state.base) state.placed >>= 1;
    state.count = static_cast<int>(row_.size());
    members_ += state.count + 2;
    return state;
  }

  // Whether a state of the same kind, which scores better, is nowhere later or stiffer. Where
  // a vessel has a preferred position, the score says more than its range.
  bool outdoes(const State& other, const State& state) const {
    if (other.now > state.now || other.end > state.end || other.count != state.count) return false;
    if (other.placed != state.placed || other.base != state.base) return false;
    const auto holds = [](Stretch a, Stretch b) { return a.first <= b.first && a.last >= b.last; };
    return std::equal(row_.begin(), row_.end(), row_of(other, next_pool_).begin(),
                      [&](const Member& own, const Member& its) {
                        return its.way == own.way && its.end <= own.end &&
                               holds(its.rail, own.rail) && its.crane_pitch <= own.crane_pitch &&
                               (ways_[own.way].distance_rate > 0 ||
                                (holds(its.range, own.range) && its.pitch <= own.pitch));
                      });
  }

  void make_level(int width) {
    next_.clear();
    next_pool_.clear();
    older_.clear();
    newest_.assign(std::bit_ceil(4 * std::min<std::size_t>(width, moves_.size())), -1);
    std::vector<Trace>& traces = traces_.emplace_back();
    for (const Move& move : moves_) {
      if (std::ssize(next_) == width) break;
      State state = after(move);
      if (state.settled == kInfiniteCost) continue;
      std::uint64_t kind = Random::derive(state.placed, state.base);
      for (const Member& member : row_) kind = Random::scramble(kind + member.way);
      int& newest = newest_[kind & (newest_.size() - 1)];
      int other = newest, alike = 0;
      while (other >= 0 && !outdoes(next_[other], state) && ++alike < options_.look_alikes)
        other = older_[other];
      if (other >= 0) continue;
      older_.push_back(std::exchange(newest, static_cast<int>(next_.size())));
      state.first = static_cast<int>(next_pool_.size());
      next_pool_.insert(next_pool_.end(), row_.begin(), row_.end());
      next_.push_back(state);
      const Entry& entry = move.entry;
      traces.push_back({move.parent, entry.way, entry.gap > 0 ? row_[entry.gap - 1].way : -1,
                        entry.start, entry.range.first});
    }
    states_.swap(next_);
    pool_.swap(next_pool_);
  }

  std::optional<Plan> trace_back(int index) const {
    std::vector<Trace> path(traces_.size());
    for (std::size_t level = path.size(); level-- > 0; index = path[level].parent)
      path[level] = traces_[level][index];
    Plan plan(problem_.size());
    std::vector<int> upward;
    for (const Trace& trace : path) {
      const int vessel = ways_.vessels[trace.way];
      plan[vessel] = {trace.start, trace.position, trace.way - ways_.first[vessel]};
      upward.insert(trace.below < 0
                        ? upward.begin()
                        : std::find(upward.begin(), upward.end(), ways_.vessels[trace.below]) + 1,
                    vessel);
    }
    if (!arrange(problem_, obstacles_, upward, plan)) return std::nullopt;
    return plan;
  }

  const Problem& problem_;
  const RowBeamOptions& options_;
  Stop& stop_;
  const beam::Ways ways_;
  const Obstacles obstacles_;
  const RowPriceTables tables_;
  Expander expander_;
  Cost margin_;
  double expanded_ = 0, members_ = 0;  // so far

  std::vector<State> states_, next_;
  Row pool_, next_pool_;
  std::vector<std::vector<Trace>> traces_;  // for each level, the move that made each state
  std::vector<Move> moves_;
  Row row_;
  std::vector<int> newest_, older_;  // states of one kind hash to one chain
};

}  // namespace

std::optional<Plan> row_beam(const Problem& problem, const Problem& ranking,
                             std::span<const int> order, const TerminalPrices& prices,
                             const RowBeamOptions& options, Stop& stop) {
  const Problem in_order = ranking.restricted_to(order);
  std::optional<Plan> best;
  for (const Plan& found : RowBeam(in_order, prices, options, stop).run()) {
    Plan plan(problem.size());
    scatter(found, order, plan);
    if (!best || problem.cost(plan) < problem.cost(*best)) best = std::move(plan);
  }
  return best;
}

}  // namespace bap::terminal
