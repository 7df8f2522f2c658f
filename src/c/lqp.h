/* lqp for C99, and for any language that can call C. Link with -llqp-c.

   It finds x between bounds with F_i(x) >= 0 at a lower bound, F_i(x) <= 0 at an upper one, and
   F_i(x) = 0 between. A solver serves one thread at a time, and different solvers share nothing.
   Later versions add functions, names and codes; no struct is part of the interface. */
#ifndef LQP_H
#define LQP_H

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-*,readability-identifier-naming): this is C. */

typedef struct lqp_solver lqp_solver;

/* What a function returns. After a negative code, lqp_message says what went wrong. */
enum {
  LQP_OK = 0,
  LQP_SOLVED = 0,
  LQP_INFEASIBLE = 1,
  LQP_ITERATION_LIMIT = 2,
  LQP_TIME_LIMIT = 3,
  LQP_STALLED = 4,
  LQP_NOT_FINITE = 5,
  LQP_INTERRUPTED = 6,
  LQP_INACCURATE = 8,
  LQP_OPTION_IGNORED = 9,
  LQP_BAD_INPUT = -1,
  LQP_CALLBACK_FAILED = -2,
  LQP_NOT_DIFFERENTIABLE = -3,
  LQP_OUT_OF_MEMORY = -4,
  LQP_INTERNAL_ERROR = -5,
  LQP_UNKNOWN_OPTION = -6
};

/* How a matrix lies in memory: a sum of these. The last two are for the index arrays of a sparse
   one, which otherwise hold ints that count from 0. Its indices may come in any order, and repeats
   add up. */
enum { LQP_BY_COLUMNS = 0, LQP_BY_ROWS = 1, LQP_ONE_BASED = 2, LQP_INT64 = 4 };

/* Each callback returns 0; a positive number if F is not defined at x, from where the method then
   backs away; or a negative one to end the solve with LQP_CALLBACK_FAILED. */
typedef int (*lqp_function)(void* user, int n, const double* x, double* f);
/* The n * n entries arrive as zeros. */
typedef int (*lqp_dense_jacobian)(void* user, int n, const double* x, double* entries);
/* Points the last three at compressed columns or rows of your own, which must last until your next
   callback. The pattern may change. */
typedef int (*lqp_sparse_jacobian)(void* user, int n, const double* x, const void** starts,
                                   const void** indices, const double** values);
/* Sees each iterate, and returns nonzero to end the solve with LQP_INTERRUPTED. */
typedef int (*lqp_progress)(void* user, int iteration, double residual, const double* x);

const char* lqp_version(void);
/* "solved", "bad_input" and so on. */
const char* lqp_code_name(int code);

/* For n unknowns, with the bounds 0 and infinity. NULL if n is negative or memory has run out. */
lqp_solver* lqp_create(int n);
void lqp_destroy(lqp_solver* solver);
/* Another number of unknowns, as when contacts come and go. If it differs, the solver forgets F,
   the bounds, the constraints and the result; it keeps its options, and the dimension of contacts.
 */
int lqp_set_size(lqp_solver* solver, int n);
/* Of the last solve or error. Like all text here, it lasts until the next call with this solver. */
const char* lqp_message(const lqp_solver* solver);
/* Whether messages count unknowns, rows and entries from 0, as at first, or from 1. It does not
   change how index arrays are read; LQP_ONE_BASED does that. */
int lqp_set_message_base(lqp_solver* solver, int base);
/* The n names that messages give to the unknowns and to the entries of F; they are copied. Where an
   array or an entry is NULL, or a name is empty, messages say x[i] and F[i]. Another size forgets
   the names. */
int lqp_set_names(lqp_solver* solver, const char* const* variables, const char* const* equations);

/* F as a function. This forgets any Jacobian; one is optional, and gets the same user pointer. */
int lqp_set_function(lqp_solver* solver, lqp_function function, void* user);
int lqp_set_dense_jacobian(lqp_solver* solver, lqp_dense_jacobian jacobian, int layout);
int lqp_set_sparse_jacobian(lqp_solver* solver, lqp_sparse_jacobian jacobian, int layout);
/* In the place of a Jacobian: where it may be nonzero. */
int lqp_set_pattern(lqp_solver* solver, const void* starts, const void* indices, int layout);

/* F = Mx + q. The values of M are used where they are, and must last until they are replaced. Call
   it again after changing them. `stride` is the distance from one column, or row, to the next. */
int lqp_set_dense_matrix(lqp_solver* solver, const double* values, int stride, int layout,
                         const double* q);
int lqp_set_sparse_matrix(lqp_solver* solver, const void* starts, const void* indices,
                          const double* values, int layout, const double* q);

/* In the place of F: reactions x with the velocities u = Wx + q. The first `bilateral` rows have
   u = 0, the next `unilateral` ones 0 <= x, 0 <= u and xu = 0, and the rest are contacts that obey
   Coulomb's law, with `dimension` rows each, the normal one first. `mu_count` is the number of
   contacts, or 1 if mu[0] is for all. A dimension of 0 stands for this solver's last one, or else
   for the only one that fits the sizes. All is copied. There may be no bounds or constraints. */
int lqp_set_dense_friction(lqp_solver* solver, const double* values, int stride, int layout,
                           const double* q, const double* mu, int mu_count, int bilateral,
                           int unilateral, int dimension);
int lqp_set_sparse_friction(lqp_solver* solver, const void* starts, const void* indices,
                            const double* values, int layout, const double* q, const double* mu,
                            int mu_count, int bilateral, int unilateral, int dimension);
