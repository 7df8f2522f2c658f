#pragma once

#include <lqp/problem/domain/any_set.hpp>
#include <utility>

namespace lqp::set {

/// Blocks of unknowns, one after the other, each in a set of its own.
template <class Real>
class ProductOf final : public AnySet::Interface {
 public:
  using VectorRef = VectorRefOf<Real>;
  using ConstVectorRef = ConstVectorRefOf<Real>;

  struct Block {
    Index size;
    AnySet set;
  };

  ProductOf() = default;
  ProductOf(std::initializer_list<Block> blocks) {
    for (const Block& block : blocks) add(block.size, block.set);
  }

  ProductOf& add(Index size, const AnySet& set) {
    if (size < 1 || (set->size() >= 0 && set->size() != size))
      detail::refuse("block ", blocks_.size(), " of a product cannot have ", size, " unknowns");
    blocks_.push_back({size, set});
    size_ += size;
    proximal_ |= set->is_proximal();
    return *this;
  }

  void project(VectorRef x) const { apply(x, 1); }

  Index size() const override { return size_; }
  bool is_proximal() const override { return proximal_; }

  void apply(VectorRef x, double step) const override {
    for_all([&](const AnySet& set, Index first, Index size) {
      return set->apply(x.segment(first, size), step), true;
    });
  }
  bool add_derivative(ConstVectorRef z, double step, int offset,
                      AnySet::Entries& into) const override {
    return for_all([&](const AnySet& set, Index first, Index size) {
      return set->add_derivative(z.segment(first, size), step, offset + int(first), into);
    });
  }
  bool tilt(VectorRef x, ConstVectorRef q) const override {
    return for_all([&](const AnySet& set, Index first, Index size) {
      return set->tilt(x.segment(first, size), q.segment(first, size));
    });
  }
  bool add_pieces(Index /*size*/, std::vector<Piece>& into) const override {
    return for_all([&](const AnySet& set, Index first, Index size) {
      const std::size_t before = into.size();
      if (!set->add_pieces(size, into)) return false;
      for (std::size_t k = before; k < into.size(); ++k) into[k].row += first;
      return true;
    });
  }
  void label_blocks(std::span<Index> labels, Index offset) const override {
    for_all([&](const AnySet& set, Index first, Index size) {
      return set->label_blocks(labels.subspan(first, size), offset + first), true;
    });
  }
  bool add_conic(ConicForm::Arguments v, ConicForm& into) const override {
    return for_all([&](const AnySet& set, Index first, Index size) {
      return set->add_conic(v.subspan(first, size), into);
    });
  }
  bool add_conjugate(ConicForm::Arguments v, ConicForm& into) const override {
    return for_all([&](const AnySet& set, Index first, Index size) {
      return set->add_conjugate(v.subspan(first, size), into);
    });
  }

 private:
  template <class Visit>
  bool for_all(Visit visit) const {
    Index first = 0;
    for (const Block& block : blocks_) {
      if (!visit(block.set, std::exchange(first, first + block.size), block.size)) return false;
    }
    return true;
  }

  std::vector<Block> blocks_;
  Index size_ = 0;
  bool proximal_ = false;
};

using Product = ProductOf<double>;

}  // namespace lqp::set
