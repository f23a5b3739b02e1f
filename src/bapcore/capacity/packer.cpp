#include "capacity/packer.hpp"

#include <utility>

#include "capacity/pass.hpp"
#include "state/arrange.hpp"

namespace bap::capacity {
namespace {

struct PackerTuning {
  double most_bytes = 2.5e8;  // for the failures, and again for the nodes; they are then forgotten
  double failures_bytes = 200;
  Work most_lookahead = 2000;  // for whether one node has hope

  // Options are tried in order of their bounds, and then of these, in mean rates.
  double lateness = 0.05;      // for starting one mean stay later
  double most_mismatch = 0.5;  // for leaving a mean stay apart from the nearer neighbour
  double edge = 0.3;           // in mean stays: as how far apart an end of the quay counts
  double noise = 0.05;

  // What is charged for a partial plan, a gap, and each failure that a plan is compared with.
  Work node_work = 0.6;
  Work gap_work = 0.05;
  Work failure_work = 0.01;
  double effort_per_work = 10;  // a Pacer's
};
constexpr PackerTuning kPacker;

}  // namespace

Packer::Packer(const Resources& resources, const CostToGo& cost_to_go, std::uint32_t rules,
               std::uint64_t seed, Stop& stop)
    : resources_(resources),
      problem_(resources.problem()),
      obstacles_(problem_.obstacles),
      graph_(resources, cost_to_go, obstacles_, rules & kPrecedences),
      rules_(rules),
      symmetric_(rules & kMirror && obstacles_.empty()),
      random_(seed),
      pacer_(stop),
      stay_(problem_.mean_duration()),
      rate_(problem_.mean_rate() + problem_.makespan_rate),
      frames_(resources.size() + 1, {nullptr, Separations(problem_.width()), {}, {}, -1}) {
  // A plan's mirror image is as good only if every mode may lie anywhere, and nothing is closed.
  for (int w = 0; w < resources.ways(); ++w) {
    const Mode& mode = *resources.way(w).mode;
    symmetric_ &= mode.stretches == std::vector<Stretch>{{0, problem_.width() - mode.length}};
  }
}

Packer::Verdict Packer::pack(Cost threshold, Work allowed) {
  if (graph_.bytes() > kPacker.most_bytes) graph_.forget();
  ceiling_ = problem_.scale.ceiling_below(threshold);
  allowed_ = work() + allowed;
  mismatch_ = kPacker.most_mismatch * random_.unit() * random_.unit();
  frames_[0].node = &graph_.first();
  return search(0);
}

Packer::Verdict Packer::search(int depth) {
  if (depth == resources_.size()) return settle_plan() ? Verdict::kFound : Verdict::kOpen;
  Frame& frame = frames_[depth];
  if (frame.separations.size() == Separations::kMostMembers || work() > allowed_ ||
      graph_.bytes() > kPacker.most_bytes ||
      pacer_.due(kPacker.effort_per_work * (work() - std::exchange(paced_, work()))))
    return Verdict::kOpen;
  list_options(frame);
  for (const Option& option : frame.options) {
    if (!follow(depth, option)) continue;
    if (const Verdict verdict = search(depth + 1); verdict != Verdict::kNone) return verdict;
  }
  remember(frame);
  return Verdict::kNone;
}

// A gap is worth trying only when it has just opened or widened. Otherwise the vessel could have
// taken it at its previous start, and would end no later and cost no more.
void Packer::list_options(Frame& frame) {
  const Separations& separations = frame.separations;
  frame.options.clear();
  for (const ScheduleNode::Start& start : graph_.starts_of(*frame.node, ceiling_)) {
    if (start.next->bound > ceiling_) continue;
    Time opened = -1;
    for (int below = 0, above = 1, place = 0; above < separations.size(); ++above) {
      if (separations[above].end <= start.time) {
        opened = std::max(opened, separations[above].end);
        continue;
      }
      if (start.since < 0 || opened > start.since)
        offer_gap(frame, {0, start, place, {}}, below, above);
      below = above, opened = -1, ++place;
    }
    work_ += kPacker.gap_work * separations.size() / 4;
  }
  std::sort(frame.options.begin(), frame.options.end(),
            [](const Option& a, const Option& b) { return a.rank < b.rank; });
}

// Once for each range of it that is in a stretch and clear of the obstacles.
void Packer::offer_gap(Frame& frame, Option option, int below, int above) {
  const Separations& separations = frame.separations;
  const ScheduleNode::Start& start = option.start;
  const Mode& mode = *resources_.way(start.way).mode;
  const Stretch room = separations.room_between(below, above, mode.length);
  if (room.first > room.last ||
      !graph_.has_hope(*start.next, ceiling_, graph_.work() + kPacker.most_lookahead))
    return;
  const Box stay = mode.box({start.time, 0});
  const auto apart = [&](int k) {
    return separations[k].way < 0 ? kPacker.edge : std::abs(separations[k].end - stay.end) / stay_;
  };
  option.rank =
      start.next->bound +
      rate_ * (kPacker.lateness * (start.time - frame.node->now) / stay_ +
               mismatch_ * std::min(apart(below), apart(above)) + kPacker.noise * random_.unit());
  boxes_.clear();
  obstacles_.for_each_during(stay, [&](const Box& box) { boxes_.push_back(box); });
  std::sort(boxes_.begin(), boxes_.end(), [](const Box& a, const Box& b) { return a.low < b.low; });
  boxes_.push_back({0, 0, kNever, kNever});
  for (const Stretch stretch : mode.stretches) {
    Position first = std::max(stretch.first, room.first);
    for (const Box& box : boxes_) {
      option.range = {first, std::min({stretch.last, room.last, box.low - mode.length})};
      if (option.range.first <= option.range.last) frame.options.push_back(option);
      first = std::max(first, box.high);
    }
  }
  work_ += kPacker.gap_work * static_cast<double>(boxes_.size() * mode.stretches.size());
}

// Makes the next frame. False if that is known to fail.
bool Packer::follow(int depth, const Option& option) {
  Frame &frame = frames_[depth], &next = frames_[depth + 1];
  const ScheduleNode::Start& start = option.start;
  const Mode& mode = *resources_.way(start.way).mode;
  next.node = start.next;
  next.separations = frame.separations;
  next.separations.let_leave(start.time);
  frame.chosen = option;
  frame.below_way = next.separations[option.below].way;
  next.separations.insert(option.below, {start.way, mode.end(start.time), mode.length},
                          option.range);
  next.separations.let_leave(start.next->now);
  work_ += kPacker.node_work;
  return depth + 1 == resources_.size() || !has_failed(next);
}

// Also fills numbers_. None if there are none, or if another kind has their hash.
Packer::Failures* Packer::failures_like(const Frame& frame, bool make) {
  if (!(rules_ & kMemory)) return nullptr;
  const bool mirrored = symmetric_ && frame.separations.prefers_mirror();
  const Separations::Lengths lengths = frame.separations.lengths(mirrored);
  const VesselSet started = frame.node->started;
  std::uint64_t hash = Random::scramble(started);
  for (int k = 0; k + 2 < frame.separations.size(); ++k)
    hash = (hash + lengths[k]) * 0x9e3779b97f4a7c15;
  auto found = failures_.find(hash);
  if (found == failures_.end()) {
    if (!make) return nullptr;
    found = failures_.emplace(hash, Failures{started, lengths, {}, {}}).first;
    bytes_ += kPacker.failures_bytes;
  }
  if (found->second.started != started || found->second.lengths != lengths) return nullptr;
  numbers_ = {frame.node->now};
  frame.separations.describe(mirrored, numbers_);
  return &found->second;
}

// Whatever could follow here could have followed a failure that left as much room, as early, and
// was allowed as much for the rest. Room is all that matters, since the packer serves no terminal.
bool Packer::has_failed(const Frame& frame) {
  const Failures* const failures = failures_like(frame, false);
  const Cost cost = frame.node->cost;
  for (std::size_t k = failures ? failures->allowances.size() : 0; k-- > 0;) {
    work_ += kPacker.failure_work;
    if (failures->allowances[k].cost > cost || failures->allowances[k].rest < ceiling_ - cost)
      continue;
    if (std::equal(numbers_.begin(), numbers_.end(), &failures->numbers[k * numbers_.size()],
                   std::greater_equal{}))
      return true;
  }
  return false;
}

void Packer::remember(const Frame& frame) {
  if (bytes_ > kPacker.most_bytes) failures_.clear(), bytes_ = 0;
  Failures* const failures = failures_like(frame, true);
  if (!failures) return;
  failures->numbers.insert(failures->numbers.end(), numbers_.begin(), numbers_.end());
  failures->allowances.push_back({frame.node->cost, ceiling_ - frame.node->cost});
  bytes_ += 1.5 * static_cast<double>(sizeof(std::int32_t) * numbers_.size() +
                                      sizeof(Failures::Allowance));
  work_ += kPacker.node_work;
}

bool Packer::settle_plan() {
  plan_.resize(resources_.size());
  std::vector<int> upward;
  for (const Frame& frame : std::span(frames_).first(resources_.size())) {
    const ScheduleNode::Start& start = frame.chosen.start;
    const int vessel = resources_.way(start.way).vessel;
    plan_[vessel] = {start.time, frame.chosen.range.first,
                     start.way - resources_.first_way(vessel)};
    upward.insert(
        frame.below_way < 0
            ? upward.begin()
            : std::find(upward.begin(), upward.end(), resources_.way(frame.below_way).vessel) + 1,
        vessel);
  }
  return arrange(problem_, obstacles_, upward, plan_);
}

}  // namespace bap::capacity
