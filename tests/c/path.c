/* liblqp-path, called in the order of PATHSolver.jl's solve_mcp. */
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <pthread.h>
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "path/functions.h"

#define CHECK(condition) check(condition, #condition, __LINE__, "")
#define CHECK_IN(job, condition) check(condition, #condition, __LINE__, (job).log)
#define ENDS(job, wanted) CHECK_IN(job, solve(&(job)) == (wanted))
#define SAYS(job, words) CHECK_IN(job, strstr((job).log, words) != NULL)
#define OMITS(job, words) CHECK_IN(job, strstr((job).log, words) == NULL)

static void check(int holds, const char* text, int line, const char* log) {
  if (holds) return;
  printf("line %d: %s\n%s", line, text, log);
  fflush(stdout);
  abort();
}

/* F_i = diagonal x_i - beside (x_{i-1} + x_{i+1}) + cubic x_i^3 + logarithm log(x_i) + q_i, where q
   puts the solution at 1, 2, 0, 1, 2, 0, ... */
typedef struct Job {
  int n;
  double diagonal, beside, cubic, logarithm, shift;
  double start, lower, upper;
  /* With `fixed`, the second variable is fixed at this. */
  double fixed;
  /* So many entries are declared linear. */
  int linear;
  int ignores_start, has_no_jacobian;
  const char* options;
  const char* const* names;
  void (*in_function)(struct Job* job);
  void (*spoil)(int* col, int* len, int* row);

  pthread_t thread;
  Options_Interface* handle;
  MCP* model;
  Information information;
  int evaluations, jacobians, domain_errors;
  double error, first;
  char log[16384];
} Job;

static Job job_of(int n, double cubic) {
  const Job job = {.n = n, .diagonal = 3, .beside = 1, .cubic = cubic, .start = 9, .upper = 1e20};
  return job;
}

static double answer(const Job* job, int i) { return i < 0 || i >= job->n ? 0 : (i + 1) % 3; }
static int room(const Job* job) { return job->diagonal == 0 ? 0 : 4 * job->n; }

static void print(void* data, int mode, const char* text) {
  Job* job = data;
  CHECK(mode == Output_Log && pthread_equal(job->thread, pthread_self()));
  const size_t used = strlen(job->log);
  snprintf(job->log + used, sizeof job->log - used, "%s", text);
}

static void problem_size(void* data, int* n, int* nnz) {
  *n = ((Job*)data)->n;
  *nnz = room(data);
}

static void bounds(void* data, int n, double* start, double* lower, double* upper) {
  const Job* job = data;
  for (int i = 0; i < n; ++i) start[i] = job->start, lower[i] = job->lower, upper[i] = job->upper;
  if (job->fixed != 0) lower[1] = upper[1] = job->fixed;
}

static int function(void* data, int n, double* x, double* f) {
  Job* job = data;
  CHECK(pthread_equal(job->thread, pthread_self()));
  ++job->evaluations;
  if (job->in_function != NULL) job->in_function(job);
  for (int i = 0; i < n; ++i) {
    const double a = answer(job, i);
    const double left = i > 0 ? x[i - 1] : 0, right = i + 1 < n ? x[i + 1] : 0;
    f[i] = job->diagonal * (x[i] - a) + job->cubic * (x[i] * x[i] * x[i] - a * a * a) + (a == 0) -
           job->beside * (left - answer(job, i - 1) + right - answer(job, i + 1)) + job->shift;
    if (job->logarithm == 0) continue;
    /* Outside its domain, F looks like a solution. */
    if (x[i] <= 0) return f[i] = 0, ++job->domain_errors, 1;
    f[i] += job->logarithm * log(x[i]);
  }
  return 0;
}

