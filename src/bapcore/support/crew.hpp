#pragma once

#include <atomic>
#include <chrono>
#include <thread>

#include "support/stop.hpp"

namespace bap {

// Lets one task use the cores of the search's other threads. Those rest as soon as they have
// finished what they were doing, and the task starts as many threads of its own.
class Crew {
 public:
  // While it lives, the others rest; unless another task was first.
  class Lead {
   public:
    explicit Lead(Crew* crew) : crew_(crew && !crew->led_.exchange(true) ? crew : nullptr) {}
    Lead(const Lead&) = delete;
    Lead& operator=(const Lead&) = delete;
    ~Lead() {
      if (crew_) crew_->led_ = false;
    }

    int most_cores() const { return crew_ ? crew_->size_ : 1; }
    int cores() const { return crew_ ? 1 + crew_->resting_ : 1; }

   private:
    Crew* const crew_;
  };

  explicit Crew(int size) : size_(size) {}

  void rest_while_led(Stop& stop) {
    if (!led_) return;
    ++resting_;
    while (led_ && !stop.due()) std::this_thread::sleep_for(std::chrono::microseconds(500));
    --resting_;
  }

 private:
  const int size_;
  std::atomic<bool> led_ = false;
  std::atomic<int> resting_ = 0;
};

}  // namespace bap
