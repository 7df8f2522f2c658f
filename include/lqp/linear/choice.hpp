#pragma once

#include <lqp/linear/dense_system.hpp>
#include <lqp/linear/krylov_system.hpp>
#include <lqp/linear/multigrid_system.hpp>
#include <lqp/linear/sparse_system.hpp>

namespace lqp::detail {

/// Up to this size a Jacobian that nobody gives is formed by differences; beyond it, never formed.
inline constexpr Index largest_dense_differences = 1000;

/// Whether a method can do with rough solutions of its linear systems.
enum class Solves { exact, loose };

template <class Scalar>
bool suits_multigrid(const Structure<Scalar>& f) {
  return f.sparse && f.sparse->size >= smallest_grid && is_laplacian_like(*f.sparse) &&
         BandLu<Scalar>::half_width(*f.sparse) > BandLu<Scalar>::widest;
}

/// The linear system that suits what F tells about itself, kept from one solve to the next.
template <class Scalar>
class SystemChoice {
 public:
  /// What the context refers to must stay in place while this lives.
  template <class ContextType>
  void prepare(const ContextType& context, Solves solves = Solves::exact) {
    const Structure<Scalar> structure = structure_of<Scalar>(context.function);
    if (!structure.system &&
        (!own_ || size_ != context.space.size() ||
         (solves == Solves::loose && revision_ != structure.matrix_revision))) {
      revision_ = structure.matrix_revision;
      size_ = context.space.size();
      own_ = make(context, structure, solves);
    }
    system_ = structure.system ? structure.system : own_.get();
  }

  LinearSystem<Scalar>* operator->() const { return system_; }

 private:
  template <class ContextType>
  static std::unique_ptr<LinearSystem<Scalar>> make(const ContextType& context,
                                                    const Structure<Scalar>& structure,
                                                    Solves solves) {
    if constexpr (kinds_of<typename ContextType::Function>.sparse &&
                  kinds_of<typename ContextType::Function>.matrix) {
      if (solves == Solves::loose && suits_multigrid(structure))
        return std::make_unique<MultigridSystem<ContextType>>(context);
    }
    if constexpr (kinds_of<typename ContextType::Function>.sparse) {
      if (structure.sparse || structure.sparse_jacobian || structure.pattern) {
        return std::make_unique<SparseSystem<ContextType>>(context);
      }
    }
    if (!context.space.team() && (structure.dense || structure.dense_jacobian ||
                                  context.space.size() <= largest_dense_differences)) {
      return std::make_unique<DenseSystem<ContextType>>(context);
    }
    return std::make_unique<KrylovSystem<ContextType>>(context);
  }

  std::unique_ptr<LinearSystem<Scalar>> own_;
  LinearSystem<Scalar>* system_ = nullptr;
  Index size_ = 0;
  std::uint64_t revision_ = 0;
};

}  // namespace lqp::detail
