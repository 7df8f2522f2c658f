function [z, f, J, mu] = pathmcp(varargin)
%PATHMCP  Solve a mixed complementarity problem, called as PATH is.
%   [z, f, J, mu] = pathmcp(z, l, u, cpfj, A, b, t, mu) solves it with lqp,
%   from the start z. The other arguments may be empty or left out.
%
%   l, u    bounds; by default 0 and Inf. From 1e20 on a bound is infinite.
%   cpfj    the name or handle of [f, J, domerr] = cpfj(z, jacflag), by default
%           'mcp_funjac'. J is needed if jacflag is 1, and domerr > 0 says that
%           F is not defined at z.
%   A, b    constraints: row i of A*z is <=, = or >= b(i) where t(i) is
%           negative, zero or positive. By default t is 1.
%   mu      their multipliers; z solves the problem of F(z) - A'*mu.
%
%   f and J are F and its Jacobian at the solution. Failure raises an error.
%   Options come from the file path.opt in the current folder, if it is there.
%
%   See also PATHLCP, LQP_SOLVE.
  narginchk(1, 8);
  varargin(nargin + 1:8) = {[]};
  [z, l, u, cpfj, A, b, t, mu] = varargin{:};
  if isempty(cpfj), cpfj = 'mcp_funjac'; end
  problem = path_problem(z, l, u, A, b, t, mu);
  if nargout > 2
    [result, J] = run_path(problem, cpfj);
  else
    result = run_path(problem, cpfj);
  end
  if result.code ~= 0
    error('lqp:failed', 'pathmcp: %s', result.message);
  end
  z = result.x;
  f = result.f;
  mu = result.multipliers;
  if isempty(mu), mu = []; end
end