/* The columns lie backwards and with gaps, and the pattern is written only once. */
static int jacobian(void* data, int n, double* x, int wants_f, double* f, int* nnz, int* col,
                    int* len, int* row, double* values) {
  Job* job = data;
  CHECK(pthread_equal(job->thread, pthread_self()) && *nnz == room(job));
  const int errors = wants_f ? function(data, n, x, f) : 0, is_first = job->jacobians++ == 0;
  *nnz = 0;
  if (job->has_no_jacobian) return 1;
  for (int j = 0; j < n && room(job) > 0; ++j) {
    int k = 4 * (n - 1 - j);
    if (is_first) col[j] = k + 1, len[j] = 1 + (j > 0) + (j + 1 < n);
    for (int i = j + 1 < n ? j + 1 : j; i >= 0 && i >= j - 1; --i, ++k, ++*nnz) {
      if (is_first) row[k] = i + 1;
      values[k] = i != j ? -job->beside : job->diagonal + 3 * job->cubic * x[j] * x[j];
      if (i == j && job->logarithm != 0) values[k] += job->logarithm / x[j];
    }
  }
  if (job->spoil != NULL) job->spoil(col, len, row);
  return errors;
}

static void variable_name(void* data, int i, char* buffer, int size) {
  snprintf(buffer, size, "%s", ((Job*)data)->names[i - 1]);
}
static void constraint_name(void* data, int i, char* buffer, int size) {
  variable_name(data, ((Job*)data)->n + i, buffer, size);
}

static void types(void* data, int nnz, int* type) {
  for (int k = 0; k < nnz && k < ((Job*)data)->linear; ++k) type[k] = PRESOLVE_LINEAR;
}

static void create(Job* job) {
  job->thread = pthread_self();
  job->log[0] = 0;
  job->evaluations = job->jacobians = job->domain_errors = 0;
  const Output_Interface output = {job, print, NULL};
  Output_SetInterface(&output);
  CHECK(Path_CheckLicense(job->n, room(job)) == 1);
  job->handle = Options_Create();
  Path_AddOptions(job->handle);
  Options_Default(job->handle);
  job->model = MCP_Create(job->n, room(job));
  MCP_Jacobian_Structure_Constant(job->model, 1);
  MCP_Jacobian_Data_Contiguous(job->model, 0);
  const MCP_Interface callbacks = {.data = job,
                                   .problem_size = problem_size,
                                   .bounds = bounds,
                                   .function_evaluation = function,
                                   .jacobian_evaluation = jacobian,
                                   .variable_name = job->names ? variable_name : NULL,
                                   .constraint_name = job->names ? constraint_name : NULL};
  MCP_SetInterface(job->model, &callbacks);
  const Presolve_Interface presolve = {.data = job, .jac_typ = types};
  if (job->linear > 0) MCP_SetPresolveInterface(job->model, &presolve);
}

/* Julia leaves the options to a finalizer, so this does not destroy them. */
static int finish(Job* job) {
  job->thread = pthread_self();
  if (job->options != NULL) {
    char name[] = "/tmp/lqp-options-XXXXXX";
    FILE* file = fdopen(mkstemp(name), "w");
    CHECK(file != NULL);
    fprintf(file, "* A comment.\n%s\n", job->options);
    fclose(file);
    Options_Read(job->handle, name);
    unlink(name);
  }
  Options_Display(job->handle);
  job->information = (Information){.use_start = !job->ignores_start};
  const int code = Path_Solve(job->model, &job->information);
  const double* x = MCP_GetX(job->model);
  job->first = x[0];
  job->error = 0;
  for (int i = 0; i < job->n; ++i) job->error += fabs(x[i] - answer(job, i)) / job->n;
  MCP_Destroy(job->model);
  return code;
}

static int solve(Job* job) {
  create(job);
  const int code = finish(job);
  Options_Destroy(job->handle);
  return code;
}

