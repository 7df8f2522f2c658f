// Goldfarb and Idnani's iteration, for the correction d to a point: it minimises dᵀHd/2 + gᵀd on
// the constraints. With H = LLᵀ and u = Lᵀd, that is the point of a polyhedron nearest to −L⁻¹g,
// and a row a becomes b = L⁻¹a. The multipliers keep their signs throughout, while violated
// constraints enter the working set one at a time.
//
// It looks only at candidates: constraints that some point of this solve has violated. The caller
// finds others when it tests the corrected point, and that also refines the answer.
#pragma once

#include <lqp/driver/clash.hpp>
#include <lqp/linalg/dense/growing_qr.hpp>
#include <lqp/linalg/dense/padded_cholesky.hpp>
#include <lqp/problem/affine_inequality.hpp>
#include <lqp/problem/context.hpp>
#include <span>

namespace lqp::detail {

template <class Scalar>
class LeastDistance {
  using Problem = AffineInequality<Scalar>;
  using At = ExactPoint<Scalar>;

 public:
  /// A constraint of the working set. `sign` is 1 at its low side, −1 at its high one, and 0 for an
  /// equation; `base` is the part of its multiplier that the gradient holds already.
  struct Member {
    int constraint;
    Scalar sign, y, base;
  };

  /// For a new H or A. The factor must outlive this.
  void reset(const Problem& p, const PaddedCholesky<Scalar>& factor) {
    factor_ = &factor;
    stride_ = factor.stride();
    const Index count = p.constraints();
    qr_.reset(p.size());
    storage_.resize(stride_ * (count + 4) + 2 * count);
    storage_.head(4 * stride_).setZero();
    parts_ = (w_ = (u_ = storage_.data()) + stride_) + stride_;
    weights_ = (products_ = (target_ = parts_ + stride_) + stride_) + count;
    next_row_ = weights_ + count;
    known_.assign(count, {});
    members_.clear();
    members_.reserve(p.size());
    candidates_.reserve(count);
    violated_.reserve(count);
    ++changes_;
  }

  /// The next `correct` takes its working set from the point.
  void begin_solve() { is_new_ = true; }

  std::span<const Member> members() const { return members_; }
  bool has(int constraint) const { return known_[constraint].is_member; }
  /// Counts the changes of the working set.
  Index changes() const { return changes_; }
  /// After `Step::infeasible`: for each constraint, its weight in a sum that no point can meet.
  const Scalar* certificate() const { return weights_; }

  /// Adds d to x, and sets y. x is then moved into its bounds; `unbounded_x` gets it before that.
  Step correct(const Problem& p, At& at, const Deadline& deadline, Scalar* unbounded_x = nullptr) {
    p_ = &p, at_ = &at;
    std::fill_n(u_, stride_, 0);
    if (std::exchange(is_new_, false)) adopt_point();
    pose();
    HaltCheck halt(deadline);
    for (Index entries = 0;; ++entries) {
      settle();
      const auto [constraint, sign] = most_violated();
      if (constraint < 0) break;
      if (entries > 10 * p.constraints() || halt.is_halted_after(double(stride_ * stride_)))
        return Step::stalled;
      if (!enter(constraint, sign)) return Step::infeasible;
    }
    move(unbounded_x);
    return Step::moved;
  }

  /// The side at which a member is held.
  Scalar side_of(const Member& member) const {
    return (member.sign < 0 ? p_->high : p_->low)[member.constraint];
  }

 private:
  struct Known {
    /// b, once it has been needed.
    const Scalar* row = nullptr;
    Scalar norm = 0;
    bool is_member = false, is_candidate = false;
    /// It depends on the members, and only rounding keeps it from being met.
    bool is_implied = false;
  };
  struct Choice {
    int constraint = -1;
    Scalar sign = 0;
  };

  /// The relative error of a short sum; and the sine below which rows count as dependent.
  static constexpr Scalar noise = 10 * epsilon<Scalar>;
  static inline const Scalar least_angle = std::pow(epsilon<Scalar>, Scalar(0.7));

  static constexpr Scalar suspicious_angle = Scalar(0.03);

  bool is_equation(int i) const { return p_->low[i] == p_->high[i]; }

