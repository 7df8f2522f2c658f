// Goldfarb and Idnani's iteration, for the correction d to a point: it minimises dᵀHd/2 + gᵀd on
// the constraints. With H = LLᵀ and u = Lᵀd, that is the point of a polyhedron nearest to −L⁻¹g,
// and a row a becomes b = L⁻¹a. The multipliers keep their signs throughout, while violated
// constraints enter the working set one at a time.
//
// It looks only at candidates: constraints that some point has violated, in this solve or an
// earlier one. The caller finds others when it tests the corrected point, and that also refines the
// answer.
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
    candidates_.clear();
    members_.reserve(p.size());
    candidates_.reserve(count);
    violated_.resize(count + 1);
    ++changes_;
  }

  /// The next `correct` takes its working set from the point.
  void begin_solve() { is_new_ = true; }

  std::span<const Member> members() const { return members_; }
  bool has(int constraint) const { return known_[constraint].is_member; }
  /// Whether the last correction has violated a constraint that was no candidate.
  bool has_news(const At& at) const {
    return has_left_bounds_ || std::any_of(at.violated, at.violated + at.violated_count,
                                           [this](int i) { return !known_[i].is_candidate; });
  }
  /// Counts the changes of the working set.
  Index changes() const { return changes_; }
  /// After `Step::infeasible`: for each constraint, its weight in a sum that no point can meet.
  const Scalar* certificate() const { return weights_; }

  /// Makes every row a candidate.
  void propose_rows(const Problem& p) {
    p_ = &p;
    for (int i = int(p.size()); i < p.constraints(); ++i) propose(i);
  }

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
    /// The last correction in which it depended on the members, and missed its side by rounding.
    unsigned implied_in = 0;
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
    if (i < n) {
      std::fill_n(b, stride_, 0);
      b[i] = 1;
    } else {
      copy_padded(p_->row(i), n, b);
    }
    factor_->forward(b);
    known.row = b;
    known.norm = std::sqrt(squared_norm(b, stride_));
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
    std::fill_n(w_, stride_, 0);
    for (Index k = std::ssize(members_) - 1; k >= 0; --k) {
      if (!is_held(members_[k])) propose(members_[k].constraint), erase(k);
    }
    const Scalar *const low = p_->low, *const high = p_->high, *const x = at_->values,
                        *const y = at_->y;
    const Index n = p_->size(), count = p_->constraints();
    const auto adopt_one = [this](Index i) { adopt(int(i)); };
    for_each_where<Scalar>(
        0, count, [=]<class P>(P, Index i) { return P::load(low + i) == P::load(high + i); },
        adopt_one);
    for_each_where<Scalar>(
        0, n,
        [=]<class P>(P, Index i) {
          return P::load(x + i) == P::load(low + i) || P::load(x + i) == P::load(high + i);
        },
        adopt_one);
    for_each_where<Scalar>(
        n, count, [=]<class P>(P, Index i) { return P::load(y + i) != 0; }, adopt_one);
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
    reach_ = squared_norm(u_, stride_);
    qr_.triangle.forward(target_);
    qr_.find_parts(u_, parts_);
    for (Index k = 0; k < qr_.size(); ++k) w_[k] = -(parts_[k] -= target_[k]);
    qr_.subtract(u_, parts_);
    ++corrections_;
    for (int k = 0; k < at_->violated_count; ++k) propose(at_->violated[k]);
    violated_count_ = 0;
  }

  /// Moves the multipliers along `target_`, by at most `length`, which it cuts to where the first
  /// of them is zero. Returns that member's place, or −1.
  Index move_multipliers(Scalar& length) {
    Index blocking = -1;
    for (Index k = 0; const Member& member : members_) {
      const Scalar fall = -member.sign * target_[k], room = std::abs(member.y);
      if (room < length * fall) length = room / fall, blocking = k;
      ++k;
    }
    if (length == unbounded<Scalar>) return blocking;
    for (Index k = 0; Member & member : members_) member.y += length * target_[k++];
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
      copy_padded(w_, padded<Scalar>(qr_.size()), target_);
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
    const Choice choice = choose();
    if (choice.constraint >= 0) return choice;
    // A row changes by at most ‖b‖‖u‖, which after a warm start rules out most of them.
    const Scalar length = std::sqrt(squared_norm(u_, stride_));
    const Scalar *const low = p_->low, *const high = p_->high, *const values = at_->values;
    int* const violated = violated_.data();
    Index count = 0;
    for (const int i : candidates_) {
      const Known& known = known_[i];
      violated[count] = i;
      count += int(!known.is_member) & int(known.implied_in != corrections_) &
               int(std::min(values[i] - low[i], high[i] - values[i]) <= known.norm * length);
    }
    violated_count_ = count;
    return choose();
  }

  /// Whether one is violated cannot be predicted, so this has no branch on it.
  Choice choose() {
    if (violated_count_ == 0) return {};
    int* const violated = violated_.data();
    const Known* const known = known_.data();
    const Scalar *const low = p_->low, *const high = p_->high, *const values = at_->values;
    dot_lines(
        products_, violated_count_, [=](Index k) { return known[violated[k]].row; }, u_, stride_);
    step_noise_ = noise * std::sqrt(reach_ + squared_norm(u_, stride_));
    Scalar farthest = 0;
    Index kept = 0;
    for (Index k = 0; k < violated_count_; ++k) {
      const int i = violated[k];
      const Scalar below = low[i] - values[i] - products_[k],
                   above = values[i] - high[i] + products_[k];
      const Scalar distance = (std::max(below, above) - noise_of(i)) / known[i].norm;
      farthest = std::max(farthest, distance);
      violated[kept] = i, products_[kept] = std::copysign(distance, below - above);
      kept += Index(distance > 0);
    }
    violated_count_ = kept;
    if (kept == 0) return {};
    Index best = 0;
    for (Index k = 0; k < kept; ++k)
      best = std::max(best, k * Index(std::abs(products_[k]) == farthest));
    const Choice choice{violated[best], std::copysign(Scalar(1), products_[best])};
    violated[best] = violated[--violated_count_];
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
        if (distance == 0 && member.y == 0 && !is_needed)
          return known_[i].implied_in = corrections_, true;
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
        find_certificate(member, {1e-9, 1e-12, 1e-14, 0});
        return false;
      }
      member.y += sign * length;
      leave(blocking);
    }
  }

  bool has_bounds() const {
    return std::any_of(members_.begin(), members_.end(), [this](const Member& m) {
      return m.constraint < p_->size() || only_entry(*p_, m.constraint) >= 0;
    });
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
    return std::ranges::any_of(shares, [&](double share) {
      std::fill_n(weights_, p_->constraints(), 0);
      weights_[entering.constraint] = entering.sign;
      for (Index k = 0; k < qr_.size(); ++k) {
        const bool counts =
            members_[k].sign * target_[k] >= 0 && share_of(k) > share * largest_share_;
        weights_[members_[k].constraint] = counts ? target_[k] : 0;
      }
      return proves_clash(*p_, *at_, weights_) ||
             (add_bounding_rows(*p_, *at_, weights_) && proves_clash(*p_, *at_, weights_));
    });
  }

  /// What is left of a value that a step has all but cancelled is noise. Refinement would only
  /// shrink it, and never reach a solution of zero.
  static Scalar unless_cancelled(Scalar value, Scalar before) {
    return std::abs(value) > least_angle * std::abs(before) ? value : 0 * value;
  }

  void move(Scalar* unbounded_x) {
    const Index n = p_->size();
    factor_->backward(u_);
    for (Index j = 0; j < n; ++j) u_[j] = unless_cancelled(u_[j] + at_->values[j], at_->values[j]);
    std::fill(at_->y, at_->y + p_->constraints(), 0);
    for (const Member& member : members_) {
      if (member.constraint < n) u_[member.constraint] = side_of(member);
      at_->y[member.constraint] =
          member.sign * member.y < 0 ? 0 : unless_cancelled(member.y, member.base);
    }
    if (unbounded_x) std::copy_n(u_, n, unbounded_x);
    has_left_bounds_ = false;
    for (int j = 0; j < n; ++j) {
      at_->values[j] = (*p_)[j].project(u_[j]);
      if (at_->values[j] != u_[j] && !known_[j].is_candidate) propose(j), has_left_bounds_ = true;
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
  Index stride_ = 0, changes_ = 0, violated_count_ = 0;
  unsigned corrections_ = 0;
  bool is_new_ = true, has_left_bounds_ = false;
};

}  // namespace lqp::detail
