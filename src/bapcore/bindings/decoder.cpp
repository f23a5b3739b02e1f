// Algorithm 1 for users' own searches. Its vessels go by the user's indices.

#include "bindings/conversions.hpp"
#include "construct/construction.hpp"
#include "genetic/evaluation.hpp"

namespace bap {
namespace {

constexpr int kStayColumns = 3;  // the start, the end of the rectangle and the position

class PreparedDecoder {
 public:
  PreparedDecoder(const Problem& problem, std::vector<int> members, std::vector<Cost> fixed_cost,
                  const std::string& kernel)
      : problem_(problem),
        members_(members),
        evaluator_(problem_, std::move(members), kernel_called(kernel)),
        construction_(problem_, std::move(fixed_cost)),
        has_had_turn_(members_.size()) {}

  // The second array is empty unless the stays are wanted.
  py::tuple evaluate(const Array<std::int64_t>& orders, bool with_stays, int threads) {
    if (orders.ndim() != 2 || orders.shape(1) != std::ssize(members_))
      throw py::value_error("an order needs an index a vessel");
    const py::ssize_t count = orders.shape(0);
    std::vector<Cost> costs(count, kInfiniteCost);
    Plan plans(with_stays ? count * problem_.size() : 0);
    run({orders.data(), static_cast<std::size_t>(orders.size())}, costs, plans, threads);
    Ints stays({std::ssize(plans), py::ssize_t{kStayColumns}});
    for (py::ssize_t k = 0; k < std::ssize(plans); ++k)
      put(problem_.vessels[k % problem_.size()].box(plans[k]), stays.mutable_data(k));
    return py::make_tuple(to_array(costs), stays);
  }

  Cost evaluate_one(const Array<std::int64_t>& order) {
    Cost cost = std::numeric_limits<Cost>::quiet_NaN();
    if (order.size() == std::ssize(members_))
      run({order.data(), members_.size()}, {&cost, 1}, {}, 1);
    return cost;
  }

  // These two return false if there is no such step.
  bool place(py::ssize_t vessel) {
    if (vessel < 0 || vessel >= std::ssize(members_) || has_had_turn_[vessel]) return false;
    construction_.step(members_[vessel]);
    has_had_turn_[vessel] = true;
    order_.push_back(static_cast<int>(vessel));
    return true;
  }
  bool undo() {
    if (order_.empty()) return false;
    construction_.undo();
    has_had_turn_[order_.back()] = false;
    order_.pop_back();
    return true;
  }
  void reset() {
    while (undo()) {
    }
  }

  const std::vector<int>& order() const { return order_; }
  std::pair<Cost, Time> score() const {
    return {construction_.score().delay, construction_.score().end};
  }

  // A vessel that is not placed has a negative position.
  Ints stays() const {
    const PartialPlan& plan = construction_.plan();
    Ints stays({problem_.size(), kStayColumns});
    for (int i = 0; i < problem_.size(); ++i)
      put(plan.is_placed(i) ? plan.box(i) : Box{0, 0, -1, 0}, stays.mutable_data(i));
    return stays;
  }

  Ints plan() const {
    return checked_array(problem_, construction_.plan().plan_of(construction_.plan().visits()));
  }

 private:
  static void put(const Box& box, std::int32_t* row) {
    row[0] = box.begin, row[1] = box.end, row[2] = box.low;
  }

  void run(std::span<const std::int64_t> orders, std::span<Cost> costs, std::span<Placement> plans,
           int threads) {
    Run run(Stop::kNoLimit);
    run([&] { return evaluator_.evaluate(orders, costs, plans, threads, run.stop), true; });
  }

  const Problem problem_;
  const std::vector<int> members_;
  Evaluator evaluator_;
  Construction construction_;
  std::vector<char> has_had_turn_;
  std::vector<int> order_;
};

}  // namespace

void bind_decoder(py::module_& module) {
  py::class_<PreparedDecoder>(module, "Decoder")
      .def(py::init<const Problem&, std::vector<int>, std::vector<Cost>, const std::string&>())
      .def("evaluate", &PreparedDecoder::evaluate)
      .def("evaluate_one", &PreparedDecoder::evaluate_one)
      .def("place", &PreparedDecoder::place)
      .def("undo", &PreparedDecoder::undo)
      .def("reset", &PreparedDecoder::reset)
      .def("order", &PreparedDecoder::order)
      .def("score", &PreparedDecoder::score)
      .def("stays", &PreparedDecoder::stays)
      .def("plan", &PreparedDecoder::plan);
}

}  // namespace bap
