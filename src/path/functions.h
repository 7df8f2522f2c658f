/* The functions of the solver PATH that PATHSolver.jl calls, with the types that it gives them.
   Indices count from 1, and a bound of 1e20 is none. */
#ifndef LQP_PATH_FUNCTIONS_H
#define LQP_PATH_FUNCTIONS_H

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-*,readability-identifier-naming): this is C. */

typedef struct MCP MCP;
typedef struct Options_Interface Options_Interface;

enum {
  MCP_Solved = 1,
  MCP_NoProgress,
  MCP_MajorIterationLimit,
  MCP_MinorIterationLimit,
  MCP_TimeLimit,
  MCP_UserInterrupt,
  MCP_BoundError,
  MCP_DomainError,
  MCP_Infeasible,
  MCP_Error
};
enum { Output_Log = 1 };
enum { PRESOLVE_LINEAR = 0, PRESOLVE_NONLINEAR = 1 };

typedef struct {
  void* data;
  void (*print)(void* data, int mode, const char* text);
  void (*flush)(void* data, int mode);
} Output_Interface;

/* The two evaluations return their number of domain errors. Members that lqp never calls are plain
   pointers, here and below. */
typedef struct {
  void* data;
  void (*problem_size)(void* data, int* n, int* nnz);
  void (*bounds)(void* data, int n, double* start, double* lower, double* upper);
  int (*function_evaluation)(void* data, int n, double* x, double* f);
  /* Column j has len[j] entries from the place col[j] on. *nnz arrives as the room for entries. */
  int (*jacobian_evaluation)(void* data, int n, double* x, int wants_f, double* f, int* nnz,
                             int* col, int* len, int* row, double* values);
  void *hessian_evaluation, *start, *finish;
  void (*variable_name)(void* data, int i, char* buffer, int size);
  void (*constraint_name)(void* data, int i, char* buffer, int size);
  void* basis;
} MCP_Interface;

typedef struct {
  void* data;
  void *start_pre, *start_post, *finish_pre, *finish_post;
  /* The types arrive as PRESOLVE_NONLINEAR. */
  void (*jac_typ)(void* data, int nnz, int* types);
  void* con_typ;
} Presolve_Interface;

typedef struct {
  double residual, distance, steplength, total_time, basis_time, maximum_distance;
  int major_iterations, minor_iterations, crash_iterations, function_evaluations,
      jacobian_evaluations, gradient_steps, restarts, generate_output, generated_output;
  unsigned char forward, backtrace, gradient, use_start, use_basics, used_start, used_basics;
} Information;

/* "lqp" and its version. */
const char* Path_Version(void);
/* Always 1: there is no cap. */
int Path_CheckLicense(int n, int nnz);
/* Always 1, which says that no licence was installed. None is needed. */
int License_SetString(const char* text);

/* Output and options have no handle, so each thread has its own. A model takes them when it is
   created, and keeps them. When it is solved, it also takes those that no model has taken yet. */
void Output_SetInterface(const Output_Interface* output);
/* These three choose the options of this thread. */
Options_Interface* Options_Create(void);
void Path_AddOptions(Options_Interface* options);
void Options_Default(Options_Interface* options);

/* A line that cannot be used is reported and skipped. */
void Options_Read(Options_Interface* options, const char* file);
void Options_Display(Options_Interface* options);
/* Any thread may destroy options, or a model. */
void Options_Destroy(Options_Interface* options);

MCP* MCP_Create(int n, int nnz);
void MCP_Destroy(MCP* model);
void MCP_SetInterface(MCP* model, const MCP_Interface* callbacks);
void MCP_SetPresolveInterface(MCP* model, const Presolve_Interface* callbacks);
void MCP_Jacobian_Structure_Constant(MCP* model, int is_constant);
void MCP_Jacobian_Data_Contiguous(MCP* model, int is_contiguous);
/* Every callback runs on the calling thread. */
int Path_Solve(MCP* model, Information* information);
/* The answer, or the best point. It lasts until the next solve of this model. */
double* MCP_GetX(MCP* model);

/* NOLINTEND(modernize-*,readability-identifier-naming) */

#ifdef __cplusplus
}
#endif

#endif
