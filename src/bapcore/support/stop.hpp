#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <limits>
#include <thread>

namespace bap {

// An amount of computing, counted the same way on every run: about a microsecond of one core.
using Work = double;
inline constexpr Work kWorkPerSecond = 1e6;

// Tells every thread of a run when to give up: at the deadline, or when the caller says so.
class Stop {
 public:
  static constexpr double kNoLimit = std::numeric_limits<double>::infinity();

  // `poll` returns true to stop and must not throw. Only the constructing thread calls it.
  explicit Stop(double seconds = kNoLimit, std::function<bool()> poll = {})
      : limit_(seconds), poll_(std::move(poll)) {}

  // For a run within another, which may end by itself.
  explicit Stop(Stop* outer, double seconds) : limit_(seconds), outer_(outer) {}

  double elapsed() const { return std::chrono::duration<double>(Clock::now() - began_).count(); }
  double limit() const { return limit_; }
  double remaining() const { return limit_ - elapsed(); }

  // Before other threads share it.
  void bring_forward(double seconds) { limit_ -= seconds; }

  void request() { stopped_.store(true, std::memory_order_relaxed); }

  bool due() {
    if (stopped_.load(std::memory_order_relaxed)) return true;
    const double now = elapsed();
    if (now >= limit_ || (outer_ && outer_->due())) request();
    if (poll_ && std::this_thread::get_id() == owner_ && now >= next_poll_) {
      if (poll_()) request();
      next_poll_ = elapsed() + kPollInterval;
    }
    return stopped_.load(std::memory_order_relaxed);
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr double kPollInterval = 0.03;

  Clock::time_point began_ = Clock::now();
  double limit_;
  std::function<bool()> poll_;
  Stop* outer_ = nullptr;
  std::thread::id owner_ = std::this_thread::get_id();
  double next_poll_ = kPollInterval;
  std::atomic<bool> stopped_ = false;
};

// For loops whose steps are too short to read the clock at each, or vary too much in length to
// count.
class Pacer {
 public:
  explicit Pacer(Stop& stop) : stop_(stop) {}

  // `effort` is about the number of things that the step looks at.
  bool due(double effort) {
    if (!stopped_ && (effort_ += effort) > next_look_) {
      next_look_ = effort_ + kEffortBetweenLooks;
      stopped_ = stop_.due();
    }
    return stopped_;
  }

  double effort() const { return effort_; }

 private:
  static constexpr double kEffortBetweenLooks = 2000;

  Stop& stop_;
  double effort_ = 0, next_look_ = kEffortBetweenLooks;
  bool stopped_ = false;
};

}  // namespace bap
