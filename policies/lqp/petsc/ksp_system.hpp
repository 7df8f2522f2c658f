#pragma once

#include <functional>
#include <lqp/linear/system.hpp>
#include <lqp/petsc/matrix_facts.hpp>

namespace lqp::petsc::detail {

/// Newton and interior steps through a KSP.
class KspSystem final : public LinearSystem<double> {
 public:
  /// `update(x, diagonal)` brings the Mat up to date and says whether that changed it; J is the Mat
  /// plus the diagonal.
  using Update = std::function<bool(const Vector& x, Vector& diagonal)>;

  /// Without a KSP it makes its own, which PETSc's options may then change.
  KspSystem(Mat jacobian, Vec layout, MpiTeam& team, Update update, bool laplacian,
            KSP ksp = nullptr)
      : jacobian_(jacobian),
        team_(team),
        update_(std::move(update)),
        laplacian_(laplacian),
        ksp_(ksp),
        in_(like(layout)),
        out_(like(layout)) {}

  Index factorizations = 0, linear_iterations = 0;

  bool linearize(const Point<double>& at) override {
    diagonal_.setZero(at.x.size());
    if (update_(at.x, diagonal_)) base_.reset();
    return true;
  }

  void multiply(const Vector& v, Vector& out) override {
    out.resize(v.size());
    check(MatMult(jacobian_, Lent(in_, v.data()), Lent(out_, out.data())));
    out += diagonal_.cwiseProduct(v);
  }

  /// Rows stand in for columns, whose largest entries would cost a transpose.
  bool largest_entries(const Vector& s, Vector& out) override {
    restore();
    check(MatDiagonalScale(shifted_, Lent(in_, s.data()), Lent(out_, s.data())));
    out.resize(s.size());
    check(MatGetRowMaxAbs(shifted_, Lent(out_, out.data()), nullptr));
    return true;
  }

  bool factor(const Vector& shift, const Vector* unit) override {
    // An unchanged system keeps its preconditioner.
    std::array<double, 1> changed{base_ != nullptr && factored_ && unit == nullptr &&
                                          shift + diagonal_ == factored_shift_
                                      ? 0.0
                                      : 1.0};
    team_.combine(changed, 0);
    if (changed[0] == 0) return true;
    restore();
    factored_ = unit == nullptr;
    factored_shift_ = shift + diagonal_;
    scale_.resize(shift.size());
    work_.resize(shift.size());
    for (Index i = 0; i < shift.size(); ++i) {
      // Multigrid relies on constant vectors being smooth, so a Laplacian is not rescaled.
      scale_[i] = shift[i] == infinity  ? 0
                  : unit && !laplacian_ ? 1 / std::sqrt((*unit)[i] + shift[i])
                                        : 1;
      work_[i] = scale_[i] == 0 ? 1 : scale_[i] * scale_[i] * (shift[i] + diagonal_[i]);
    }
    check(MatDiagonalScale(shifted_, Lent(in_, scale_.data()), Lent(out_, scale_.data())));
    check(MatDiagonalSet(shifted_, Lent(in_, work_.data()), ADD_VALUES));
    if (ksp_ == nullptr) make_ksp();
    check(KSPSetOperators(ksp_, shifted_, shifted_));
    ++factorizations;
    return true;
  }

  bool solve(const Vector& rhs, Vector& out, double accuracy) override {
    work_ = scale_.cwiseProduct(rhs);
    out.setZero(rhs.size());
    if (sets_accuracy_)
      check(KSPSetTolerances(ksp_, accuracy, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT));
    check(KSPSolve(ksp_, Lent(in_, work_.data()), Lent(out_, out.data())));
    out.array() *= scale_.array();
    KSPConvergedReason reason{};
    PetscInt steps = 0;
    check(KSPGetConvergedReason(ksp_, &reason));
    check(KSPGetIterationNumber(ksp_, &steps));
    linear_iterations += steps;
    std::array<double, 1> failed{
        (reason > 0 || reason == KSP_DIVERGED_ITS) && out.allFinite() ? 0.0 : 1.0};
    team_.combine(failed, 0);
    return failed[0] == 0;
  }

 private:
  void restore() {
    factored_ = false;
    if (base_ != nullptr) return check(MatCopy(base_, shifted_, SAME_NONZERO_PATTERN));
    base_ = with_full_diagonal(jacobian_, in_);
    check(MatDuplicate(base_, MAT_COPY_VALUES, shifted_.reset()));
  }

  static bool has_option(const char* name) {
    PetscBool found = PETSC_FALSE;
    check(PetscOptionsHasName(nullptr, nullptr, name, &found));
    return found == PETSC_TRUE;
  }

  /// These have no function to set them. They stand in the options database while this lives.
  void set_default(const char* name, const char* value) {
    if (has_option(name)) return;
    check(PetscOptionsSetValue(nullptr, name, value));
    defaults_.emplace_back(name, [](const char* set) { PetscOptionsClearValue(nullptr, set); });
  }

  void make_ksp() {
    check(KSPCreate(team_.comm(), own_ksp_.reset()));
    ksp_ = own_ksp_;
    PC pc = nullptr;
    check(KSPGetPC(ksp_, &pc));
    PetscBool has_mumps = PETSC_FALSE, has_hypre = PETSC_FALSE;
    check(PetscHasExternalPackage("mumps", &has_mumps));
    check(PetscHasExternalPackage("hypre", &has_hypre));
    check(KSPSetType(ksp_, laplacian_ ? KSPCG : KSPFGMRES));
    check(KSPSetTolerances(ksp_, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, 200));
    if (laplacian_) {
      check(PCSetType(pc, has_hypre ? PCHYPRE : PCGAMG));
      // Each step sets the levels up anew and uses them for a few cycles, so they should be cheap.
      set_default("-pc_hypre_boomeramg_coarsen_type", "HMIS");
      set_default("-pc_hypre_boomeramg_interp_type", "ext+i");
      set_default("-pc_hypre_boomeramg_agg_nl", "1");
      set_default("-pc_hypre_boomeramg_P_max", "4");
    } else if (has_mumps) {
      check(PCSetType(pc, PCLU));
      check(PCFactorSetMatSolverType(pc, MATSOLVERMUMPS));
      // The zero diagonal of a KKT system delays pivots, which overruns MUMPS's usual workspace.
      set_default("-mat_mumps_icntl_14", "1000");
    }
    check(KSPSetFromOptions(ksp_));
    sets_accuracy_ = !has_option("-ksp_rtol");
  }

  Mat jacobian_;
  MpiTeam& team_;
  Update update_;
  bool laplacian_, sets_accuracy_ = false, factored_ = false;
  KSP ksp_;
  OwnedKsp own_ksp_;
  std::vector<std::unique_ptr<const char, void (*)(const char*)>> defaults_;
  OwnedVec in_, out_;
  OwnedMat base_, shifted_;
  Vector diagonal_, factored_shift_, scale_, work_;
};

}  // namespace lqp::petsc::detail