  const Known& transformed(int i) {
    Known& known = known_[i];
    if (known.row) return known;
    Scalar* const b = std::exchange(next_row_, next_row_ + stride_);
    const Index n = p_->size();
    std::fill_n(b, stride_, 0);
    i < n ? void(b[i] = 1) : void(std::copy_n(p_->row(i), n, b));
    factor_->forward(b);
    known.row = b;
    known.norm = std::sqrt(dot(b, b, stride_));
    return known;
  }

  /// Sets `parts_` to Qᵀb, and returns b's distance from the span of the members; 0 if it is in it.
  Scalar project(int i) {
    const Known& known = transformed(i);
    const Scalar distance = qr_.project(known.row, known.norm, parts_);
    return qr_.size() < p_->size() && distance > least_angle * known.norm ? distance : 0;
  }

  void append(const Member& member, Scalar distance) {
    qr_.append(parts_, distance);
    members_.push_back(member);
    known_[member.constraint].is_member = true;
    ++changes_;
  }

  void erase(Index place) {
    qr_.remove(place, w_);
    known_[members_[place].constraint].is_member = false;
    members_.erase(members_.begin() + place);
    ++changes_;
  }

  void propose(int i) {
    if (std::exchange(known_[i].is_candidate, true)) return;
    transformed(i);
    candidates_.push_back(i);
  }

  /// The force with which the point presses a constraint against a side: a row's multiplier, or F
  /// at a bound.
  Scalar force_on(int i) const {
    if (i >= p_->size()) return at_->y[i];
    const Scalar force = at_->gradient[i];
    return at_->values[i] == (force > 0 ? p_->low : p_->high)[i] ? force : 0;
  }
  /// Whether a constraint belongs in the working set at the start; and then at which side.
  bool is_held(Member& member) const {
    const Scalar force = force_on(member.constraint);
    member.sign = is_equation(member.constraint) ? 0 : std::copysign(Scalar(1), force);
    return member.sign == 0 || (force != 0 && !std::isinf(side_of(member)));
  }

  /// Keeps the factors of those members that the point holds too, as after a solve with other data.
  void adopt_point() {
    for (const int i : candidates_) known_[i].is_candidate = known_[i].is_implied = false;
    candidates_.clear();
    std::fill_n(w_, stride_, 0);
    for (Index k = std::ssize(members_) - 1; k >= 0; --k) {
      if (!is_held(members_[k])) erase(k);
    }
    violated_.clear();
    for (int i = 0, count = int(p_->constraints()); i < count; ++i) {
      if (is_equation(i)) {
        adopt(i);
      } else if (force_on(i) != 0) {
        violated_.push_back(i);
      }
    }
    for (const int i : violated_) adopt(i);
  }

  void adopt(int i) {
    if (known_[i].is_member) return;
    Member member{i, 0, 0, 0};
    if (const Scalar distance = is_held(member) ? project(i) : 0; distance > 0)
      return append(member, distance);
    // Its multiplier is given up, and so leaves the gradient.
    if (i >= p_->size()) subtract(u_, p_->row(i), std::exchange(at_->y[i], 0), p_->size());
  }

  /// Sets u to the nearest point that holds the members at their sides: u = −L⁻¹g + Qw. The
  /// multipliers there are base + R⁻¹w.
  void pose() {
    const Index n = p_->size();
    subtract(u_, at_->gradient, Scalar(1), n);
    for (Index k = 0; Member & member : members_) {
      const int i = member.constraint;
      member.base = i >= n ? at_->y[i] : member.sign * u_[i] <= 0 ? -u_[i] : 0;
      if (i < n) u_[i] += member.base;
      member.y = member.base;
      target_[k++] = gap_of(member);
    }
    factor_->forward(u_);
    reach_ = dot(u_, u_, stride_);
    qr_.triangle.forward(target_);
    qr_.find_parts(u_, parts_);
    for (Index k = 0; k < qr_.size(); ++k) w_[k] = -(parts_[k] -= target_[k]);
    qr_.subtract(u_, parts_);
    for (const int i : candidates_) known_[i].is_implied = false;
    for (int k = 0; k < at_->violated_count; ++k) propose(at_->violated[k]);
    violated_.clear();
  }

