// The rows of all terms stacked as one linear map, with a multiplier for each `Piece` of a term.
#pragma once

#include <lqp/problem/domain/conjugate.hpp>
#include <lqp/problem/linear_rows.hpp>
#include <lqp/problem/splitting.hpp>
#include <lqp/problem/terms.hpp>
#include <lqp/support/random.hpp>

namespace lqp::detail {

template <class Real>
class StackedTerms {
  using Vector = VectorOf<Real>;
  using Input = ConstVectorRefOf<Real>;
  using Output = VectorRefOf<Real>;
  using Rows = typename LinearMapOf<Real>::Rows;

 public:
  /// One term. Its multipliers begin at `first`, and its rows among all at `first_row`.
  struct Block {
    LinearMapOf<Real> map;
    Index first, size, first_row;
    /// The conjugate function, for the multipliers; empty if they have only bounds.
    std::optional<AnySet> dual;
  };

  std::vector<Block> blocks;
  /// For each multiplier: its row among those of all terms, and its piece. `curvature` is empty
  /// for zeros.
  std::vector<Index> source;
  Vector lower, upper, offset, curvature;
  /// The rows of a matrix-free term are empty.
  Rows matrix;
  Index rows = 0;
  bool has_entries = true, is_box = true;

  StackedTerms(const std::vector<Term>& terms, Index unknowns) {
    std::vector<Piece> pieces;
    for (const Term& term : terms) add(term, unknowns, pieces);
    const Index m = std::ssize(pieces);
    lower = upper = offset = curvature = Vector(m);
    for (Index k = 0; k < m; ++k) {
      source.push_back(pieces[k].row);
      lower[k] = -pieces[k].upper;
      upper[k] = -pieces[k].lower;
      curvature[k] = pieces[k].curvature;
    }
    if (curvature.isZero(0)) curvature.resize(0);
    stack(unknowns);
    take_offsets(pieces);
  }

  /// For the same terms with other sides. False, with nothing changed, if those have other pieces.
  bool move_sides(const std::vector<Term>& terms) {
    std::vector<Piece> pieces;
    for (std::size_t b = 0; b < terms.size(); ++b) {
      const std::size_t first = pieces.size();
      if (blocks[b].dual || !terms[b].function->add_pieces(blocks[b].map.rows(), pieces))
        return false;
      for (std::size_t k = first; k < pieces.size(); ++k) pieces[k].row += blocks[b].first_row;
    }
    bool is_same = std::ssize(pieces) == size();
    for (Index k = 0; k < size() && is_same; ++k)
      is_same = source[k] == pieces[k].row && lower[k] == -pieces[k].upper &&
                upper[k] == -pieces[k].lower;
    if (is_same) take_offsets(pieces);
    return is_same;
  }

  Index size() const { return offset.size(); }

  void multiply(Input x, Output out) {
    const int *starts = matrix.outerIndexPtr(), *columns = matrix.innerIndexPtr();
    const Real* values = matrix.valuePtr();
    for (Index k = 0; k < size(); ++k) {
      Real sum = 0;
      for (int p = starts[k]; p < starts[k + 1]; ++p) sum += values[p] * x[columns[p]];
      out[k] = sum;
    }
    for (const Block& b : blocks) {
      if (b.map.is_matrix()) continue;
      b.map.times(x, of_rows_.setZero(b.map.rows()));
      for (Index k = b.first; k < b.first + b.size; ++k) out[k] = of_rows_[source[k] - b.first_row];
    }
  }

  void subtract_transposed(Input y, Output f) {
    const int *starts = matrix.outerIndexPtr(), *columns = matrix.innerIndexPtr();
    const Real* values = matrix.valuePtr();
    for (Index k = 0; k < size(); ++k) {
      const Real weight = y[k];
      for (int p = starts[k]; p < starts[k + 1]; ++p) f[columns[p]] -= values[p] * weight;
    }
    for (const Block& b : blocks) {
      if (b.map.is_matrix()) continue;
      of_rows_.setZero(b.map.rows());
      for (Index k = b.first; k < b.first + b.size; ++k) of_rows_[source[k] - b.first_row] += y[k];
      b.map.transposed_times(of_rows_, of_columns_.setZero(f.size()));
      f -= of_columns_;
    }
  }

  /// Calls `visit(row, column, value)`, row by row.
  void for_each_entry(auto visit) const {
    for (Index k = 0; k < size(); ++k) {
      for (typename Rows::InnerIterator entry(matrix, k); entry; ++entry)
        visit(k, entry.col(), entry.value());
    }
  }

