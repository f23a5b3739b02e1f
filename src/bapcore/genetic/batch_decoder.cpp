#include "genetic/batch_decoder.hpp"

namespace bap {
namespace {

// A kernel looks at every placed box, so past this many for each lane the bitset wins.
constexpr int kMostBoxesPerLane = 14;
// A kernel cannot be stopped, so it only gets what it finishes in a moment even at worst.
constexpr double kMostKernelSteps = 3e7;

class BitsetBatch final : public BatchDecoder {
 public:
  BitsetBatch(const Problem& problem, Stop& stop) : problem_(problem), decoder_(problem, stop) {}

  int capacity() const override { return 1; }

  bool score(std::span<const int> order, std::span<Score> scores, Cost cutoff,
             Stop& stop) override {
    const std::optional<Score> score = decoder_.score(order, cutoff, stop);
    if (!score) return false;
    scores[0] = *score;
    const Cost cost = score->delay + problem_.makespan_cost(score->end);
    if (cost < least_) least_ = cost, best_ = decoder_.plan();
    return true;
  }

  const Plan* best_plan() const override { return best_.empty() ? nullptr : &best_; }

 private:
  const Problem& problem_;
  Decoder decoder_;
  Plan best_;
  Cost least_ = kInfiniteCost;
};

template <class Int>
class LaneBatch final : public BatchDecoder {
 public:
  LaneBatch(const Problem& problem, Time origin, int bytes, void (*kernel)(const LaneJob<Int>&))
      : problem_(problem),
        origin_(origin),
        lanes_(bytes / static_cast<int>(sizeof(Int))),
        row_length_((problem.size() + 63) / 64 * 64),
        kernel_(kernel),
        orders_(problem.size() * 2 * lanes_),
        starts_(orders_.size()),
        scratch_(8 * (problem.vessels.size() + problem.obstacles.size())) {
    const auto add = [](std::vector<Int>& to, std::initializer_list<int> values) {
      for (const int value : values) to.push_back(static_cast<Int>(value));
    };
    for (const Vessel& vessel : problem.vessels) {
      most_stretches_ = std::max(most_stretches_, vessel.modes[0].stretches.size());
    }
    shapes_.resize((3 + 2 * most_stretches_) * row_length_);
    for (int i = 0; i < problem.size(); ++i) {
      const Mode& vessel = problem.vessels[i].modes[0];
      rates_.push_back({vessel.release, vessel.duration, vessel.late_after, vessel.waiting_rate,
                        vessel.tardiness_rate});
      std::vector<Int> column;
      add(column, {vessel.release - origin, vessel.duration, vessel.length});
      for (std::size_t k = 0; k < most_stretches_; ++k) {
        const Stretch stretch = vessel.stretches[std::min(k, vessel.stretches.size() - 1)];
        add(column, {stretch.first, stretch.last});
      }
      for (std::size_t row = 0; row < column.size(); ++row)
        shapes_[row * row_length_ + i] = column[row];
    }
    const std::vector<Box>& boxes = problem.obstacles;
    const Position width = problem.width();
    for (const int k : order_by(boxes.size(), [&](int i) { return boxes[i].low; })) {
      const Time end = std::max(0, boxes[k].end - origin);
      add(boxes_, {std::max(0, boxes[k].begin - origin), end, std::clamp(boxes[k].low, 0, width),
                   std::clamp(boxes[k].high, 0, width)});
    }
  }

  int capacity() const override { return 2 * lanes_; }

  bool score(std::span<const int> orders, std::span<Score> scores, Cost, Stop&) override {
    const int count = problem_.size(), used = static_cast<int>(scores.size());
    const int registers = used > lanes_ ? 2 : used > 1, lanes = std::max(1, registers * lanes_);
    for (int lane = 0; lane < lanes; ++lane) {
      const int* const order = &orders[(lane < used ? lane : 0) * count];
      for (int turn = 0; turn < count; ++turn) {
        orders_[turn * lanes + lane] = static_cast<Int>(order[turn]);
      }
    }
    kernel_({count, registers, static_cast<int>(problem_.obstacles.size()),
             static_cast<int>(most_stretches_), row_length_, shapes_.data(), boxes_.data(),
             orders_.data(), starts_.data(), scratch_.data()});
    for (int lane = 0; lane < used; ++lane) {
      Score score{0, 0};
      for (int turn = 0; turn < count; ++turn) {
        const Rates& vessel = rates_[orders[lane * count + turn]];
        const Time start = origin_ + starts_[turn * lanes + lane];
        score.delay += vessel.waiting * (start - vessel.release) +
                       vessel.tardiness * std::max(0, start - vessel.late_after);
        score.end = std::max(score.end, start + vessel.duration);
      }
      scores[lane] = score;
    }
    return true;
  }

 private:
  // What scoring needs of a plain vessel, close together.
  struct Rates {
    Time release, duration, late_after;
    Cost waiting, tardiness;
  };
  struct alignas(64) Register {
    char bytes[64];
  };

  const Problem& problem_;
  Time origin_;
  int lanes_, row_length_;
  void (*kernel_)(const LaneJob<Int>&);
  std::size_t most_stretches_ = 0;
  std::vector<Int> shapes_, boxes_, orders_, starts_;
  std::vector<Register> scratch_;
  std::vector<Rates> rates_;
};

}  // namespace

std::unique_ptr<BatchDecoder> make_batch_decoder(const Problem& problem,
                                                 std::optional<LaneKernel> kernel, Stop& stop) {
  Time origin = kNever, latest = 0, stays = 0, longest = 0;
  std::size_t stretches = 0;
  for (const Vessel& vessel : problem.vessels) {
    origin = std::min(origin, vessel.release);
    latest = std::max(latest, vessel.release);
    stays += vessel.duration();
    stretches = std::max(stretches, vessel.modes[0].stretches.size());
    longest = std::max(longest, vessel.duration());
  }
  for (const Box& box : problem.obstacles) latest = std::max({latest, box.begin, box.end});
  const bool narrow = latest - origin + stays + longest < 0x7fff && problem.width() < 0x3fff;
  const auto boxes = static_cast<int>(problem.vessels.size() + problem.obstacles.size());
  const double most_steps = static_cast<double>(stretches) * problem.size() * boxes * boxes;
  if (!kernel || !problem.is_plain() || most_steps > kMostKernelSteps ||
      boxes > kMostBoxesPerLane * kernel->bytes / (narrow ? 2 : 4)) {
    return std::make_unique<BitsetBatch>(problem, stop);
  }
  if (narrow) {
    return std::make_unique<LaneBatch<std::int16_t>>(problem, origin, kernel->bytes, kernel->run16);
  }
  return std::make_unique<LaneBatch<std::int32_t>>(problem, origin, kernel->bytes, kernel->run32);
}

}  // namespace bap