  /// Moves the multipliers along `target_`, by at most `length`, which it cuts to where the first
  /// of them is zero. Returns that member's place, or −1.
  Index move_multipliers(Scalar& length) {
    Index blocking = -1;
    for (Index k = 0; k < qr_.size(); ++k) {
      const Scalar fall = -members_[k].sign * target_[k], room = members_[k].sign * members_[k].y;
      if (fall > 0 && room < length * fall) length = std::max(room, Scalar(0)) / fall, blocking = k;
    }
    for (Index k = 0; k < qr_.size() && length < unbounded<Scalar>; ++k)
      members_[k].y += length * target_[k];
    return blocking;
  }

  void leave(Index place) {
    const Member member = members_[place];
    for (Index k = 0; k <= place; ++k) w_[k] += member.base * qr_.triangle(place, k);
    erase(place);
    subtract(u_, qr_.column(qr_.size()), w_[qr_.size()], stride_);
    propose(member.constraint);
  }

  /// Brings the multipliers to those of u. A member whose multiplier would change sign leaves.
  void settle() {
    while (true) {
      std::copy_n(w_, qr_.size(), target_);
      qr_.triangle.backward(target_);
      for (Index k = 0; k < qr_.size(); ++k) target_[k] += members_[k].base - members_[k].y;
      Scalar length = 1;
      const Index blocking = move_multipliers(length);
      if (blocking < 0) return;
      leave(blocking);
    }
  }

  /// Looks among those that were violated the last time, and at all candidates if none still is.
  Choice most_violated() {
    Choice choice = choose();
    if (choice.constraint >= 0) return choice;
    for (const int i : candidates_) {
      if (!known_[i].is_member && !known_[i].is_implied) violated_.push_back(i);
    }
    return choose();
  }

  Choice choose() {
    if (violated_.empty()) return {};
    const Index count = std::ssize(violated_);
    dot_lines(
        products_, count, [this](Index k) { return known_[violated_[k]].row; }, u_, stride_);
    step_noise_ = noise * std::sqrt(reach_ + dot(u_, u_, stride_));
    Scalar farthest = 0;
    Index kept = 0, best = -1;
    Choice choice;
    for (Index k = 0; k < count; ++k) {
      const int i = violated_[k];
      const Scalar below = p_->low[i] - at_->values[i] - products_[k],
                   above = at_->values[i] - p_->high[i] + products_[k],
                   gap = std::max(below, above);
      const Scalar distance = gap / known_[i].norm;
      const bool is_violated = gap > noise_of(i);
      if (is_violated && distance > farthest)
        farthest = distance, best = kept, choice = {i, Scalar(below > above ? 1 : -1)};
      violated_[kept] = i;
      kept += is_violated;
    }
    if (best >= 0) violated_[best] = violated_[--kept];
    violated_.resize(best >= 0 ? kept : 0);
    return choice;
  }

  Scalar noise_of(int i) const { return noise * at_->sizes[i] + step_noise_ * known_[i].norm; }

  /// False if the constraint contradicts the members.
  bool enter(int i, Scalar sign) {
    Member member{i, sign, 0, 0};
    while (true) {
      const Scalar distance = project(i);
      // A row that is nearly a sum of others may clash with them anywhere within the bounds.
      if (distance < suspicious_angle * known_[i].norm || distance == 0) {
        const bool is_needed = find_null_direction(member);
        if (distance == 0 && member.y == 0 && !is_needed) return known_[i].is_implied = true;
        if (distance > 0 && is_needed && has_bounds() && find_certificate(member, {1e-5}))
          return false;
      }
      if (distance > 0) {
        const Scalar gap = gap_of(member) - dot(known_[i].row, u_, stride_);
        if (is_equation(i)) member.sign = 0;
        append(member, distance);
        const Index last = qr_.size() - 1;
        subtract(u_, qr_.column(last), -(w_[last] = gap / distance), stride_);
        return true;
      }
      // b is a sum of the members' rows, so its multiplier can grow at their cost with no move of
      // u.
      Scalar length = unbounded<Scalar>;
      const Index blocking = move_multipliers(length);
      if (blocking < 0) {
        refine_null_direction(member);
        if (!find_certificate(member, {1e-9, 1e-12, 1e-14, 0}))
          add_bounding_rows(*p_, *at_, weights_);
        return false;
      }
      member.y += sign * length;
      leave(blocking);
    }
  }