  /// The same for what the terms add to the Jacobian of the primal-dual form.
  void for_each_coupling(auto visit) const {
    const Index n = matrix.cols();
    for_each_entry([&](Index k, Index j, Real value) {
      visit(j, n + k, -value);
      visit(n + k, j, value);
    });
    for (Index k = 0; k < curvature.size(); ++k) {
      if (curvature[k] != 0) visit(n + k, n + k, curvature[k]);
    }
  }

  void prox(Output y, Input steps) const {
    if (curvature.size() > 0) y.array() /= 1 + steps.array() * curvature.array();
    y = y.cwiseMax(lower).cwiseMin(upper);
    for (const Block& b : blocks) {
      if (b.dual && y.segment(b.first, b.size).allFinite())
        (*b.dual)->apply(y.segment(b.first, b.size), steps[b.first]);
    }
  }

  void step_dual(Input x, const typename Splitting<Real>::DualStep& step, Output f) {
    const bool has_one_step = step.steps.size() == 1;
    if (is_box && has_entries && curvature.size() == 0) {
      return is_uniform_ && has_one_step ? sweep<0, 0>(x, step, f)
             : has_one_step              ? sweep<1, 0>(x, step, f)
                                         : sweep<1, 1>(x, step, f);
    }
    if (has_one_step) steps_.setConstant(size(), step.steps[0]);
    const Vector& steps = has_one_step ? steps_ : step.steps;
    new_rows_.resize(size());
    multiply(x, new_rows_);
    new_rows_ -= offset;
    prox(new_y_ = step.y - steps.cwiseProduct(2 * new_rows_ - step.rows), steps);
    subtract_transposed(new_y_, f);
    step.y += step.relaxation * (new_y_ - step.y);
    step.rows += step.relaxation * (new_rows_ - step.rows);
    if (!step.new_y) return;
    std::copy_n(new_y_.data(), size(), step.new_y);
    std::copy_n(new_rows_.data(), size(), step.new_rows);
  }

  Vector squared_row_norms() {
    Vector norms = Vector::Zero(size()), probe;
    for_each_entry([&](Index k, Index /*j*/, Real value) { norms[k] += value * value; });
    if (!has_entries) {
      // E[(Lᵢz)²] = ‖Lᵢ‖² for a random z with independent entries of variance 1.
      multiply(std::sqrt(3.0) * Random(1).vector(matrix.cols(), -1, 1), probe.setZero(size()));
    }
    for (const Block& b : blocks) {
      auto part = norms.segment(b.first, b.size);
      if (!b.map.is_matrix()) part = probe.segment(b.first, b.size).cwiseAbs2();
      if (b.size > 0 && (b.dual || !b.map.is_matrix())) part.setConstant(part.mean());
    }
    return norms;
  }

  /// Whether the values Lx − c miss the bounds or the cones of a term by more than is allowed for
  /// each row. The rows of a term with cones share their largest allowance.
  bool misses(Input values, const Vector& allowed, const std::vector<Term>& terms) const {
    for (std::size_t b = 0; b < blocks.size(); ++b) {
      const Index first = blocks[b].first, count = blocks[b].size;
      for (Index k = first; k < first + count && !blocks[b].dual; ++k) {
        if (std::isinf(values[k] < 0 ? upper[k] : lower[k]) && std::abs(values[k]) > allowed[k])
          return true;
      }
      if (!blocks[b].dual || !terms[b].function.has_cones(count)) continue;
      Vector nearest = values.segment(first, count);
      terms[b].function->apply(nearest, 1e-100);
      nearest -= values.segment(first, count);
      if (nearest.cwiseAbs().maxCoeff() > allowed.segment(first, count).maxCoeff()) return true;
    }
    return false;
  }

  /// The multiplier of a row is the sum over its pieces.
  Vector summed(Input y) const {
    Vector sums = Vector::Zero(rows);
    for (Index k = 0; k < size(); ++k) sums[source[k]] += y[k];
    return sums;
  }
  Vector shared_out(Vector sums) const {
    Vector y(size());
    for (Index k = 0; k < size(); ++k)
      sums[source[k]] -= y[k] = std::clamp(sums[source[k]], lower[k], upper[k]);
    return y;
  }

  std::string name_of_row(Index row, Index base = 0) const {
    std::string name;
    append_row_name(name, blocks, row, base);
    return name;
  }