static void test_solving(void) {
  CHECK(strncmp(Path_Version(), "lqp ", 4) == 0 && License_SetString("anything") != 0);
  /* The largest is one for which the solver starts threads. */
  for (int n = 5; n <= 50000; n *= 100) {
    Job job = job_of(n, 1);
    ENDS(job, MCP_Solved);
    const Information* counts = &job.information;
    CHECK(job.error < 1e-6 && counts->residual < 1e-7 && counts->total_time > 0);
    CHECK(counts->function_evaluations == job.evaluations);
    CHECK(counts->jacobian_evaluations == job.jacobians);
    CHECK(counts->major_iterations > 2 && counts->major_iterations <= job.jacobians);
    CHECK(counts->distance > 7 * sqrt(n) && counts->distance < 9 * sqrt(n) && counts->used_start);
    SAYS(job, "step 1: residual");
    SAYS(job, "lqp: solved");
  }
  Job empty = job_of(0, 0);
  ENDS(empty, MCP_Solved);
}

static void test_linear_entries(void) {
  Job job = job_of(500, 0);
  job.linear = room(&job);
  job.options = "major_iteration_limit 1";
  ENDS(job, MCP_Solved);
  CHECK(job.error < 1e-6 && job.jacobians == 1 && job.information.major_iterations == 1);
  SAYS(job, "F is linear");

  job.linear = 4;
  ENDS(job, MCP_Solved);
  OMITS(job, "linear");

  /* -x - 1 >= 0, and a constant -1 >= 0. */
  for (int slope = -1; slope <= 0; ++slope) {
    job = job_of(1, 0);
    job.diagonal = slope, job.shift = -2, job.linear = room(&job);
    ENDS(job, MCP_Infeasible);
  }

  /* False declarations. The second F agrees with its form at the start, which is 0. */
  for (int start = 9; start >= 0; start -= 9) {
    job = job_of(5, 1);
    job.linear = room(&job), job.start = start;
    ENDS(job, MCP_Solved);
    CHECK(job.error < 1e-6);
    SAYS(job, "does not follow the entries that are declared linear");
  }
  /* x^3 - x / 100 - 0.99 has a root, but its tangent at 0 is infeasible. */
  job = job_of(1, 1);
  job.diagonal = -0.01, job.linear = room(&job), job.start = 0;
  CHECK_IN(job, solve(&job) != MCP_Infeasible);
}

static void test_options(void) {
  Job job = job_of(5, 1);
  job.options = "major_iteration_limit 2";
  ENDS(job, MCP_MajorIterationLimit);
  CHECK(job.information.major_iterations == 2);
  job.options = "time_limit 0";
  ENDS(job, MCP_TimeLimit);
  job.options = "CON_TOL 1";
  ENDS(job, MCP_Solved);
  CHECK(job.information.residual <= 1 && job.information.residual > 1e-7);

  job.options = "cumulative_iteration_limit 0.0";
  ENDS(job, MCP_MinorIterationLimit);
  CHECK(job.first == 9 && job.information.residual == 9 && job.information.major_iterations == 0);
  job.ignores_start = 1;
  ENDS(job, MCP_MinorIterationLimit);
  CHECK(job.first == 0 && !job.information.used_start);
  job.n = 1, job.start = 1, job.ignores_start = 0;
  ENDS(job, MCP_Solved);

  job = job_of(5, 1);
  job.options = "output no";
  ENDS(job, MCP_Solved);
  CHECK_IN(job, job.log[0] == 0);
  job.options = "output_major_iterations no\noutput_initial_point_statistics 0\noutput_options yes";
  ENDS(job, MCP_Solved);
  OMITS(job, "step 1");
  OMITS(job, "At the start");
  SAYS(job, "Option output_major_iterations no");

  job.options = "factorization_library_name \nprecision 3\ntime_limit long\nmaj_ite_lim 1";
  ENDS(job, MCP_MajorIterationLimit);
  SAYS(job, "no effect on lqp: factorization_library_name.");
  SAYS(job, "skips \"precision 3\"");
  SAYS(job, "skips \"time_limit long\"");

  job.options = NULL;
  create(&job);
  Options_Read(job.handle, "/no/such/file");
  SAYS(job, "cannot read the option file");
  CHECK(finish(&job) == MCP_Solved);
  Options_Destroy(job.handle);
}

