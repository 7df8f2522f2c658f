// What a .nl file can state beyond a complementarity problem. To pass over any of it would be to
// solve another model. For nl_file.cpp alone, after the library's headers.
#pragma once

#include "ampl/evaluation.hpp"

namespace lqp::ampl {

/// The suffixes that put a variable in a special ordered set: the modeller's, and AMPL's own for a
/// piecewise-linear term. Their weights, `ref` and `sosref`, mean nothing alone.
inline constexpr std::array set_suffixes{"sosno", "sos"};

/// The library keeps only the suffixes that are declared before it reads.
inline void declare_set_suffixes(ASL* asl) {
  std::array<SufDecl, set_suffixes.size()> declared{};
  for (std::size_t k = 0; k < declared.size(); ++k) {
    declared[k].name = const_cast<char*>(set_suffixes[k]);
    declared[k].kind = ASL_Sufkind_var | ASL_Sufkind_real;
  }
  suf_declare(declared.data(), static_cast<int>(declared.size()));
}

inline void refuse_ordered_sets(ASL* asl, const NlFile& file) {
  for (const char* const name : set_suffixes) {
    const double* const sets = suf_get(name, ASL_Sufkind_var)->u.r;
    for (int j = 0; sets != nullptr && j < n_var; ++j) {
      if (sets[j] == 0) continue;
      throw io::FileError(file.path, "the model has an SOS constraint, which lqp cannot keep: " +
                                         file.variables[j].name +
                                         " is in a special ordered set (suffix " + name + ")");
    }
  }
}

/// One that is fixed at a whole number is only a parameter.
inline void refuse_integers(ASL* asl, const NlFile& file) {
  // They come last in each group of variables.
  for (const auto& [end, count] :
       {std::pair{nlvb, nlvbi}, {nlvc, nlvci}, {nlvo, nlvoi}, {n_var, nbv + niv}}) {
    if (count <= 0) continue;
    if (count > end || end > n_var)
      throw io::FileError(file.path, 7, "the counts of integer variables do not fit the model");
    for (const NlFile::Variable& variable : std::span(file.variables).subspan(end - count, count)) {
      if (variable.fixed() && variable.lower == std::round(variable.lower)) continue;
      throw io::FileError(file.path,
                          "the model has integer variables, which lqp cannot solve for: " +
                              variable.name + " is one");
    }
  }
}

inline void refuse_objectives(ASL* asl, const NlFile& file) {
  for (int k = 0; k < n_obj; ++k) {
    // JuMP counts every objective as nonlinear.
    const bool linear = is_number(reinterpret_cast<ASL_fg*>(asl)->I.obj_de_[k]);
    for (const ograd* term = Ograd[k]; term != nullptr; term = term->next) {
      if (term->varno < 0 || term->varno >= n_var)
        throw io::FileError(file.path, "the model is damaged in its objective");
      if ((term->coef == 0 && linear) || file.variables[term->varno].fixed()) continue;
      throw io::FileError(file.path,
                          "the model has an objective; lqp solves complementarity problems, and "
                          "takes at most a constant one");
    }
  }
}

inline void refuse_missing_functions(ASL* asl, const NlFile& file) {
  for (int k = 0; k < nfunc; ++k) {
    if (funcs[k] == nullptr || func_lookup(asl, funcs[k]->name, 0) != nullptr) continue;
    throw io::FileError(file.path, "the model imports the function " + io::quote(funcs[k]->name) +
                                       ", which is in no library that AMPLFUNC names");
  }
}

/// Needs the file's variables.
inline void refuse_unsupported(ASL* asl, const NlFile& file) {
  refuse_ordered_sets(asl, file);
  refuse_objectives(asl, file);
  refuse_integers(asl, file);
  refuse_missing_functions(asl, file);
}

}  // namespace lqp::ampl