 private:
  void take_offsets(const std::vector<Piece>& pieces) {
    for (Index k = 0; k < size(); ++k) offset[k] = pieces[k].centre;
    for (Index k = 0; k < size() && has_entries; ++k) {
      const bool is_missed = std::isinf(offset[k] > 0 ? upper[k] : lower[k]) && offset[k] != 0;
      const Real* const values = matrix.valuePtr();
      const int* const starts = matrix.outerIndexPtr();
      if (is_missed && std::abs(offset[k]) < largest_rounding &&
          std::all_of(values + starts[k], values + starts[k + 1], [](Real a) { return a == 0; }) &&
          is_rounding_beside(std::abs(offset[k]), offset.data(), size()))
        offset[k] = 0;
    }
    is_uniform_ = size() > 0 && (lower.array() == lower[0] && upper.array() == upper[0] &&
                                 offset.array() == offset[0])
                                    .all();
  }

  /// This pass is memory-bound, so data that are equal for all rows are read with a stride of 0.
  template <int OfPieces, int OfSteps>
  void sweep(Input given, const typename Splitting<Real>::DualStep& step, Output out) const {
    const int *starts = matrix.outerIndexPtr(), *columns = matrix.innerIndexPtr();
    const Real *values = matrix.valuePtr(), *x = given.data(), *steps = step.steps.data();
    const Real *low = lower.data(), *high = upper.data(), *c = offset.data();
    Real* __restrict f = out.data(), * __restrict y = step.y.data(), * __restrict last = step.rows.data();
    Real *const new_y = step.new_y, *const new_rows = step.new_rows;
    const Real rho = step.relaxation;
    const auto row_of = [=](Index k, int first, auto length) {
      Real row = -c[k * OfPieces];
      for (int p = 0; p < length; ++p) row += values[first + p] * x[columns[first + p]];
      const Real aim = y[k] - steps[k * OfSteps] * (2 * row - last[k]);
      const Real reached =
          std::min(std::max(aim, Real(low[k * OfPieces])), Real(high[k * OfPieces]));
      for (int p = 0; p < length; ++p) f[columns[first + p]] -= values[first + p] * reached;
      y[k] += rho * (reached - y[k]);
      last[k] += rho * (row - last[k]);
      if (new_y) new_y[k] = reached, new_rows[k] = row;
    };
    for (Index k = 0, m = size(); k < m; ++k) {
      // Unroll rows of two entries, xᵢ − xⱼ, which are the commonest.
      const int first = starts[k], length = starts[k + 1] - first;
      length == 2 ? row_of(k, first, std::integral_constant<int, 2>{}) : row_of(k, first, length);
    }
  }

  void add(const Term& term, Index unknowns, std::vector<Piece>& pieces) {
    const Index count = term.map.rows(), first = std::ssize(pieces), wanted = term.function->size();
    const std::size_t number = blocks.size();
    if (term.map.cols() != unknowns) {
      refuse("the matrix of term ", number, " has ", term.map.cols(), " columns, but there are ",
             unknowns, " unknowns");
    }
    if (wanted >= 0 && wanted != count)
      refuse("the matrix of term ", number, " has ", count, " rows, but its set has ", wanted);
    std::optional<AnySet> dual;
    if (count > 0 && !term.function->add_pieces(count, pieces)) {
      pieces.resize(first);
      for (Index i = 0; i < count; ++i) pieces.push_back({i, -infinity, infinity});
      dual = set::ConjugateOf<Real>(term.function, -1);
    }
    for (Index k = first; k < std::ssize(pieces); ++k) pieces[k].row += rows;
    has_entries &= term.map.is_matrix();
    is_box &= !dual;
    blocks.push_back({term.map, first, std::ssize(pieces) - first, rows, dual});
    rows += count;
  }

  void stack(Index unknowns) {
    matrix.resize(size(), unknowns);
    Index entries = 0;
    for (const Block& b : blocks)
      entries += b.map.is_matrix() && !b.map.dense() ? b.map.entries() : 0;
    matrix.reserve(entries);
    for (const Block& b : blocks) {
      for (Index k = b.first; k < b.first + b.size; ++k) {
        matrix.startVec(k);
        if (!b.map.is_matrix()) continue;
        b.map.for_each_in_row(source[k] - b.first_row, [&](Index j, Real value) {
          if (!std::isfinite(value))
            refuse("column ", j, " of ", name_of_row(source[k]), " is ", value);
          matrix.insertBackByOuterInnerUnordered(k, j) = value;
        });
      }
    }
    matrix.finalize();
  }

  Vector of_rows_, of_columns_, steps_, new_y_, new_rows_;
  bool is_uniform_ = false;
};

}  // namespace lqp::detail