static void test_names(void) {
  const char* const names[] = {"wage", "rent", "toll", "labour", "land", "road"};
  Job job = job_of(3, 1);
  job.names = names, job.fixed = 2;
  ENDS(job, MCP_Solved);
  SAYS(job, "largest residual is 9: labour = 752, with wage = 9");
  OMITS(job, "is fixed");
  job.fixed = 3;
  ENDS(job, MCP_Solved);
  SAYS(job, "rent is fixed at 3, and its equation does not hold: land = 21.");

  job.fixed = 0, job.lower = 1, job.upper = 0;
  ENDS(job, MCP_BoundError);
  SAYS(job, "bounds 1 and 0 of wage");
  job.lower = NAN;
  ENDS(job, MCP_BoundError);

  /* As PATHSolver.jl passes them: without their last byte. */
  const char* const cut[] = {"P", "P", "cost(a", "[2", "market[\xCE\xB1,\xCE", ""};
  job = job_of(3, 1);
  job.names = cut, job.fixed = 3;
  ENDS(job, MCP_Solved);
  SAYS(job, "F[1] = 751, with P#1 = 9");
  SAYS(job, "P#2 is fixed at 3, and its equation does not hold: market[\xCE\xB1,] =");
  job.start = 0, job.fixed = 90;
  job.lower = -1e20, job.cubic = 0, job.diagonal = 0.5, job.shift = 200;
  job.options = "cumulative_iteration_limit 0";
  ENDS(job, MCP_MinorIterationLimit);
  SAYS(job, "F[3] = 113, with cost(a) = 0");
}

static void test_domain_errors(void) {
  /* Newton's step for log(x) from 9 lands below zero. */
  Job job = job_of(1, 0);
  job.diagonal = 1e-3, job.logarithm = 1, job.lower = -1e20;
  ENDS(job, MCP_Solved);
  CHECK(job.error < 1e-6 && job.domain_errors > 0);
  OMITS(job, "domain errors 0");
  job.start = -5, job.upper = -1;
  ENDS(job, MCP_DomainError);

  job = job_of(5, 1);
  job.has_no_jacobian = 1;
  ENDS(job, MCP_Solved);
  CHECK(job.error < 1e-6);
}

static void row_too_low(int* col, int* len, int* row) { (void)col, (void)len, row[0] = 0; }
static void row_too_high(int* col, int* len, int* row) { (void)col, (void)len, row[0] = 6; }
static void place_too_low(int* col, int* len, int* row) { (void)len, (void)row, col[0] = 0; }
static void place_too_high(int* col, int* len, int* row) { (void)len, (void)row, col[0] = 20; }
static void negative_length(int* col, int* len, int* row) { (void)col, (void)row, len[0] = -1; }
static void huge_length(int* col, int* len, int* row) { (void)col, (void)row, len[0] = 2147483647; }

static void test_bad_input(void) {
  void (*const spoilers[])(int*, int*, int*) = {row_too_low,    row_too_high,    place_too_low,
                                                place_too_high, negative_length, huge_length};
  for (int k = 0; k < 12; ++k) {
    Job job = job_of(5, 0);
    job.spoil = spoilers[k / 2], job.linear = k % 2 * room(&job);
    ENDS(job, MCP_Error);
    SAYS(job, "the Jacobian's column of x[");
  }
  Job job = job_of(5, 0);
  job.start = NAN;
  ENDS(job, MCP_Error);
  SAYS(job, "the start of x[1]");

  create(&job);
  MCP_SetInterface(job.model, NULL);
  CHECK(finish(&job) == MCP_Error && Path_Solve(NULL, NULL) == MCP_Error);
  SAYS(job, "needs callbacks");
  Options_Destroy(job.handle);
}

