#pragma once

#include <lqp/linalg/ordering/elimination.hpp>
#include <lqp/linalg/sparse/block_lu.hpp>
#include <lqp/problem/operators/contact_model.hpp>
#include <lqp/stepper/detail/contact_equation.hpp>

namespace lqp::detail {

/// The contact problem with weight·S(r − centre) added to the velocities, and Newton steps on it. S
/// scales each contact by the mean of its diagonal entries of W, and each row of a joint or a limit
/// by its own, since those may all differ in their units. Vectors are padded.
template <class Scalar, int D>
class ContactSubproblem {
  using Vector = VectorOf<Scalar>;
  using Part = Eigen::Matrix<Scalar, D, 1>;
  using Block = Eigen::Matrix<Scalar, D, D>;

 public:
  Vector centre;
  Scalar weight = 1;
  /// The augmentation parameter ρ in the projection of r − ρu, for scaled velocities u.
  Scalar balance = 1;
  bool on_cone = false;

  /// False if the solve was halted.
  bool start(const ContactModel<Scalar>& model, Ledger& ledger) {
    model_ = &model;
    if (revision_ == model.revision) return true;
    const int count = model.blocks();
    row_scales_.resize(model.first_contact);
    for (int i = 0; i < model.first_contact; ++i) {
      const Part diagonal = model.template block<D>(model.starts[i]).diagonal();
      for (int k = 0; k < D; ++k) row_scales_[i][k] = diagonal[k] > 0 ? diagonal[k] : 1;
    }
    scales_.resize(count);
    for (int i = model.first_contact; i < count; ++i) {
      const Scalar mean = model.template block<D>(model.starts[i]).trace() / D;
      scales_[i] = mean > 0 ? mean : 1;
    }
    equations_.resize(count);
    places_.resize(count);
    if (!choose_order(ledger.budget)) return false;
    revision_ = model.revision;
    return true;
  }

  /// Evaluates the equations and their derivatives at r, and returns their norm.
  [[gnu::flatten]] Scalar pose(const Vector& r) {
    Scalar sum = 0;
    for (int i = 0; i < model_->first_contact; ++i) {
      const Part own = part(r, i), u = model_->template velocity<D>(i, r.data());
      const Part v = balance * (u.cwiseQuotient(row_scales_[i]) + weight * (own - part(centre, i)));
      equations_[i].pose_on_rows(own, v, model_->first_limit - D * i);
      sum += row_scales_[i].dot(equations_[i].value.cwiseAbs2());
    }
    for (int i = model_->first_contact; i < model_->blocks(); ++i) {
      const Part own = part(r, i);
      const Part v = balance * (model_->template velocity<D>(i, r.data()) / scales_[i] +
                                weight * (own - part(centre, i)));
      auto& equation = equations_[i];
      on_cone ? equation.pose_on_cone(own, v, model_->mu_of(i))
              : equation.pose_on_disc(own, v, model_->mu_of(i));
      sum += scales_[i] * equation.value.squaredNorm();
    }
    return std::sqrt(sum);
  }

  /// The Newton step, to be subtracted from the r of the last `pose`.
  bool find_step(Vector& step, Ledger& ledger) {
    step.resize(centre.size());
    closed_.clear();
    for (const int i : order_) {
      places_[i] = int(closed_.size());
      if (!equations_[i].open) closed_.push_back(i);
    }
    const auto row = [&](int place, auto add) {
      const int i = closed_[place];
      const auto& equation = equations_[i];
      const Block by_u =
          i < model_->first_contact
              ? Block(equation.by_v * (balance * row_scales_[i].cwiseInverse()).asDiagonal())
              : Block(equation.by_v * (balance / scales_[i]));
      Part rhs = equation.value;
      add(place, equation.by_r + balance * weight * equation.by_v);
      for (int p = model_->starts[i]; p < model_->starts[i + 1]; ++p) {
        const int j = model_->columns[p];
        if (equations_[j].open) {
          rhs -= by_u * (model_->template block<D>(p) * equations_[j].value);
        } else {
          add(places_[j], by_u * model_->template block<D>(p));
        }
      }
      return rhs;
    };
    ++ledger.counts.factorizations;
    ++ledger.counts.linear_solves;
    if (!lu_.solve(int(closed_.size()), row, solution_, ledger.budget)) return false;
    for (int i = 0; i < model_->blocks(); ++i)
      step.template segment<D>(D * i) =
          equations_[i].open ? equations_[i].value : solution_[places_[i]];
    return true;
  }

 private:
  /// Up to this many blocks, a fill-reducing ordering costs more than it saves.
  static constexpr int most_unordered = 12;

  static Part part(const Vector& whole, int i) { return whole.template segment<D>(D * i); }

  bool choose_order(const Budget& budget) {
    const int count = model_->blocks();
    order_.resize(count);
    std::iota(order_.begin(), order_.end(), 0);
    if (count <= most_unordered) return true;
    const Graph graph = make_graph(count, [&](auto join) {
      for (int i = 0; i < count; ++i) {
        for (int p = model_->starts[i]; p < model_->starts[i + 1]; ++p) join(i, model_->columns[p]);
      }
    });
    const auto plan = plan_elimination(graph, budget);
    for (int i = 0; plan && i < count; ++i) order_[plan->places[i]] = i;
    return plan.has_value();
  }

  const ContactModel<Scalar>* model_ = nullptr;
  std::uint64_t revision_ = 0;
  Vector scales_;
  std::vector<Part> row_scales_;
  std::vector<ContactEquation<Scalar, D>> equations_;
  /// All blocks in elimination order; the closed ones; each block's index in `closed_`.
  std::vector<int> order_, closed_, places_;
  std::vector<Part> solution_;
  BlockLu<Scalar, D> lu_;
};

}  // namespace lqp::detail
