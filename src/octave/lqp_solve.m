function [x, fval, exitflag, output] = lqp_solve(fun, x0, lb, ub, options)
%LQP_SOLVE  Solve a mixed complementarity problem.
%   [x, fval, exitflag, output] = lqp_solve(fun, x0, lb, ub, options) finds
%   lb <= x <= ub with fun(x) >= 0 at a lower bound, fun(x) <= 0 at an upper
%   one, and fun(x) = 0 between. Bounds that are empty or left out are 0 and
%   Inf. lqp_solve(fun, x0, options) works too.
%
%   options is a struct, as from optimset, with any of:
%     Jacobian      'on' if [f, J] = fun(x) gives the Jacobian too
%     JacobPattern  a matrix that is nonzero where the Jacobian can be
%     TolFun, MaxIter, TimeLimit (seconds)
%     Display       'off', 'notify', 'final' or 'iter'
%     OutputFcn     stop = f(x, values, state), at each iterate
%     A, RowLower, RowUpper   the constraints RowLower <= A*x <= RowUpper
%     Method, Parameters      a method's name, and a struct of its parameters
%
%   exitflag is 1 if solved, 0 at a limit, -1 if OutputFcn has stopped it, -2
%   if there is no solution, -3 if it has stalled, -4 if fun is not finite, and
%   -5 if the residual is small but x may be wrong.
%   output has iterations, funcCount, residual, status, message, algorithm,
%   multipliers and certificate. A complex value of fun counts as undefined.
%
%   Example:
%     price = lqp_solve(@(p) 2*p - 18 ./ (1 + p), 1)
%
%   See also LQP_LCP, PATHMCP, FSOLVE.
  narginchk(2, 5);
  if nargin < 3, lb = []; end
  if nargin < 4, ub = []; end
  if nargin < 5 || isempty(options), options = struct(); end
  if nargin == 3 && isstruct(lb)
    options = lb;
    lb = [];
  end
  if ischar(fun), fun = str2func(fun); end
  if ~isa(fun, 'function_handle') || ~isstruct(options)
    error('lqp:input', 'fun must be a function handle, and options a struct');
  end

  n = numel(x0);
  shape = size(x0);
  problem = struct('x0', as_column(x0, n, 'x0'), 'lb', as_column(lb, n, 'lb', 0), ...
                   'ub', as_column(ub, n, 'ub', Inf));
  values = @(x) fun(reshape(x, shape));
  given = option_of(options, {'Jacobian', 'SpecifyObjectiveGradient'}, false);
  if isequal(given, 'on') || isequal(given, true)
    jacobian = @(x) second_output(fun, reshape(x, shape));
    kinds = {'dense', 'sparse'};
    first = jacobian(min(max(problem.x0, problem.lb), problem.ub));
    problem = with_function(problem, values, jacobian, kinds{1 + issparse(first)});
  else
    problem = with_function(problem, values);
    pattern = option_of(options, 'JacobPattern', []);
    if ~isempty(pattern)
      problem.pattern = sparse(as_matrix(pattern, n, n, 'JacobPattern'));
    end
  end
  [x, fval, exitflag, output] = run_with_options(problem, options, shape);
end

function J = second_output(fun, x)
  [~, J] = fun(x);
end
