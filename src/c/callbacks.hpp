#pragma once

#include <lqp/problem/operators/any_function.hpp>
#include <lqp/problem/operators/jacobian.hpp>

#include "c/matrices.hpp"
#include "path_options/linearisation_limit.hpp"

namespace lqp::c {

struct CallbackFailed : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// F as the caller's functions.
struct Callbacks {
  lqp_function values = nullptr;
  void* user = nullptr;
  lqp_dense_jacobian dense = nullptr;
  lqp_sparse_jacobian sparse = nullptr;
  int layout = 0;
  std::shared_ptr<const Sparse> pattern = {};

  bool has_jacobian() const { return dense != nullptr || sparse != nullptr; }

  void operator()(ConstVectorRef x, VectorRef f) const {
    f.setConstant(undefined);
    if (!is_defined(values(user, int(x.size()), x.data(), f.data()), "F")) f.setConstant(undefined);
  }

  /// Where the caller's Jacobian is undefined, it is given a NaN; the solver then takes finite
  /// differences of F. `limit` sees each Jacobian, and must outlast the function.
  AnyFunction erased(Index message_base, path::LinearisationLimit& limit) const {
    const Callbacks self = *this;
    if (dense != nullptr) {
      return with_jacobian(self, [self, &limit](ConstVectorRef x, Matrix& j) {
        if (!is_defined(self.dense(self.user, int(x.size()), x.data(), j.data()), "the Jacobian"))
          j.setConstant(undefined);
        if (is_by_rows(self.layout)) j.transposeInPlace();
        limit.note(j);
      });
    }
    if (sparse != nullptr) {
      return with_jacobian(self, [self, message_base, &limit, last = Sparse()](ConstVectorRef x,
                                                                               Sparse& j) mutable {
        const void *starts = nullptr, *indices = nullptr;
        const double* entries = nullptr;
        if (is_defined(self.sparse(self.user, int(x.size()), x.data(), &starts, &indices, &entries),
                       "the Jacobian")) {
          Compressed(starts, indices, x.size(), x.size(), self.layout, message_base)
              .with_values(entries, [&](const auto& m) { last = j = m; });
          return limit.note(j);
        }
        limit.note_undefined();
        // The last pattern tells the finite differences which entries can be nonzero.
        if (last.size() > 0) j = last;
        j.coeffRef(0, 0) = undefined;
      });
    }
    if (pattern) return with_pattern(self, *pattern);
    return self;
  }

 private:
  static constexpr double undefined = detail::not_a_number<double>;

  static bool is_defined(int code, const char* name) {
    if (code < 0) throw CallbackFailed(detail::text("the callback for ", name, " returned ", code));
    return code == 0;
  }
};

}  // namespace lqp::c
