#pragma once

#include <cstdint>
#include <lqp/support/types.hpp>
#include <type_traits>
#include <vector>

namespace lqp::detail {

/// The data of a contact problem, with W in compressed rows of square blocks. A contact has a block
/// row of its own. Before those come the rows of joints and limits, `dimension` to a block, and
/// before them as many zero rows as fill the first block. A padded vector has those rows too.
template <class Scalar>
struct ContactModel {
  int dimension = 3;
  int padding = 0;
  /// The padded row of the first limit, and the block of the first contact.
  int first_limit = 0, first_contact = 0;
  /// q is padded, and mu has an entry for each contact.
  VectorOf<Scalar> q, mu;
  /// Each row begins with its diagonal block.
  std::vector<int> starts, columns;
  std::vector<Scalar> values;
  /// Changes with W.
  std::uint64_t revision = 0;

  Index size() const { return q.size() - padding; }
  int blocks() const { return first_contact + int(mu.size()); }
  /// Without the padding, so it is negative for a block that has some.
  int first_row(int block) const { return dimension * block - padding; }
  Scalar mu_of(int block) const { return mu[block - first_contact]; }

  void pad(const VectorOf<Scalar>& given, VectorOf<Scalar>& padded) const {
    padded.resize(q.size());
    padded.head(padding).setZero();
    padded.tail(size()) = given;
  }

  template <int D>
  auto block(int position) const {
    return Eigen::Map<const Eigen::Matrix<Scalar, D, D>>(&values[std::size_t(position) * D * D]);
  }

  /// Calls `visit(row, column, value)` for W.
  void for_each_entry(auto visit) const {
    const int d = dimension;
    for (int b = 0; b < blocks(); ++b) {
      for (int p = starts[b]; p < starts[b + 1]; ++p) {
        for (int k = 0; k < d * d; ++k) {
          const int row = first_row(b) + k % d, column = first_row(columns[p]) + k / d;
          if (row >= 0 && column >= 0) visit(row, column, values[std::size_t(p) * d * d + k]);
        }
      }
    }
  }

  /// One block of Wr + q, where `place_of(j)` points to block j of r.
  template <int D, class PlaceOf>
  [[gnu::always_inline]] Eigen::Matrix<Scalar, D, 1> velocity_by(int i, PlaceOf place_of) const {
    Eigen::Matrix<Scalar, D, 1> u = q.template segment<D>(D * i);
    for (int p = starts[i]; p < starts[i + 1]; ++p)
      u.noalias() +=
          block<D>(p) * Eigen::Map<const Eigen::Matrix<Scalar, D, 1>>(place_of(columns[p]));
    return u;
  }
  /// The same for a padded r.
  template <int D>
  [[gnu::always_inline]] Eigen::Matrix<Scalar, D, 1> velocity(int i, const Scalar* r) const {
    return velocity_by<D>(i, [r](int j) { return r + D * j; });
  }

  /// Calls `use` with the dimension as a constant.
  template <class Use>
  auto with_dimension(Use use) const {
    return dimension == 2 ? use(std::integral_constant<int, 2>{})
                          : use(std::integral_constant<int, 3>{});
  }
};

}  // namespace lqp::detail
