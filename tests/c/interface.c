/* The C interface, from C99. */
#include <lqp.h>
#include <math.h>
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) check(condition, #condition, __LINE__)
#define REFUSED(call, words) CHECK((call) == LQP_BAD_INPUT && strstr(lqp_message(s), words))

static void check(int holds, const char* text, int line) {
  if (holds) return;
  printf("line %d: %s\n", line, text);
  fflush(stdout);
  abort();
}

static const double by_rows[9] = {2, 1, 0, 0, 3, 1, 1, 0, 4}, q[3] = {-2, 3, -9},
                    answer[3] = {1, 0, 2};

static int is_near(const double* a, const double* b, int n) {
  for (int i = 0; i < n; ++i) {
    if (!(fabs(a[i] - b[i]) < 1e-6)) return 0;
  }
  return 1;
}

static int solves(lqp_solver* s) {
  double x[3] = {3, 3, 3};
  return lqp_solve(s, x) == LQP_SOLVED && is_near(x, answer, 3);
}

static double number(lqp_solver* s, const char* name) {
  double value = NAN;
  CHECK(lqp_get_number(s, name, &value) == LQP_OK);
  return value;
}

struct Model {
  int code, jacobians;
  double entries[9];
  lqp_solver* solver;
};

static int cubic(void* user, int n, const double* x, double* f) {
  for (int i = 0; i < n; ++i) {
    f[i] = q[i] + pow(x[i], 3) - pow(answer[i], 3);
    for (int j = 0; j < n; ++j) f[i] += by_rows[3 * i + j] * x[j];
  }
  return ((struct Model*)user)->code;
}

static int dense(void* user, int n, const double* x, double* entries) {
  ++((struct Model*)user)->jacobians;
  for (int k = 0; k < n * n; ++k)
    entries[k] = by_rows[k] + (k % 4 == 0 ? 3 * x[k / 4] * x[k / 4] : 0);
  return 0;
}

static const int full_starts[4] = {0, 3, 6, 9}, full_indices[9] = {0, 1, 2, 0, 1, 2, 0, 1, 2};

static int sparse(void* user, int n, const double* x, const void** starts, const void** indices,
                  const double** values) {
  struct Model* model = user;
  *starts = full_starts;
  *indices = full_indices;
  *values = model->entries;
  return dense(user, n, x, model->entries);
}

static int meddle(void* user, int iteration, double residual, const double* x) {
  const struct Model* model = user;
  CHECK(residual >= 0 && x[0] >= 0 && lqp_set_bounds(model->solver, NULL, NULL) == LQP_BAD_INPUT);
  return iteration == 1;
}

static void matrices(void) {
  lqp_solver* s = lqp_create(3);
  const double padded[12] = {2, 0, 1, NAN, 1, 3, 0, NAN, 0, 1, 4, NAN};
  CHECK(lqp_set_dense_matrix(s, by_rows, 3, LQP_BY_ROWS, q) == LQP_OK && solves(s));
  CHECK(lqp_set_dense_matrix(s, padded, 4, LQP_BY_COLUMNS, q) == LQP_OK && solves(s));
  CHECK(lqp_set_sparse_matrix(s, full_starts, full_indices, by_rows, LQP_BY_ROWS, q) == LQP_OK &&
        solves(s));
  /* From 1, out of order, and with an entry in two parts. */
  const int64_t starts[4] = {1, 4, 6, 8}, indices[7] = {3, 1, 1, 1, 2, 2, 3};
  const double values[7] = {1, 1.5, 0.5, 1, 3, 1, 4}, doubled[3] = {-4, 6, -18},
               twice[3] = {2, 0, 4};
  CHECK(lqp_set_sparse_matrix(s, starts, indices, values, LQP_ONE_BASED + LQP_INT64, q) == LQP_OK &&
        solves(s));

  double dx[3], w[3], x[3] = {1, 0, 2};
  CHECK(lqp_jvp(s, q, NULL, NULL, dx) == LQP_OK && is_near(dx, answer, 3));
  CHECK(lqp_vjp(s, answer, w) == LQP_OK &&
        fabs(w[0] * q[0] + w[1] * q[1] + w[2] * q[2] - 5) < 1e-6);
  CHECK(number(s, "kinks") == 0 && number(s, "unique") == 1);
  CHECK(lqp_set_vector(s, doubled) == LQP_OK);
  REFUSED(lqp_jvp(s, q, NULL, NULL, dx), "has changed");
  CHECK(lqp_solve(s, x) == LQP_SOLVED && is_near(x, twice, 3));
  lqp_destroy(s);
}

static void* functions(void* unused) {
  lqp_solver* s = lqp_create(3);
  struct Model model = {0, 0, {0}, s};
  for (int round = 0; round < 20; ++round) {
    CHECK(lqp_set_function(s, cubic, &model) == LQP_OK && solves(s) && solves(s));
    CHECK(lqp_set_pattern(s, full_starts, full_indices, 0) == LQP_OK && solves(s));
    CHECK(lqp_set_dense_jacobian(s, dense, LQP_BY_ROWS) == LQP_OK && solves(s) &&
          number(s, "evaluations") < 15);
    CHECK(lqp_set_sparse_jacobian(s, sparse, LQP_BY_ROWS) == LQP_OK && solves(s) &&
          number(s, "evaluations") < 15);
  }
  CHECK(lqp_set_text_option(s, "method", "he2006") == LQP_OK &&
        lqp_set_option(s, "gamma", 1.5) == LQP_OK);
  CHECK(model.jacobians > 0 && solves(s) && strstr(lqp_method_used(s), "kernel-step"));

  double x[3] = {3, 3, 3};
  lqp_cancel(s);
  CHECK(lqp_solve(s, x) == LQP_INTERRUPTED && lqp_set_progress(s, meddle, &model) == LQP_OK);
  CHECK(lqp_solve(s, x) == LQP_INTERRUPTED && number(s, "iterations") == 1);
  CHECK(lqp_vjp(s, x, x) == LQP_NOT_DIFFERENTIABLE && lqp_set_progress(s, NULL, NULL) == LQP_OK);
  model.code = 1;
  CHECK(lqp_solve(s, x) == LQP_NOT_FINITE);
  model.code = -7;
  CHECK(lqp_solve(s, x) == LQP_CALLBACK_FAILED && strstr(lqp_message(s), "-7"));
  model.code = 0;
  CHECK(solves(s));
  lqp_destroy(s);
  return unused;
}

static void constraints(void) {
  lqp_solver* s = lqp_create(2);
  const double identity[4] = {1, 0, 0, 1}, zero[2] = {0, 0}, ones[2] = {1, 1}, two = 2;
  const int starts[2] = {0, 2}, indices[2] = {0, 1};
  double x[2] = {0, 0}, y[2];
  CHECK(lqp_set_dense_matrix(s, identity, 2, 0, zero) == LQP_OK &&
        lqp_set_bounds(s, NULL, NULL) == LQP_OK);
  CHECK(lqp_add_dense_constraints(s, 1, ones, 1, 0, &two, NULL) == LQP_OK);
  CHECK(lqp_solve(s, x) == LQP_SOLVED && is_near(x, ones, 2));
  CHECK(lqp_get_vector(s, "multipliers", y, 2) == 1 && is_near(y, ones, 1));
  CHECK(lqp_add_sparse_constraints(s, 1, starts, indices, ones, LQP_BY_ROWS, NULL, ones) == LQP_OK);
  CHECK(lqp_solve(s, x) == LQP_INFEASIBLE && lqp_get_vector(s, "certificate", NULL, 0) == 4);
  REFUSED(lqp_get_vector(s, "certificate", y, 2), "room for 2");
  CHECK(lqp_clear_constraints(s) == LQP_OK && lqp_solve(s, x) == LQP_SOLVED && is_near(x, zero, 2));
  lqp_destroy(s);
}

static void new_sides_and_a_batch(void) {
  enum { count = 40 };
  const double identity[4] = {1, 0, 0, 1}, zero[2] = {0, 0}, ones[2] = {1, 1};
  lqp_solver* solvers[count];
  double points[count][2] = {{0}}, *x[count];
  int codes[count];
  for (int k = 0; k < count; ++k) {
    lqp_solver* s = solvers[k] = lqp_create(2);
    const double low = 2 * k, high = low - 1;
    x[k] = points[k];
    REFUSED(lqp_set_sides(s, ones, NULL), "no constraints");
    CHECK(lqp_set_dense_matrix(s, identity, 2, 0, zero) == LQP_OK);
    CHECK(lqp_add_dense_constraints(s, 1, ones, 1, 0, ones, NULL) == LQP_OK);
    /* Half of them have a solver inside by then. */
    if (k % 2 == 0) CHECK(lqp_solve(s, x[k]) == LQP_SOLVED);
    CHECK((k == 0 ? lqp_set_sides(s, NULL, &high) : lqp_set_sides(s, &low, NULL)) == LQP_OK);
    REFUSED(lqp_set_sides(s, &low, &high), "in row 0");
  }
  CHECK(lqp_solve_batch(count, solvers, x, codes, 0) == LQP_OK && codes[0] == LQP_INFEASIBLE);
  for (int k = 1; k < count; ++k) {
    const double known[2] = {k, k};
    CHECK(codes[k] == LQP_SOLVED && is_near(x[k], known, 2));
  }
  CHECK(lqp_solve_batch(count, solvers, x, codes, -1) == LQP_BAD_INPUT);
  for (int k = 0; k < count; ++k) lqp_destroy(solvers[k]);
}

static void bad_input(void) {
  lqp_solver* s = lqp_create(3);
  const int falling[4] = {0, 3, 2, 9}, beyond[9] = {0, 1, 3};
  const double flawed[3] = {0, NAN, 0};
  double x[3] = {1, 1, 1};
  CHECK(lqp_create(-1) == NULL && lqp_solve(NULL, x) == LQP_BAD_INPUT);
  CHECK(strcmp(lqp_code_name(LQP_STALLED), "stalled") == 0 && strchr(lqp_version(), '.'));
  REFUSED(lqp_solve(s, x), "no F");
  REFUSED(lqp_get_number(s, "residual", x), "no result");
  REFUSED(lqp_set_dense_jacobian(s, dense, 0), "lqp_set_function first");
  CHECK(lqp_set_dense_matrix(s, by_rows, 3, LQP_BY_ROWS, q) == LQP_OK);
  REFUSED(lqp_set_dense_matrix(s, by_rows, 2, 0, q), "stride");
  REFUSED(lqp_set_dense_matrix(s, NULL, 3, 0, q), "NULL");
  REFUSED(lqp_set_dense_matrix(s, by_rows, 3, 8, q), "layout");
  REFUSED(lqp_set_vector(s, flawed), "q[1] is nan");
  REFUSED(lqp_set_sparse_matrix(s, falling, full_indices, by_rows, 0, q), "starts[2]");
  REFUSED(lqp_set_sparse_matrix(s, full_starts, beyond, by_rows, 0, q), "indices[2] is 3");
  REFUSED(lqp_set_sparse_matrix(s, full_starts, full_indices, by_rows, LQP_ONE_BASED, q),
          "starts[0]");
  REFUSED(lqp_add_dense_constraints(s, 1, q, 1, 0, answer, q), "no number lies between");
  REFUSED(lqp_set_option(s, "tol", -1), "tol");
  REFUSED(lqp_set_text_option(s, "method", "none"), "no method");
  REFUSED(lqp_solve(s, NULL), "NULL");
  CHECK(lqp_set_option(s, "speed", 1) == LQP_OK);
  REFUSED(lqp_solve(s, x), "no parameter 'speed'");
  /* None of that has spoilt the problem. */
  CHECK(lqp_set_option(s, "speed", NAN) == LQP_OK && solves(s));
  lqp_destroy(s);
  lqp_destroy(NULL);
}

static void bounds_and_sides(void) {
  lqp_solver* s = lqp_create(3);
  const double zeros[3] = {0, 0, 0}, crossed[3] = {9, -1, 9}, flawed[3] = {0, 0, NAN},
               far[3] = {1e20, 0, 0}, ones[3] = {1, 1, 1}, least = -INFINITY;
  CHECK(lqp_set_dense_matrix(s, by_rows, 3, LQP_BY_ROWS, q) == LQP_OK);
  REFUSED(lqp_set_bounds(s, zeros, crossed), "lower bound 0 and the upper bound -1 of x[1]");
  REFUSED(lqp_set_bounds(s, flawed, NULL), "lower bound nan and the upper bound inf of x[2]");
  REFUSED(lqp_set_bounds(s, NULL, flawed), "upper bound nan of x[2]");
  REFUSED(lqp_set_bounds(s, far, NULL), "lower bound inf and the upper bound inf of x[0]");
  REFUSED(lqp_add_dense_constraints(s, 1, ones, 1, 0, NULL, NULL), "no side");
  REFUSED(lqp_add_dense_constraints(s, 1, ones, 1, 0, flawed + 2, NULL), "of row 0");
  REFUSED(lqp_add_dense_constraints(s, 1, ones, 1, 0, NULL, &least), "upper bound -inf of row 0");
  REFUSED(lqp_add_dense_constraints(s, 1, flawed, 1, 0, ones, NULL), "A[0, 2] is nan");
  REFUSED(lqp_set_multipliers(s, ones), "no constraints");
  CHECK(solves(s) && lqp_get_vector(s, "multipliers", NULL, 0) == 0);

  /* With no iterations, the multipliers come back as they were given. */
  const double given[2] = {7, 0};
  double x[3] = {1, 0, 2}, y[2];
  CHECK(lqp_add_dense_constraints(s, 1, ones, 1, 0, ones, NULL) == LQP_OK);
  REFUSED(lqp_set_multipliers(s, flawed + 2), "multipliers[0] is nan");
  CHECK(lqp_set_multipliers(s, given) == LQP_OK &&
        lqp_add_dense_constraints(s, 1, answer, 1, 0, ones, NULL) == LQP_OK &&
        lqp_set_option(s, "max_iterations", 0) == LQP_OK);
  REFUSED(lqp_solve(s, NULL), "NULL");
  CHECK(lqp_solve(s, x) == LQP_ITERATION_LIMIT && lqp_get_vector(s, "multipliers", y, 2) == 2 &&
        is_near(y, given, 2));
  lqp_destroy(s);
}

static int cancelling(void* user, int n, const double* x, double* f) {
  struct Model* model = user;
  if (model->solver != NULL) lqp_cancel(model->solver);
  model->solver = NULL;
  return cubic(user, n, x, f);
}

static void a_cancel_ends_one_solve(void) {
  lqp_solver* s = lqp_create(3);
  const double ones[3] = {1, 1, 1};
  for (int rows = 0; rows < 2; ++rows) {
    struct Model model = {0, 0, {0}, s};
    double x[3] = {3, 3, 3};
    CHECK(lqp_set_function(s, cancelling, &model) == LQP_OK);
    CHECK(lqp_solve(s, x) == LQP_INTERRUPTED && solves(s));
    model.solver = s;
    model.code = -1;
    CHECK(lqp_solve(s, x) == LQP_CALLBACK_FAILED);
    model.code = 0;
    CHECK(solves(s));
    lqp_cancel(s);
    CHECK(lqp_solve(s, NULL) == LQP_BAD_INPUT && solves(s));
    CHECK(lqp_add_dense_constraints(s, 1, ones, 1, 0, ones, NULL) == LQP_OK);
  }
  lqp_destroy(s);
}

static void messages_from_one(void) {
  lqp_solver* s = lqp_create(3);
  const int beyond[9] = {0, 1, 3};
  const double flawed[9] = {0, NAN}, ones[3] = {1, 1, 1}, two = 2;
  double x[3] = {1, 1, NAN};
  REFUSED(lqp_set_message_base(s, 2), "0 or 1");
  CHECK(lqp_set_message_base(s, 1) == LQP_OK);
  REFUSED(lqp_set_dense_matrix(s, flawed, 3, LQP_BY_ROWS, q), "M[1, 2] is nan");
  REFUSED(lqp_set_dense_matrix(s, flawed, 3, LQP_BY_COLUMNS, q), "M[2, 1] is nan");
  REFUSED(lqp_set_sparse_matrix(s, full_starts, full_indices, flawed, 0, q), "M[2, 1] is nan");
  REFUSED(lqp_set_sparse_matrix(s, full_starts, beyond, by_rows, 0, q), "indices[3] is 3");
  REFUSED(lqp_set_dense_matrix(s, by_rows, 3, LQP_BY_ROWS, flawed), "q[2] is nan");
  REFUSED(lqp_set_bounds(s, ones, answer), "of x[2]");
  CHECK(lqp_set_dense_matrix(s, by_rows, 3, LQP_BY_ROWS, q) == LQP_OK);
  REFUSED(lqp_solve(s, x), "the start of x[3]");
  CHECK(solves(s));
  REFUSED(lqp_vjp(s, flawed, x), "g[2] is nan");
  REFUSED(lqp_jvp(s, NULL, flawed, NULL, x), "dlower[2] is nan");
  CHECK(lqp_add_dense_constraints(s, 1, ones, 1, 0, &two, NULL) == LQP_OK &&
        lqp_add_dense_constraints(s, 1, ones, 1, 0, NULL, ones) == LQP_OK);
  x[2] = 1;
  CHECK(lqp_solve(s, x) == LQP_INFEASIBLE &&
        strstr(lqp_message(s), "row 1 of term 1, row 1 of term 2"));
  lqp_destroy(s);
}

/* A joint, a limit that holds, and a contact that slides. The joint pulls on the contact. */
static const double compliance[16] = {2, 0, 1, 0, 0, 1, 0, 0, 1, 0, 1, 0, 0, 0, 0, 1},
                    free_motion[4] = {0, -3, -1, 3}, reactions[4] = {-1, 3, 2, -1}, half = 0.5;

static int finds(lqp_solver* s, const double* known, int n) {
  double x[6] = {0};
  return lqp_solve(s, x) == LQP_SOLVED && is_near(x, known, n);
}

static void friction(void) {
  lqp_solver* s = lqp_create(4);
  const int starts[7] = {0, 1, 2, 3, 4, 5, 6};
  const double ones[6] = {1, 1, 1, 1, 1, 1}, planar[6] = {-2, 3, -2, 3, -2, 3},
               each[3] = {0, 0.5, 2}, negative[2] = {1, -1}, slides[6] = {2, -1, 2, -1, 2, -1},
               mixed[6] = {2, 0, 2, -1, 2, -3}, push[4] = {0, 0, -1, 0}, moved[4] = {-1, 0, 2, -1},
               harder[4] = {0, -3, -2, 3}, pressed[4] = {-2, 3, 4, -2};
  double dx[4];
  CHECK(lqp_set_dense_friction(s, compliance, 4, 0, free_motion, &half, 1, 1, 1, 0) == LQP_OK);
  CHECK(finds(s, reactions, 4) && lqp_get_vector(s, "velocities", NULL, 0) == 0);
  CHECK(lqp_jvp(s, push, NULL, NULL, dx) == LQP_OK && is_near(dx, moved, 4));
  REFUSED(lqp_set_dense_friction(s, compliance, 4, 0, ones, negative, 2, 0, 0, 0), "mu[1] is -1");
  REFUSED(lqp_set_dense_friction(s, compliance, 4, 0, ones, NULL, 1, 0, 0, 0), "mu is NULL");
  REFUSED(lqp_set_dense_friction(s, compliance, 4, 0, ones, &half, 1, 3, 2, 0), "bilateral is 3");
  REFUSED(lqp_set_bounds(s, ones, NULL), "takes no bounds");
  REFUSED(lqp_add_dense_constraints(s, 1, ones, 1, 0, ones, NULL), "takes no constraints");
  REFUSED(lqp_set_size(s, -1), "unknowns is -1");
  CHECK(finds(s, reactions, 4));
  CHECK(lqp_set_vector(s, harder) == LQP_OK && finds(s, pressed, 4));

  /* Six rows are three contacts, since this solver's have two rows. */
  CHECK(lqp_set_size(s, 6) == LQP_OK);
  REFUSED(lqp_get_vector(s, "x", NULL, 0), "no result");
  CHECK(lqp_set_sparse_friction(s, starts, starts, ones, 0, planar, &half, 1, 0, 0, 0) == LQP_OK);
  CHECK(finds(s, slides, 6));
  CHECK(lqp_set_sparse_friction(s, starts, starts, ones, 0, planar, each, 3, 0, 0, 0) == LQP_OK);
  CHECK(finds(s, mixed, 6));
  CHECK(lqp_set_size(s, 3) == LQP_OK &&
        lqp_set_dense_matrix(s, by_rows, 3, LQP_BY_ROWS, q) == LQP_OK && solves(s));
  lqp_destroy(s);

  s = lqp_create(6);
  REFUSED(lqp_set_sparse_friction(s, starts, starts, ones, 0, planar, &half, 1, 0, 0, 0),
          "give dimension");
  CHECK(lqp_set_bounds(s, ones, NULL) == LQP_OK);
  REFUSED(lqp_set_sparse_friction(s, starts, starts, ones, 0, planar, &half, 1, 0, 0, 2),
          "takes no bounds");
  lqp_destroy(s);
}

/* A mass of 2 slides on the ground, and another falls freely. */
static void global_friction(void) {
  lqp_solver* s = lqp_create(2);
  const int m_starts[4] = {0, 1, 2, 3}, h_starts[3] = {0, 1, 2}, h_rows[2] = {1, 0};
  const double m[9] = {2, 0, 0, 0, 2, 0, 0, 0, 4}, h[6] = {0, 1, 1, 0, 0, 0}, masses[3] = {2, 2, 4},
               ones[2] = {1, 1}, f[3] = {3, -2, -4}, w[2] = {0, 0}, r[2] = {2, -1},
               known[3] = {1, 0, -1}, zeros[9] = {0}, closer[2] = {-1, 0}, moved[2] = {2, -1};
  double v[3], x[2] = {0, 0};
  CHECK(lqp_set_dense_global_friction(s, 3, m, 3, h, 2, LQP_BY_ROWS, f, w, &half, 1, 0, 0, 0) ==
        LQP_OK);
  CHECK(finds(s, r, 2) && lqp_get_vector(s, "velocities", v, 3) == 3 && is_near(v, known, 3));
  CHECK(lqp_jvp(s, closer, NULL, NULL, v) == LQP_OK && is_near(v, moved, 2));
  REFUSED(lqp_set_vector(s, w), "has no q");
  REFUSED(lqp_set_dense_global_friction(s, -1, m, 3, h, 2, 0, f, w, &half, 1, 0, 0, 0),
          "freedoms is -1");
  CHECK(lqp_set_dense_global_friction(s, 3, zeros, 3, h, 2, LQP_BY_ROWS, f, w, &half, 1, 0, 0, 0) ==
        LQP_OK);
  REFUSED(lqp_solve(s, x), "M is singular");
  CHECK(lqp_set_sparse_global_friction(s, 3, m_starts, m_starts, masses, h_starts, h_rows, ones,
                                       LQP_BY_COLUMNS, f, w, &half, 1, 0, 0, 2) == LQP_OK);
  lqp_cancel(s);
  CHECK(lqp_solve(s, x) == LQP_INTERRUPTED && lqp_vjp(s, ones, v) == LQP_NOT_DIFFERENTIABLE);
  CHECK(finds(s, r, 2) && lqp_get_vector(s, "velocities", v, 3) == 3 && is_near(v, known, 3));
  lqp_destroy(s);
}

/* The sanitizers make a long chain take minutes. */
#if defined(LQP_SANITIZED)
enum { CHAIN = 100 };
#else
enum { CHAIN = 500 };
#endif

static int chain(void* user, int n, const double* x, double* f) {
  for (int i = 0; i < n; ++i)
    f[i] =
        2 * x[i] - 1.2 * (i > 0 ? x[i - 1] : 0) - 0.8 * (i + 1 < n ? x[i + 1] : 0) + sin(i / 20.0);
  return user != NULL;
}

static int chain_jacobian(void* user, int n, const double* x, double* entries) {
  for (int i = 0; i < n; ++i) {
    entries[i * n + i] = 2;
    if (i > 0) entries[i * n + i - 1] = -1.2;
    if (i + 1 < n) entries[i * n + i + 1] = -0.8;
  }
  return user != NULL || x == NULL;
}

static void an_lcp_is_one_linearisation(void) {
  double x[CHAIN] = {0};
  lqp_solver* s = lqp_create(CHAIN);
  CHECK(lqp_set_path_option(s, "major_iteration_limit", "1") == LQP_OK);
  lqp_set_function(s, chain, NULL);
  REFUSED(lqp_solve(s, x), "major_iteration_limit counts the changes of the Jacobian");
  lqp_set_dense_jacobian(s, chain_jacobian, LQP_BY_ROWS);
  CHECK(lqp_solve(s, x) == LQP_SOLVED && number(s, "linearisations") == 1);
  CHECK(number(s, "iterations") > 1 && number(s, "jacobians") > 1);
  lqp_set_size(s, 3);
  lqp_set_dense_matrix(s, by_rows, 3, LQP_BY_ROWS, q);
  CHECK(solves(s) && number(s, "linearisations") == 1 && number(s, "jacobians") == 0);
  lqp_destroy(s);
}

static int solve_from(lqp_solver* s, double start) {
  double x[3] = {start, start, start};
  return lqp_solve(s, x);
}

static void limits_of_path(int is_sparse) {
  struct Model model = {0};
  lqp_solver* s = lqp_create(3);
  lqp_set_function(s, cubic, &model);
  is_sparse ? lqp_set_sparse_jacobian(s, sparse, LQP_BY_ROWS)
            : lqp_set_dense_jacobian(s, dense, LQP_BY_ROWS);
  CHECK(solve_from(s, 30) == LQP_SOLVED && number(s, "jacobians") == model.jacobians);
  const int steps = (int)number(s, "iterations");
  char text[16];
  /* The stopping test may take one more Jacobian, at the answer. */
  snprintf(text, sizeof text, "%d", steps);
  CHECK(steps > 4 && lqp_set_path_option(s, "MAJ_ITE_LIM", text) == LQP_OK);
  CHECK(solve_from(s, 30) == LQP_SOLVED);
  lqp_set_path_option(s, "major_iterations_limit", "1");
  CHECK(solve_from(s, 30) == LQP_ITERATION_LIMIT && number(s, "iterations") <= 2);
  CHECK(strstr(lqp_message(s), "major_iteration_limit of 1") &&
        !strstr(lqp_message(s), "interrupt"));
  lqp_cancel(s);
  CHECK(solve_from(s, 30) == LQP_INTERRUPTED);
  CHECK(lqp_set_path_option(s, "major_iteration_limit", NULL) == LQP_OK && solves(s));
  lqp_set_path_option(s, "cumulative_iteration_limit", "1e3");
  CHECK(solves(s));
  lqp_destroy(s);
}

static void a_benchmark_is_checked(const char* option, int is_matrix) {
  struct Model model = {0};
  double x[3] = {1, 0, 2}, f[3];
  lqp_solver* s = lqp_create(3);
  is_matrix ? lqp_set_dense_matrix(s, by_rows, 3, LQP_BY_ROWS, q)
            : lqp_set_function(s, cubic, &model);
  lqp_set_path_option(s, option, "0");
  CHECK(lqp_solve(s, x) == LQP_SOLVED && number(s, "residual") == 0);
  x[1] = 0.25;
  CHECK(lqp_solve(s, x) == LQP_ITERATION_LIMIT && strstr(lqp_message(s), option));
  CHECK(x[0] == 1 && x[1] == 0.25 && x[2] == 2 && number(s, "residual") == 0.25);
  CHECK(lqp_get_vector(s, "f", f, 3) == 3 && f[0] == 0.25);
  lqp_destroy(s);
}

static void options_of_path(void) {
  CHECK(lqp_set_path_option(NULL, "con_tol", "1D-8") == LQP_OK);
  CHECK(lqp_set_path_option(NULL, "con_tol", "1,5") == LQP_BAD_INPUT);
  CHECK(lqp_set_path_option(NULL, "nms", "no") == LQP_OPTION_IGNORED);
  CHECK(lqp_set_path_option(NULL, "precision", "1") == LQP_UNKNOWN_OPTION);
  CHECK(strcmp(lqp_code_name(LQP_UNKNOWN_OPTION), "unknown_option") == 0);
  lqp_solver* s = lqp_create(3);
  lqp_set_dense_matrix(s, by_rows, 3, LQP_BY_ROWS, q);
  REFUSED(lqp_set_path_option(s, "maj_ite_lim", "-1"), "maj_ite_lim needs a whole number");
  REFUSED(lqp_set_path_option(s, "time_limit", "-1"), "time_limit");
  REFUSED(lqp_read_path_options(s, "absent.opt"), "absent.opt: cannot read");
  double value = 7;
  CHECK(lqp_get_path_option(s, "output", &value) == LQP_OK && value == 7);
  lqp_set_path_option(s, "output", "No");
  CHECK(lqp_get_path_option(s, "output", &value) == LQP_OK && value == 0);
  lqp_set_path_option(s, "cra_met", "none");
  lqp_set_path_option(s, "nms", "no");
  lqp_set_path_option(s, "crash_method", "none");
  CHECK(strcmp(lqp_ignored_path_options(s), "crash_method, nms") == 0);
  /* Of two names for the tolerance, the one that was set last counts. */
  lqp_set_option(s, "tol", 1e-9);
  lqp_set_path_option(s, "convergence_tolerance", "99");
  CHECK(solve_from(s, 3) == LQP_SOLVED && number(s, "iterations") == 0);
  lqp_set_option(s, "tol", 1e-9);
  CHECK(solves(s));
  lqp_destroy(s);
}

static void names(void) {
  char wage[] = "wage";
  const char *variables[3] = {NULL, wage, ""}, *equations[3] = {"goods", "labour", "land"};
  double x[3] = {0, NAN, 0};
  struct Model model = {0};
  lqp_solver* s = lqp_create(3);
  lqp_set_function(s, cubic, &model);
  CHECK(lqp_set_names(s, variables, equations) == LQP_OK);
  wage[0] = 'p';
  REFUSED(lqp_solve(s, x), "start of wage");
  x[0] = NAN;
  REFUSED(lqp_solve(s, x), "start of x[0]");
  lqp_set_names(s, NULL, NULL);
  x[0] = 0;
  REFUSED(lqp_solve(s, x), "start of x[1]");
  lqp_destroy(s);
}

int main(void) {
  an_lcp_is_one_linearisation();
  for (int k = 0; k < 2; ++k) {
    limits_of_path(k);
    a_benchmark_is_checked("cumulative_iteration_limit", k);
    a_benchmark_is_checked("major_iteration_limit", k);
  }
  options_of_path();
  names();
  friction();
  global_friction();
  bounds_and_sides();
  a_cancel_ends_one_solve();
  messages_from_one();
  matrices();
  constraints();
  new_sides_and_a_batch();
  bad_input();
  pthread_t other;
  CHECK(pthread_create(&other, NULL, functions, NULL) == 0);
  functions(NULL);
  CHECK(pthread_join(other, NULL) == 0);
  return 0;
}