/* The same with Mv = Hx + f and u = H'v + w, for `freedoms` velocities v. H has n columns, and the
   layout is that of both matrices. lqp_solve forms W, and it is there that a singular M is refused.
 */
int lqp_set_dense_global_friction(lqp_solver* solver, int freedoms, const double* m, int m_stride,
                                  const double* h, int h_stride, int layout, const double* f,
                                  const double* w, const double* mu, int mu_count, int bilateral,
                                  int unilateral, int dimension);
int lqp_set_sparse_global_friction(lqp_solver* solver, int freedoms, const void* m_starts,
                                   const void* m_indices, const double* m_values,
                                   const void* h_starts, const void* h_indices,
                                   const double* h_values, int layout, const double* f,
                                   const double* w, const double* mu, int mu_count, int bilateral,
                                   int unilateral, int dimension);

/* A new q, which keeps the factors of M. Friction in global form has no q. */
int lqp_set_vector(lqp_solver* solver, const double* q);

/* A bound may be INFINITY or -INFINITY, and NULL stands for no bounds on that side. A NaN, or a
   pair with no number between, is refused. */
int lqp_set_bounds(lqp_solver* solver, const double* lower, const double* upper);

/* Adds the rows low <= Ax <= high, and copies them. With the multipliers y, x solves the problem of
   F(x) - A'y. The sides are read as bounds are, but only one of them may be NULL. */
int lqp_add_dense_constraints(lqp_solver* solver, int rows, const double* values, int stride,
                              int layout, const double* low, const double* high);
int lqp_add_sparse_constraints(lqp_solver* solver, int rows, const void* starts,
                               const void* indices, const double* values, int layout,
                               const double* low, const double* high);
/* New sides for all the rows in turn. The solver keeps its factors and its multipliers. */
int lqp_set_sides(lqp_solver* solver, const double* low, const double* high);
int lqp_clear_constraints(lqp_solver* solver);
/* Where the next solve starts the multipliers, one for each row. Rows that are added before that
   solve start at 0. */
int lqp_set_multipliers(lqp_solver* solver, const double* multipliers);

/* "tol", "rtol", "max_iterations", "time_limit", "threads", or a parameter of the method. A
   parameter is checked by lqp_solve. A NaN restores the default of any option. */
int lqp_set_option(lqp_solver* solver, const char* name, double value);
/* "method", or an axis such as "linear"; `lqp list` shows the values. NULL restores the default. */
int lqp_set_text_option(lqp_solver* solver, const char* name, const char* value);
int lqp_set_progress(lqp_solver* solver, lqp_progress progress, void* user);

/* An option of the solver PATH, such as "major_iteration_limit" or "con_tol", with its value as
   text; NULL takes a setting back. Returns LQP_OK if lqp heeds it, LQP_OPTION_IGNORED if it steers
   something that only PATH has, LQP_UNKNOWN_OPTION, or LQP_BAD_INPUT for a value that does not fit.
   The solver may be NULL, only to check. A limit on iterations above 0 needs a Jacobian or a
   matrix.
 */
int lqp_set_path_option(lqp_solver* solver, const char* name, const char* value);
/* Sets the options of a file such as path.opt: all of them, with LQP_OK, or after an error none. */
int lqp_read_path_options(lqp_solver* solver, const char* file);
/* The value of an option that lqp heeds, with 1 for yes and 0 for no. If it is not set, *value
   stays, so put your default there. This library prints nothing: "output" and the options of the
   log are kept for the caller. Returns what lqp_set_path_option does for this name. */
int lqp_get_path_option(lqp_solver* solver, const char* name, double* value);
/* The full names of the options that were set and are ignored, with ", " between; or "". */
const char* lqp_ignored_path_options(const lqp_solver* solver);

/* Solves from x, and puts the answer, or the best point, there. Solve again after any change: the
   solver keeps its scaling, its ordering, its factors and its multipliers. */
int lqp_solve(lqp_solver* solver, double* x);
/* Sets codes[k] = lqp_solve(solvers[k], x[k]) for `count` different solvers, on so many threads; 0
   means one for each core. Callbacks run on those threads. */
int lqp_solve_batch(int count, lqp_solver* const* solvers, double* const* x, int* codes,
                    int threads);
/* Ends the running call of lqp_solve, or else the next one. However that call returns, later ones
   are not affected. Another thread or a signal handler may call it. */
void lqp_cancel(lqp_solver* solver);

/* Of the last solve: "residual", "relative_residual", "error_estimate", "iterations",
   "evaluations", "factorizations" or "seconds"; "jacobians", by callback or by differences;
   "linearisations", which are those that differed from the one before, and 1 for a matrix; and
   "kinks" or "unique", of its derivatives. */
int lqp_get_number(lqp_solver* solver, const char* name, double* value);
/* "x", "f", "multipliers", "certificate", or the "velocities" of friction in global form. Returns
   the number of entries, and copies them if `values` is not NULL; they must then fit in `capacity`.
 */
int lqp_get_vector(lqp_solver* solver, const char* name, double* values, int capacity);
/* The methods that ran. */
const char* lqp_method_used(const lqp_solver* solver);

/* The derivative dx of the last solution as F and the bounds change; NULL stands for zeros. */
int lqp_jvp(lqp_solver* solver, const double* df, const double* dlower, const double* dupper,
            double* dx);
/* The w with w'df = g'dx. Where "kinks" is not 0, it is one element of the generalised gradient. */
int lqp_vjp(lqp_solver* solver, const double* g, double* w);

/* NOLINTEND(modernize-*,readability-identifier-naming) */

#ifdef __cplusplus
}
#endif

#endif
