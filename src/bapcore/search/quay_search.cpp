#include "search/quay_search.hpp"

#include <cmath>
#include <utility>

#include "bound/fluid.hpp"
#include "model/validity.hpp"
#include "proof/capacity.hpp"
#include "search/limited_sweep.hpp"
#include "search/merge.hpp"

namespace bap {
namespace {

// Work is for each vessel unless it says otherwise. "Had" is the work that the quay has had so far.
struct QuayTuning {
  double least_claim = 0.03;  // a quay's claim on the work is this plus its relative gap
  Work largest_task = 2e7;    // for a whole beam pass or annealing run

  // Windows; sizes are in vessels.
  int always_whole = 32;       // a quay up to this size is always taken whole
  int largest_whole = 128;     // and one beyond this size never
  double window_chance = 0.4;  // for the sizes between
  int smallest_window = 16;
  double largest_window = 2.0 / 3;  // as a share of the quay, or of largest_whole if that is less
  double least_lead = 1.0 / 3;      // the share of a window that comes before the vessel drawn
  double lead_spread = 0.5;  // and up to so much more, since delays have their causes earlier

  // Beam passes.
  Work first_beam = 40;      // every pass gets this
  double beam_share = 0.25;  // and this share of what was had
  double beam_spread = 5;    // or up to so many times that share, evenly on a log scale
  // On a plain quay, a few wide passes tend to end alike, so later ones are of all widths.
  Work vary_after = 2000;
  double least_beam_scale = 0.01;  // evenly on a log scale

  // Annealing.
  double tight_share = 0.1;         // none if more can hardly wait, since it shifts all that follow
  Work anneal_after = 200;          // none until so much was had
  double annealing_share = 0.15;    // of all the quay's work
  Work restart_after = 2000;        // no restarts until so much was had
  double restart_chance = 0.75;     // from then on
  Work usual_anneal = 1000;         // for one run
  double early_anneal_divisor = 2;  // but at most what was had over this
  double late_anneal_divisor = 40;  // and at least what was had over this

  // Ruin and recreate.
  double recreating_share = 0.2;        // of all the quay's work
  double stiff_recreating_share = 0.4;  // where the beam is weak: on a wide quay, or among pins
  double recreating_share_with_misses = 0.6;
  double recreation_share = 0.15;  // of what was had, for one run
  int recreating_window = 160;     // in vessels

  // Further sweeps, on a narrow quay with many pins.
  int smallest_sweep = 65;  // in vessels, like the next
  int sweeping_window = 160;
  double sweeping_share = 0.7;  // of all the quay's work
  Work first_sweep = 1000;      // every sweep gets this
  double sweep_share = 0.2;     // and this share of what was had

  // Bounds. Each is redone when its next run would be no more than a share of what was had.
  Work first_relaxation = 80;
  double relaxation_growth = 5;  // from one run to the next
  Work cheap_relaxation = 2000;  // runs up to this have the first share, longer ones the second
  double cheap_relaxation_share = 0.5;
  double dear_relaxation_share = 0.12;
  Work first_proof = 40;
  double proof_growth = 3;      // from one run to the next
  double proofs_lead_at = 0.9;  // proofs lead while they reach this share of the relaxed bound
  double leading_proof_share = 0.8;
  double trailing_proof_share = 0.03;

  // The capacity programme. Its share of the work grows, since plans settle sooner than bounds.
  Work prove_after = 1.5;  // times the vessels squared, since longer plans settle later
  // A long plan gains nothing until most of its blocks have had a round.
  Work prove_blocks_after = 1500;
  double first_proving_share = 0.2;
  double last_proving_share = 0.85;
  Work half_way = 60'000;  // what was had when the share is midway
  double stalled_share = 0.25;

  // Where vessels are not plain (tides, handling by place, pins), plans settle much later.
  double unsettled_proving_factor = 0.4;
  double unsettled_annealing_share = 0.3;

  // On a wide quay.
  double wide_annealing_share = 0.6;
  Work wide_anneal = 450;  // for one run; more restarts do better than longer ones
  Work wide_prove_after = 30'000;

  // While the plan has misses.
  double claim_with_misses = 10;
  double refuting_share = 0.15;  // of the work, for proving that every plan has
  int fewest_to_refute = 4;      // the vessels of such a proof, evenly on a log scale
  int most_to_refute = 40;
  Work after_refuting = 500;  // what the plan gets even so, to show by how little they miss

