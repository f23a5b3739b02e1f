#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "model/geometry.hpp"

namespace bap::capacity {

// The vessels alongside in their order along the quay, with positions left open, and exactly: for
// any two, the least length that those between them, past and present, need. The quay's ends count
// as the first and the last member.
class Separations {
 public:
  static constexpr int kMostMembers = 14;
  static constexpr Position kWidest = 0x7fff;

  struct Member {
    int way;
    Time end;
    Position length;
  };

  using Lengths = std::array<std::int16_t, kMostMembers - 2>;

  explicit Separations(Position width) : width_(width) {
    members_[0] = members_[1] = {-1, kNever, 0};
    apart_[0][1] = 0;
  }

  int size() const { return size_; }
  const Member& operator[](int k) const { return members_[k]; }

  // The positions that a vessel of this length can have between two members, if none is between.
  Stretch room_between(int below, int above, Position length) const {
    const int top = size_ - 1;
    return {below == 0 ? 0 : apart_[0][below] + members_[below].length,
            width_ - length - (above == top ? 0 : members_[above].length + apart_[above][top])};
  }

  // Just above member `below`; `range` must be within the room there.
  void insert(int below, Member member, Stretch range) {
    const int place = below + 1, top = size_++;
    for (int k = top; k > place; --k) members_[k] = members_[k - 1];
    members_[place] = member;
    for (int i = top - 1; i >= 0; --i) {
      for (int j = top; j > std::max(i, place); --j) {
        if (i != place) apart_[i][j] = apart_[i - (i > place)][j - 1];
      }
    }
    for (int i = 1; i < place; ++i)
      apart_[i][place] = i == below ? 0 : apart_[i][below] + members_[below].length;
    for (int j = place + 1; j < top; ++j)
      apart_[place][j] = j == place + 1 ? 0 : members_[place + 1].length + apart_[place + 1][j];
    apart_[0][place] = range.first;
    apart_[place][top] = width_ - range.last - member.length;
    for (int i = 0; i < place; ++i) {
      for (int j = place + 1; j <= top; ++j) {
        apart_[i][j] =
            std::max<int>(apart_[i][j], apart_[i][place] + member.length + apart_[place][j]);
      }
    }
  }

  void let_leave(Time time) {
    std::array<int, kMostMembers> kept;
    int count = 0;
    for (int k = 0; k < size_; ++k) {
      if (members_[k].end > time) kept[count++] = k;
    }
    for (int i = 0; i < count && count < size_; ++i) {
      members_[i] = members_[kept[i]];
      for (int j = i + 1; j < count; ++j) apart_[i][j] = apart_[kept[i]][kept[j]];
    }
    size_ = count;
  }

  // Whether the lengths, and then the ends, read smaller from the top than from the bottom.
  bool prefers_mirror() const {
    for (const auto field : {&Member::length, &Member::end}) {
      for (int low = 1, high = size_ - 2; low < high; ++low, --high) {
        if (members_[low].*field != members_[high].*field)
          return members_[high].*field < members_[low].*field;
      }
    }
    return false;
  }

  Lengths lengths(bool mirrored) const {
    Lengths lengths{};
    for (int k = 1; k + 1 < size_; ++k)
      lengths[k - 1] = static_cast<std::int16_t>(members_[mirrored ? size_ - 1 - k : k].length);
    return lengths;
  }

  // Appends numbers, none of which is greater for a set of separations with the same lengths that
  // allows more.
  void describe(bool mirrored, std::vector<std::int32_t>& out) const {
    const int top = size_ - 1;
    const auto apart = [&](int i, int j) {
      return mirrored ? apart_[top - j][top - i] : apart_[i][j];
    };
    for (int i = 1; i < top; ++i)
      out.insert(out.end(), {members_[mirrored ? top - i : i].end, apart(0, i), apart(i, top)});
    for (int i = 1; i < top; ++i) {
      for (int j = i + 1; j < top; ++j)
        out.push_back(std::max<int>(apart(i, j), apart(0, j) + apart(i, top) - width_));
    }
  }

 private:
  Position width_;
  int size_ = 2;
  std::array<Member, kMostMembers> members_{};
  std::array<std::array<std::int16_t, kMostMembers>, kMostMembers> apart_{};
};

}  // namespace bap::capacity