static void solve_another(Job* outer) {
  (void)outer;
  Job inner = job_of(4, 1);
  inner.options = "major_iteration_limit 1";
  ENDS(inner, MCP_MajorIterationLimit);
  SAYS(inner, "4 variables");
}

static void* finish_limited(void* job) {
  CHECK(finish(job) == MCP_MajorIterationLimit);
  return NULL;
}

static void test_tasks(void) {
  Job outer = job_of(5, 1);
  outer.in_function = solve_another;
  ENDS(outer, MCP_Solved);
  SAYS(outer, "lqp: solved");
  OMITS(outer, "4 variables");

  /* Two tasks take turns on this thread, and the first goes on in another. */
  Job first = job_of(5, 1), second = job_of(6, 1);
  first.options = "major_iteration_limit 1";
  create(&first);
  create(&second);
  pthread_t thread;
  CHECK(pthread_create(&thread, NULL, finish_limited, &first) == 0);
  pthread_join(thread, NULL);
  CHECK(finish(&second) == MCP_Solved);
  SAYS(first, "5 variables");
  OMITS(second, "5 variables");
  Options_Destroy(first.handle);
  Options_Destroy(second.handle);

  /* A client in C may set its output and options after it has made the model. */
  create(&first);
  Options_Destroy(first.handle);
  second.log[0] = 0;
  const Output_Interface output = {&second, print, NULL};
  Output_SetInterface(&output);
  first.handle = Options_Create();
  finish_limited(&first);
  Options_Destroy(first.handle);
  CHECK(first.log[0] == 0);
  SAYS(second, "5 variables");
}

/* An exception of Julia leaves by longjmp. That solve's memory is lost, which a sanitizer reports.
 */
#ifndef LQP_SANITIZED
static jmp_buf handler;
static void throw_at_third(Job* job) {
  if (job->evaluations == 3) longjmp(handler, 1);
}

static void test_exceptions(void) {
  static Job job;
  job = job_of(5, 1);
  job.in_function = throw_at_third;
  if (setjmp(handler) == 0) solve(&job);
  CHECK(job.evaluations == 3);
  MCP_Destroy(job.model);
  Options_Destroy(job.handle);
  job.in_function = NULL;
  ENDS(job, MCP_Solved);
}
#endif

static pthread_mutex_t garbage_lock = PTHREAD_MUTEX_INITIALIZER;
static Options_Interface* garbage = NULL;

/* Each thread has a size and a limit of its own, and destroys the options that another has left. */
static void* solve_many(void* size) {
  const int n = *(int*)size;
  char words[32];
  snprintf(words, sizeof words, ": %d variables", n);
  for (int k = 0; k < 50; ++k) {
    Job job = job_of(n, 1);
    const int is_limited = (n + k) % 2;
    job.options = is_limited ? "major_iteration_limit 1" : NULL;
    create(&job);
    CHECK_IN(job, finish(&job) == (is_limited ? MCP_MajorIterationLimit : MCP_Solved));
    CHECK(is_limited || job.error < 1e-6);
    SAYS(job, words);
    pthread_mutex_lock(&garbage_lock);
    Options_Interface* const left = garbage;
    garbage = job.handle;
    pthread_mutex_unlock(&garbage_lock);
    Options_Destroy(left);
  }
  return NULL;
}

static void test_threads(void) {
  int sizes[] = {5, 6, 7, 8};
  pthread_t threads[4];
  for (int k = 0; k < 4; ++k) CHECK(pthread_create(&threads[k], NULL, solve_many, &sizes[k]) == 0);
  for (int k = 0; k < 4; ++k) pthread_join(threads[k], NULL);
  Options_Destroy(garbage);
}

int main(void) {
  test_solving();
  test_linear_entries();
  test_options();
  test_names();
  test_domain_errors();
  test_bad_input();
  test_tasks();
#ifndef LQP_SANITIZED
  test_exceptions();
#endif
  test_threads();
  return 0;
}
