#pragma once

#include <lqp/operators/affine.hpp>
#include <lqp/petsc/ksp_system.hpp>

namespace lqp::petsc::detail {

/// This process's rows of F, with the system for its Jacobian.
struct DistributedFunction {
  static constexpr bool writes_every_entry = true;
  static constexpr Kinds kinds{};

  std::function<void(ConstVectorRef, VectorRef)> evaluate;
  /// Without one, Newton steps are matrix-free.
  std::shared_ptr<KspSystem> system = {};
  std::uint64_t revision = 0;
  bool laplacian = false;

  Index size() const { return -1; }
  void operator()(ConstVectorRef x, VectorRef f) const { evaluate(x, f); }
  void describe(Structure<double>& into) const {
    into.system = system.get();
    into.revision = revision;
    into.laplacian = laplacian;
  }
};

/// F = Mx + q. The team and the PETSc objects must outlive it.
inline DistributedFunction affine_function(Mat m, Vec q, MpiTeam& team,
                                           KspSystem::Update add_slopes = {}) {
  PetscInt rows = 0, columns = 0;
  check(MatGetLocalSize(m, &rows, &columns));
  together(team.comm(), [&] {
    if (rows != columns || rows != local_size(q))
      refuse("M has ", rows, " x ", columns, " local entries and q has ", local_size(q),
             "; they must agree");
    const Vector part = local_part(q);
    for (Index i = 0; i < part.size(); ++i) {
      if (!std::isfinite(part[i])) refuse("q[", team.offset() + i, "] is ", part[i]);
    }
  });
  const auto vecs = std::make_shared<std::pair<OwnedVec, OwnedVec>>(like(q), like(q));
  DistributedFunction function{[=](ConstVectorRef x, VectorRef f) {
    check(MatMultAdd(m, Lent(vecs->first, x.data()), q, Lent(vecs->second, f.data())));
  }};
  function.revision = add_slopes ? 0 : next_revision();
  if (!is_stored(m)) return function;
  function.laplacian = is_laplacian_like(m, q, team);
  const KspSystem::Update constant = [](const Vector& /*x*/, Vector& /*diagonal*/) {
    return false;
  };
  function.system = std::make_shared<KspSystem>(m, q, team, add_slopes ? add_slopes : constant,
                                                function.laplacian);
  return function;
}

}  // namespace lqp::petsc::detail
