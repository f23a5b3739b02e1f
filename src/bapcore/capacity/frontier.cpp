#include "capacity/frontier.hpp"

#include <tuple>

namespace bap::capacity {
namespace {

// The first resource's usage at some times, in 7 bits each. One look at two of these rules out most
// pairs of profiles.
class Sketcher {
 public:
  struct Sketch {
    std::array<std::uint64_t, 2> words;

    bool may_lie_under(const Sketch& other) const {
      constexpr std::uint64_t kSigns = 0x8080'8080'8080'8080;
      return (((other.words[0] | kSigns) - words[0]) & ((other.words[1] | kSigns) - words[1]) &
              kSigns) == kSigns;
    }
  };

  explicit Sketcher(const Resources& resources)
      : pitch_(std::max(
            1, static_cast<int>(kStays * resources.problem().mean_duration() / kTimes + 0.5))),
        shift_(std::max(0, static_cast<int>(
                               std::bit_width(static_cast<unsigned>(lane(resources.supply(), 0)))) -
                               7)) {}

  Sketch operator()(Profile profile, Time from) const {
    std::array<std::uint8_t, kTimes> amounts;
    auto stage = profile.stages.begin();
    for (std::int64_t time = from; std::uint8_t& amount : amounts) {
      while (stage != profile.stages.end() && stage->end <= time) ++stage;
      amount = time < profile.now              ? 127
               : stage == profile.stages.end() ? 0
                                               : lane(stage->usage(), 0) >> shift_;
      time += pitch_;
    }
    return std::bit_cast<Sketch>(amounts);
  }

 private:
  static constexpr int kTimes = 16;
  static constexpr double kStays = 1.6;  // that they span

  Time pitch_;
  int shift_;
};

}  // namespace

Profile profile_of(const Child& child, const Resources& resources, Profile parent, Stage* out) {
  const Resources::Way& way = resources.way(child.way);
  const int count = add_stay(parent, child.start, way.mode->end(child.start), way.demand, out);
  int first = 0;
  while (first < count && out[first].end <= child.now) ++first;
  return {child.now, {out + first, out + count}};
}

double sift(std::vector<Child>& children, const Resources& resources, const Frontier& parents,
            bool dominance, Frontier& out, std::vector<int>* heirs, Stop& stop) {
  std::sort(children.begin(), children.end(), [](const Child& a, const Child& b) {
    return std::tie(a.started, a.cost, a.bound, a.now, a.parent, a.way) <
           std::tie(b.started, b.cost, b.bound, b.now, b.parent, b.way);
  });
  const Sketcher sketcher(resources);
  std::vector<Sketcher::Sketch> sketches;  // of the states with the vessels in hand
  std::array<Stage, kMostVessels + 1> stages;
  Pacer pacer(stop);
  double comparisons = 0;
  Time from = 0;
  for (int k = 0;
       k < std::ssize(children) && !pacer.due(2 + static_cast<double>(sketches.size()) / 16); ++k) {
    const Child& child = children[k];
    if (k == 0 || child.started != children[k - 1].started || !dominance)
      sketches.clear(), from = child.now;
    const Profile profile =
        profile_of(child, resources, parents.profile(parents.states[child.parent]), stages.data());
    const Sketcher::Sketch sketch = sketcher(profile, from);
    const State* const rivals = out.states.data() + out.states.size() - sketches.size();
    // The latest are the dearest, and so the likeliest to have the lower profile.
    int rival = static_cast<int>(sketches.size()) - 1;
    while (rival >= 0 && !(sketches[rival].may_lie_under(sketch) &&
                           out.profile(rivals[rival]).lies_under(profile)))
      --rival;
    comparisons += static_cast<double>(std::ssize(sketches) - rival);
    if (heirs)
      heirs->push_back(static_cast<int>(rival < 0 ? std::ssize(out.states)
                                                  : rivals + rival - out.states.data()));
    if (rival >= 0) continue;
    sketches.push_back(sketch);
    out.states.push_back({child.started, child.cost, child.bound, child.now,
                          static_cast<int>(out.pool.size()),
                          static_cast<int>(profile.stages.size()), k});
    out.pool.insert(out.pool.end(), profile.stages.begin(), profile.stages.end());
  }
  return comparisons;
}

}  // namespace bap::capacity