  bool has_bounds() const {
    return std::any_of(members_.begin(), members_.end(),
                       [this](const Member& m) { return m.constraint < p_->size(); });
  }
  Scalar gap_of(const Member& member) const {
    return side_of(member) - at_->values[member.constraint];
  }
  Scalar share_of(Index k) const {
    return std::abs(target_[k]) * known_[members_[k].constraint].norm;
  }

  /// Sets `target_` to the weights with sign·b + Σₖ targetₖ·bₖ ≈ 0. Returns whether the sides, with
  /// the same weights, add up to more than their rounding errors.
  bool find_null_direction(const Member& entering) {
    for (Index k = 0; k < qr_.size(); ++k) target_[k] = -entering.sign * parts_[k];
    qr_.triangle.backward(target_);
    largest_share_ = known_[entering.constraint].norm;
    for (Index k = 0; k < qr_.size(); ++k) largest_share_ = std::max(largest_share_, share_of(k));
    const auto beyond_noise = [this](const Member& member, Scalar weight) {
      return weight * gap_of(member) -
             noise * std::abs(weight) * (at_->sizes[member.constraint] + std::abs(gap_of(member)));
    };
    Scalar sum = beyond_noise(entering, entering.sign);
    for (Index k = 0; k < qr_.size(); ++k) {
      if (share_of(k) <= (members_[k].sign * target_[k] < 0 ? least_angle : noise) * largest_share_)
        target_[k] = 0;
      sum += beyond_noise(members_[k], target_[k]);
    }
    return sum > 0;
  }

  /// Makes the rows themselves cancel, and not only their transforms.
  void refine_null_direction(const Member& entering) {
    const Index n = p_->size();
    std::fill_n(u_, stride_, 0);
    const auto add = [&](int i, Scalar weight) {
      i < n ? void(u_[i] -= weight) : subtract(u_, p_->row(i), weight, n);
    };
    add(entering.constraint, entering.sign);
    for (Index k = 0; k < qr_.size(); ++k) add(members_[k].constraint, target_[k]);
    factor_->forward(u_);
    qr_.find_parts(u_, parts_);
    qr_.triangle.backward(parts_);
    for (Index k = 0; k < qr_.size(); ++k) target_[k] += parts_[k];
  }

  /// Tries the null direction without the weights that are below each share of the largest in turn.
  bool find_certificate(const Member& entering, std::initializer_list<double> shares) {
    std::fill_n(weights_, p_->constraints(), 0);
    weights_[entering.constraint] = entering.sign;
    return std::ranges::any_of(shares, [this](double share) {
      for (Index k = 0; k < qr_.size(); ++k) {
        const bool counts =
            members_[k].sign * target_[k] >= 0 && share_of(k) > share * largest_share_;
        weights_[members_[k].constraint] = counts ? target_[k] : 0;
      }
      return proves_clash(*p_, *at_, weights_);
    });
  }

  void move(Scalar* unbounded_x) {
    const Index n = p_->size();
    factor_->backward(u_);
    for (Index j = 0; j < n; ++j) u_[j] += at_->values[j];
    std::fill(at_->y, at_->y + p_->constraints(), 0);
    for (const Member& member : members_) {
      if (member.constraint < n) u_[member.constraint] = side_of(member);
      at_->y[member.constraint] = member.sign * member.y < 0 ? 0 : member.y;
    }
    if (unbounded_x) std::copy_n(u_, n, unbounded_x);
    for (int j = 0; j < n; ++j) {
      if ((at_->values[j] = (*p_)[j].project(u_[j])) != u_[j]) propose(j), ++changes_;
    }
  }

  const PaddedCholesky<Scalar>* factor_ = nullptr;
  const Problem* p_ = nullptr;
  At* at_ = nullptr;
  /// Of the members' b, in their order.
  GrowingQr<Scalar> qr_;
  std::vector<Member> members_;
  std::vector<Known> known_;
  std::vector<int> candidates_, violated_;
  VectorOf<Scalar> storage_;
  Scalar *u_ = nullptr, *w_ = nullptr, *parts_ = nullptr, *target_ = nullptr, *products_ = nullptr,
         *weights_ = nullptr, *next_row_ = nullptr;
  /// ‖L⁻¹g‖², and the rounding error of u.
  Scalar reach_ = 0, step_noise_ = 0;
  /// The largest term of the null direction.
  Scalar largest_share_ = 0;
  Index stride_ = 0, changes_ = 0;
  bool is_new_ = true;
};

}  // namespace lqp::detail