  // The makespan, which all quays share.
  double tied_makespan_chance = 0.4;  // that a bound counts it on a quay that only ties for last
  double alone_chance = 0.5;          // that the last quay plans as if there were no other
};
constexpr QuayTuning kQuay;

}  // namespace

QuaySearch::QuaySearch(Part part, Plan plan)
    : part_(std::move(part)),
      own_floor_(part_.problem.makespan_floor),
      plain_(part_.problem.is_plain()),
      terminal_(part_.problem.is_terminal()),
      tight_(part_.problem.tight_share() > kQuay.tight_share),
      wide_(part_.problem.is_wide()),
      swept_by_beam_(sweep_leader(part_.problem) == SweepLeader::kBeam),
      berths_(part_.problem),
      plan_(std::move(plan)),
      next_relaxation_(kQuay.first_relaxation * part_.problem.size()),
      next_proof_(kQuay.first_proof * part_.problem.size()) {
  refresh();
  Problem delays = part_.problem;
  full_bound_ = fluid_bound(delays);
  delays.makespan_rate = 0;
  delay_bound_ = fluid_bound(delays);
  check_bounds();
}

// With the makespan, as if there were no other quay.
Cost QuaySearch::full_cost() const {
  return delay_ + part_.problem.makespan_rate * std::max(0, end_ - own_floor_);
}

// Each quay by itself, since in the sum another's gap could hide the fault.
void QuaySearch::check_bounds() {
  const CostScale& scale = part_.problem.scale;
  contradicted_ |= misses_.empty() && (scale.contradicts(delay_bound_, delay_) ||
                                       scale.contradicts(full_bound(), full_cost()));
}

void QuaySearch::refresh() {
  BAP_ASSERT(fits(part_.problem, plan_));
  by_start_ = order_by_start(plan_);
  delay_ = part_.problem.delay_cost(plan_);
  end_ = part_.problem.end(plan_);
  misses_ = part_.problem.misses(plan_);
}

bool QuaySearch::sets_makespan(Time others_end) const {
  return part_.problem.makespan_rate > 0 && end_ > own_floor_ && end_ >= others_end;
}

Problem& QuaySearch::problem_beside(Time others_end) {
  part_.problem.makespan_floor = std::max(own_floor_, others_end);
  return part_.problem;
}

// Of quays that tie for the last departure, only one may count the makespan, so none is solved by
// it.
bool QuaySearch::solved(Time others_end) const {
  const Problem& problem = part_.problem;
  if (!misses_.empty()) return impossible() && spent_ >= kQuay.after_refuting * problem.size();
  if (contradicted_) return false;
  if (end_ > others_end && (sets_makespan(others_end) || others_end == 0))
    return problem.scale.proves(full_bound(), full_cost());
  return !sets_makespan(others_end) && problem.scale.proves(delay_bound_, delay_);
}

bool QuaySearch::should_bound_makespan(Time others_end, Random& random) const {
  if (others_end == 0 || end_ > std::max(own_floor_, others_end)) return true;
  return std::max(end_, own_floor_) >= others_end && random.unit() < kQuay.tied_makespan_chance;
}

// The place in by_start_ of a vessel drawn by its cost, so that the time goes to the busy periods.
int QuaySearch::costly_place(const Problem& problem, Random& random) const {
  Cost draw = random.unit() * problem.cost(plan_);
  int centre = 0;
  for (; centre + 1 < problem.size(); ++centre) {
    const int i = by_start_[centre];
    if ((draw -= problem.vessels[i].cost(plan_[i])) <= 0) break;
  }
  return centre;
}

// Everything after it is an obstacle.
Window QuaySearch::window_round_a_delay(const Problem& problem, int most, Random& random) const {
  const int count = std::min(problem.size(), most);
  const int centre = costly_place(problem, random);
  const int first =
      std::clamp(centre - count * 2 / 3 + random.below(count / 3 + 1), 0, problem.size() - count);
  return cut_window(problem, plan_, by_start_, first, count, Successors::kAllObstacles);
}

Window QuaySearch::random_window(const Problem& problem, Successors successors,
                                 Random& random) const {
  const int size = problem.size();
  int count = size;
  if (size > kQuay.largest_whole ||
      (size > kQuay.always_whole && random.unit() < kQuay.window_chance)) {
    const int limit = static_cast<int>(std::min(size, kQuay.largest_whole) * kQuay.largest_window);
    count = kQuay.smallest_window + random.below(limit - kQuay.smallest_window);
  }
  const int centre = costly_place(problem, random);
  const int before = static_cast<int>(count * kQuay.least_lead) +
                     random.below(static_cast<int>(count * kQuay.lead_spread) + 1);
  const int first = std::clamp(centre - before, 0, size - count);
  return cut_window(problem, plan_, by_start_, first, count, successors);
}

// Bounds are redone with ever more work, whenever that is a fair share of what has been spent.
bool QuaySearch::choose_bound(Task& task, Time others_end, Work most) {
  const int size = part_.problem.size();
  const bool may_begin = spent_ > 0 || size > kQuay.largest_whole;
  const auto due = [&](Work next, Work first, double share) {
    return next <= first * size ? may_begin : next <= share * spent_ && next <= most;
  };
  const bool cheap = next_relaxation_ <= kQuay.cheap_relaxation * size;
  const bool relaxation_due =
      due(next_relaxation_, kQuay.first_relaxation,
          cheap ? kQuay.cheap_relaxation_share : kQuay.dear_relaxation_share);
  const bool proofs_lead =
      proved_bound_ >= kQuay.proofs_lead_at * std::max(relaxed_bound_, delay_proof_.bound());
  const bool proof_due = due(next_proof_, kQuay.first_proof,
                             proofs_lead ? kQuay.leading_proof_share : kQuay.trailing_proof_share);
  if (proof_due && !(relaxation_due && size > kQuay.largest_whole)) {
    task.kind = Task::Kind::kProve;
    task.work = std::exchange(next_proof_, kQuay.proof_growth * next_proof_);
  } else if (relaxation_due) {
    task.kind = Task::Kind::kRelax;
    task.work = std::exchange(next_relaxation_, kQuay.relaxation_growth * next_relaxation_);
  } else {
    return false;
  }
  task.window = {problem_beside(0), order_by(size, std::identity{}), plan_};
  if (!should_bound_makespan(others_end, task.random)) task.window.problem.makespan_rate = 0;
  return true;
}

bool QuaySearch::choose_proof(Task& task, Time others_end, Work most) {
  const Work had = spent_ / part_.problem.size();
  const int size = part_.problem.size();
  const Work after =
      size > proof::kMostVessels ? kQuay.prove_blocks_after : kQuay.prove_after * size * size;
  if (had < after || berths_.applies() || impossible()) return false;
  if (wide_ && size <= proof::kMostVessels && had < kQuay.wide_prove_after) return false;
  const bool with_makespan =
      part_.problem.makespan_rate > 0 && should_bound_makespan(others_end, task.random);
  ProofSearch& proof = with_makespan ? full_proof_ : delay_proof_;
  const double grown =
      (plain_ || terminal_ ? 1 : kQuay.unsettled_proving_factor) *
      std::lerp(kQuay.first_proving_share, kQuay.last_proving_share, had / (had + kQuay.half_way));
  if (proving_ > (proof.has_stalled() ? kQuay.stalled_share : grown) * spent_) return false;
  if (!proof.choose(task, problem_beside(0), plan_, most)) return false;
  proving_ += task.work;
  return true;
}

// The limited vessels that arrive nearest to one that misses.
bool QuaySearch::choose_refutation(Task& task) {
  if (misses_.empty() || impossible() || refuting_ >= kQuay.refuting_share * spent_) return false;
  const Problem& problem = part_.problem;
  const Time centre =
      problem.vessels[misses_[task.random.below(static_cast<int>(misses_.size()))]].release;
  std::vector<int> members = problem.limited_vessels();
  const auto distance = [&](int i) { return std::abs(problem.vessels[i].release - centre); };
  std::stable_sort(members.begin(), members.end(),
                   [&](int a, int b) { return distance(a) < distance(b); });
  const double spread = static_cast<double>(kQuay.most_to_refute) / kQuay.fewest_to_refute;
  const double count = kQuay.fewest_to_refute * std::pow(spread, task.random.unit());
  members.resize(std::min(members.size(), static_cast<std::size_t>(count)));
  task.kind = Task::Kind::kRefute;
  task.work = std::min(kQuay.largest_task, kQuay.first_proof * count + refuting_ / 4);
  task.window = {problem.restricted_to(members), members, {}};
  refuting_ += task.work;
  return true;
}

// Among pins, a wrong order along the quay goes on to the next quiet moment. A beam pass must end
// as the incumbent does and so cannot mend that, while a fresh sweep may; merging keeps its better
// parts.
bool QuaySearch::choose_sweep(Task& task, Time others_end) {
  const Problem& problem = problem_beside(others_end);
  if (!swept_by_beam_ || problem.size() < kQuay.smallest_sweep ||
      swept_ >= kQuay.sweeping_share * spent_)
    return false;
  task.kind = Task::Kind::kSweep;
  task.window = window_round_a_delay(problem, kQuay.sweeping_window, task.random);
  task.work = std::min(kQuay.largest_task,
                       (kQuay.first_sweep + kQuay.sweep_share * spent_ / problem.size()) *
                           task.window.problem.size());
  swept_ += task.work;
  return true;
}

// Plain problems are better served by the beam and annealing alone.
bool QuaySearch::choose_recreation(Task& task, Time others_end) {
  const double share = has_misses()      ? kQuay.recreating_share_with_misses
                       : tight_ || wide_ ? kQuay.stiff_recreating_share
                                         : kQuay.recreating_share;
  if (plain_ || terminal_ || recreated_ >= share * spent_) return false;
  const Problem& problem = problem_beside(others_end);
  task.kind = Task::Kind::kRecreate;
  task.window = window_round_a_delay(problem, kQuay.recreating_window, task.random);
  const int count = task.window.problem.size();
  const Work had = spent_ / problem.size();
  task.work =
      std::min((kQuay.first_beam + had * kQuay.recreation_share) * count, kQuay.largest_task);
  recreated_ += task.work;
  return true;
}

// Tasks grow with what has been spent, so any budget ends with a few long ones.
void QuaySearch::choose_improvement(Task& task, Time others_end) {
  Random& random = task.random;
  const Work had = spent_ / part_.problem.size();
  Work per_vessel =
      kQuay.first_beam + had * kQuay.beam_share * std::pow(kQuay.beam_spread, random.unit());
  if (plain_ && had > kQuay.vary_after)
    per_vessel *= std::pow(kQuay.least_beam_scale, random.unit());
  task.kind = Task::Kind::kBeam;
  const double annealing_share = wide_    ? kQuay.wide_annealing_share
                                 : plain_ ? kQuay.annealing_share
                                          : kQuay.unsettled_annealing_share;
  if (!tight_ && !terminal_ && had > kQuay.anneal_after && annealed_ < annealing_share * spent_) {
    const bool restart = had > kQuay.restart_after && random.unit() < kQuay.restart_chance;
    task.kind = restart ? Task::Kind::kRestart : Task::Kind::kAnneal;
    per_vessel = std::min(
        had / kQuay.early_anneal_divisor,
        std::max(wide_ ? kQuay.wide_anneal : kQuay.usual_anneal, had / kQuay.late_anneal_divisor));
  }
  // The last quay sometimes plans as if it were alone, or two that tie would never move.
  const bool alone = sets_makespan(others_end) && random.unit() < kQuay.alone_chance;
  const Successors successors =
      task.kind == Task::Kind::kBeam && !terminal_ ? Successors::kKeepLast : Successors::kObstacles;
  task.window = random_window(problem_beside(alone ? 0 : others_end), successors, random);
  task.work = std::min(per_vessel * task.window.problem.size(), kQuay.largest_task);
  if (task.kind != Task::Kind::kBeam) annealed_ += task.work;
}

Task QuaySearch::next_task(int index, Time others_end, Work most, Random& random) {
  Task task{Task::Kind::kBeam, index, 0, Random(random.next()), {}};
  const bool for_berths = berths_.choose(task, problem_beside(others_end), plan_, spent_, most);
  if (!for_berths && !choose_refutation(task) && !choose_bound(task, others_end, most) &&
      !choose_proof(task, others_end, most) && !choose_sweep(task, others_end) &&
      !choose_recreation(task, others_end))
    choose_improvement(task, others_end);
  task.work = std::min(task.work, most);
  spent_ += task.work;
  return task;
}

double QuaySearch::work_per_claim() const {
  const Cost cost = full_cost();
  if (!misses_.empty()) return spent_ / part_.problem.size() / kQuay.claim_with_misses;
  const double gap = cost > 0 ? std::max(0.0, 1 - full_bound() / cost) : 0;
  return spent_ / part_.problem.size() / (kQuay.least_claim + gap);
}

void QuaySearch::accept(const Task& task, Time others_end) {
  for (const int k : std::span(task.culprits).first(culprits_.empty() ? task.culprits.size() : 0)) {
    culprits_.push_back(task.window.members[k]);
  }
  berths_.accept(task);
  spent_ -= task.unused;
  if (task.proof) {
    proving_ -= task.unused;
    (task.proof->with_makespan ? full_proof_ : delay_proof_).accept(task);
    full_bound_ = std::max(full_bound_, full_proof_.bound());
    delay_bound_ = std::max(delay_bound_, delay_proof_.bound());
  }
  Cost& bound = task.window.problem.makespan_rate > 0 ? full_bound_ : delay_bound_;
  bound = std::max(bound, task.bound);
  Cost& by_kind = task.kind == Task::Kind::kProve ? proved_bound_ : relaxed_bound_;
  by_kind = std::max(by_kind, task.bound);
  const bool too_large =
      task.kind == Task::Kind::kProve && part_.problem.size() > kQuay.largest_whole;
  const bool has_plan =
      task.kind != Task::Kind::kRelax && task.kind != Task::Kind::kRefute && !too_large;
  if (has_plan && merge(problem_beside(others_end), task.window.members, task.window.plan, plan_))
    refresh();
  check_bounds();
}

void QuaySearch::offer(const Plan& plan, Time others_end) {
  const Problem& problem = problem_beside(others_end);
  if (problem.cost(plan) >= problem.scale.improvement_limit(problem.cost(plan_))) return;
  plan_ = plan;
  refresh();
  check_bounds();
}

}  // namespace bap
