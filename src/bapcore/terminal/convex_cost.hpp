#pragma once

#include <algorithm>
#include <array>

#include "model/geometry.hpp"

namespace bap::terminal {

// From `at` on, each step further costs `rate` more.
struct Hinge {
  Position at;
  float rate;
};

// What it costs to go one way, up (1) or down (-1): a few hinges, the nearest first. If there are
// too many the last ones merge, which overstates the cost.
template <int kWay>
class Ramp {
 public:
  bool empty() const { return count_ == 0; }
  const Hinge* begin() const { return hinges_.data(); }
  const Hinge* end() const { return hinges_.data() + count_; }
  Position foot() const { return empty() ? kWay * kNever : hinges_[0].at; }

  float at(Position position) const {
    float cost = 0;
    for (const Hinge hinge : *this)
      cost += hinge.rate * static_cast<float>(std::max(0, kWay * (position - hinge.at)));
    return cost;
  }

  void add(Hinge hinge) {
    int place = 0;
    while (place < count_ && kWay * (hinges_[place].at - hinge.at) < 0) ++place;
    if (place == kMost || (place < count_ && hinges_[place].at == hinge.at)) {
      hinges_[std::min(place, kMost - 1)].rate += hinge.rate;
      return;
    }
    const float dropped = count_ == kMost ? hinges_[--count_].rate : 0;
    for (int k = count_++; k > place; --k) hinges_[k] = hinges_[k - 1];
    hinges_[place] = hinge;
    hinges_[count_ - 1].rate += dropped;
  }

  // Takes up to so much rate off the nearest hinge, and returns what it took.
  Hinge take(float most) {
    const Hinge taken{hinges_[0].at, std::min(most, hinges_[0].rate)};
    if ((hinges_[0].rate -= taken.rate) > 0) return taken;
    for (int k = 1; k < count_; ++k) hinges_[k - 1] = hinges_[k];
    --count_;
    return taken;
  }

 private:
  static constexpr int kMost = 4;
  std::array<Hinge, kMost> hinges_;
  int count_ = 0;
};

// A convex cost of one position, less its minimum: nothing between the feet of its two ramps.
struct ConvexCost {
  Ramp<-1> down;
  Ramp<1> up;

  float at(Position position) const { return down.at(position) + up.at(position); }

  // Adds a ramp that is moved by `shift`. Returns by how much the minimum rises.
  template <int kWay>
  float add(const Ramp<kWay>& ramp, Position shift) {
    float rise = 0;
    for (const Hinge hinge : ramp) {
      const Hinge moved{hinge.at + shift, hinge.rate};
      if constexpr (kWay > 0) {
        rise += add(moved, up, down);
      } else {
        rise += add(moved, down, up);
      }
    }
    return rise;
  }

  // Makes the minimum the one within the range; hinges beyond it are of no use. Returns its rise.
  float confine(Stretch range) {
    const float rise =
        at(std::clamp(std::clamp(range.first, down.foot(), up.foot()), range.first, range.last));
    while (up.foot() < range.first) up.add({range.first, up.take(kAll).rate});
    while (down.foot() > range.last) down.add({range.last, down.take(kAll).rate});
    return rise;
  }

 private:
  static constexpr float kAll = std::numeric_limits<float>::infinity();

  // Where two hinges cost against each other, they cost the same anywhere between; so they swap.
  template <int kWay>
  static float add(Hinge hinge, Ramp<kWay>& own, Ramp<-kWay>& opposite) {
    float rise = 0;
    while (hinge.rate > 0 && kWay * (opposite.foot() - hinge.at) > 0) {
      const Hinge met = opposite.take(hinge.rate);
      rise += met.rate * static_cast<float>(kWay * (met.at - hinge.at));
      hinge.rate -= met.rate;
      own.add(met);
      opposite.add({hinge.at, met.rate});
    }
    if (hinge.rate > 0) own.add(hinge);
    return rise;
  }
};

}  // namespace bap::terminal
