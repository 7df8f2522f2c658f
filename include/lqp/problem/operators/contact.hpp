#pragma once

#include <array>
#include <lqp/problem/operators/affine.hpp>
#include <lqp/problem/operators/contact_model.hpp>
#include <lqp/problem/operators/friction_law.hpp>

namespace lqp {

/// The F of contact with Coulomb friction: u = Wr + q, with μ‖u_T‖ added to the normal component of
/// each contact. A contact has 2 or 3 unknowns, the normal one first. In the rows of joints and
/// limits F is u. W is copied.
template <class S = double>
class Contact {
 public:
  using Scalar = S;
  static constexpr bool writes_every_entry = true;
  static constexpr detail::Kinds kinds{true, true};

  /// `mu` is a vector with an entry for each contact, or one number for all.
  template <class W, class Q, class Mu>
  Contact(const W& matrix, const Eigen::MatrixBase<Q>& q, const Mu& mu,
          const FrictionRows& rows = {})
      : Contact(detail::FrictionLaw<S>(q.size(), mu, rows)) {
    set_vector(q);
    set_matrix(matrix);
  }

  template <class W>
  void set_matrix(const W& matrix) {
    if (matrix.rows() != size() || matrix.cols() != size()) {
      detail::refuse("W is ", matrix.rows(), " x ", matrix.cols(), " and q has ", size(),
                     " entries; W must be square and of the size of q");
    }
    std::shared_ptr<const void> owned;
    const auto view = detail::view_of(matrix, owned);
    if (!detail::all_finite(view)) {
      view.for_each([](Index i, Index j, S value) {
        if (!std::isfinite(value)) detail::refuse("W[", i, ", ", j, "] is ", value);
      });
    }
    model_.with_dimension([&](auto d) { store_blocks<d()>(view); });
    model_.revision = detail::next_revision();
  }

  template <class Q>
  void set_vector(const Eigen::MatrixBase<Q>& q) {
    if (q.size() != size()) detail::refuse("q has ", q.size(), " entries, not ", size());
    detail::require_finite(q, "q");
    model_.q.tail(size()) = q;
  }

  Index size() const { return model_.size(); }
  /// The number of unknowns of each contact; 0 if there is none, and it was not given.
  int dimension() const { return int(rows_.dimension); }
  const FrictionRows& rows() const { return rows_; }
  /// One for each contact.
  const VectorOf<S>& mu() const { return model_.mu; }

  void operator()(ConstVectorRefOf<S> r, VectorRefOf<S> f) const {
    model_.with_dimension([&]<int D>(std::integral_constant<int, D> /*dimension*/) {
      const S* const all = r.data();
      const int padding = model_.padding;
      if (padding == 0) return evaluate<D>([all](int j) { return all + D * j; }, f);
      std::array<S, D> first{};
      for (int k = padding; k < D; ++k) first[k] = all[k - padding];
      evaluate<D>([&](int j) { return j == 0 ? first.data() : all + (D * j - padding); }, f);
    });
  }

  void describe(Structure<S>& into) const { into.contact = &model_; }

 private:
  explicit Contact(detail::FrictionLaw<S> law) : rows_(law.rows) {
    const int d = rows_.dimension == 3 ? 3 : 2, before = int(rows_.bilateral + rows_.unilateral);
    model_.dimension = d;
    model_.first_contact = (before + d - 1) / d;
    model_.padding = d * model_.first_contact - before;
    model_.first_limit = model_.padding + int(rows_.bilateral);
    model_.q.setZero(model_.padding + law.size());
    model_.mu = std::move(law.mu);
  }

  template <int D, class PlaceOf>
  void evaluate(PlaceOf place_of, VectorRefOf<S>& f) const {
    for (int i = 0; i < model_.first_contact; ++i) {
      const auto u = model_.template velocity_by<D>(i, place_of);
      for (int k = i == 0 ? model_.padding : 0; k < D; ++k) f[model_.first_row(i) + k] = u[k];
    }
    for (int i = model_.first_contact; i < model_.blocks(); ++i) {
      auto u = model_.template velocity_by<D>(i, place_of);
      u[0] += model_.mu_of(i) * u.template tail<D - 1>().norm();
      f.template segment<D>(model_.first_row(i)) = u;
    }
  }

  /// Two passes: count the blocks of each block row, then fill them. Entries arrive by rows (or
  /// columns), so a block is new if its block column (row) was last seen in another block row
  /// (column).
  template <int D, class View>
  void store_blocks(const View& view) {
    const int count = model_.blocks(), padding = model_.padding;
    std::vector<int> last_group(count), position(count), ends(count, 1);
    const auto for_each_entry = [&](auto new_block, auto entry) {
      std::fill(last_group.begin(), last_group.end(), -1);
      view.for_each([&](Index i, Index j, S value) {
        if (value == 0) return;
        i += padding;
        j += padding;
        const int row = int(unsigned(i) / D), column = int(unsigned(j) / D);
        const int group = view.by_rows ? row : column, across = view.by_rows ? column : row;
        if (std::exchange(last_group[across], group) != group)
          position[across] = row == column ? model_.starts[row] : new_block(row, column);
        entry(std::size_t(position[across]) * D * D + (j - D * column) * D + (i - D * row), value);
      });
    };
    model_.starts.assign(count + 1, 0);
    for_each_entry([&](int row, int /*column*/) { return ends[row]++; }, [](std::size_t, S) {});
    for (int i = 0; i < count; ++i) model_.starts[i + 1] = model_.starts[i] + ends[i];
    model_.columns.resize(model_.starts.back());
    model_.values.assign(model_.columns.size() * D * D, 0);
    for (int i = 0; i < count; ++i) {
      model_.columns[model_.starts[i]] = i;
      ends[i] = model_.starts[i] + 1;
    }
    for_each_entry(
        [&](int row, int column) {
          model_.columns[ends[row]] = column;
          return ends[row]++;
        },
        [&](std::size_t place, S value) { model_.values[place] += value; });
  }

  FrictionRows rows_;
  detail::ContactModel<S> model_;
};

template <class W, class Q, class Mu>
Contact(const W&, const Eigen::MatrixBase<Q>&, const Mu&, const FrictionRows& = {})
    -> Contact<typename Q::Scalar>;

}  // namespace lqp
