#pragma once

#include <lqp/linalg/matrix_view.hpp>
#include <vector>

namespace lqp::detail {

/// Finds signs s = ±1 such that diag(s)·A is symmetric, as for a KKT matrix; `signs` is left empty
/// if there are none. `for_each_pair(j, visit)` calls `visit(i, Aᵢⱼ, Aⱼᵢ, noise)` along column j,
/// and returns false as soon as `visit` does.
template <class Scalar, class ForEachPair>
void find_symmetrising_signs(Index size, VectorOf<Scalar>& signs, ForEachPair for_each_pair) {
  signs.setZero(size);
  std::vector<Index> waiting;
  for (Index root = 0; root < size; ++root) {
    if (signs[root] != 0) continue;
    signs[root] = 1;
    for (waiting.push_back(root); !waiting.empty();) {
      const Index j = waiting.back();
      waiting.pop_back();
      const bool agrees = for_each_pair(j, [&](Index i, Scalar entry, Scalar image, Scalar noise) {
        if (std::abs(std::abs(entry) - std::abs(image)) > noise) return false;
        if (std::abs(entry) <= noise) return true;
        const Scalar sign = (entry > 0) == (image > 0) ? signs[j] : -signs[j];
        if (signs[i] == 0) waiting.push_back(i);
        return std::exchange(signs[i], sign) != -sign;
      });
      if (!agrees) return signs.resize(0);
    }
  }
}

template <class Scalar>
bool equals_transpose(const DenseView<Scalar>& m) {
  int differs = 0;
  for (Index j = 0; j < m.size && differs == 0; ++j) {
    const Scalar *along = m.line(j), *across = m.values + j;
#pragma GCC unroll 4
    for (Index i = 0; i < j; ++i)
      differs |= int(along[i] < across[i * m.stride] || along[i] > across[i * m.stride]);
  }
  return differs == 0;
}

/// The tolerance for symmetry, relative to the row: Aᵢⱼ and Aⱼᵢ may be summed in different orders.
template <class Scalar>
inline constexpr Scalar assembly_noise = 1000 * epsilon<Scalar>;

}  // namespace lqp::detail
