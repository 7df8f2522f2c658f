function [z, mu] = pathlcp(varargin)
%PATHLCP  Solve a linear complementarity problem, called as PATH is.
%   [z, mu] = pathlcp(M, q, l, u, z, A, b, t, mu) solves the problem of
%   F(z) = M*z + q with lqp. All but M and q may be empty or left out. The start
%   z is 0 by default, and PATHMCP explains the others. Failure raises an error.
%   Options come from the file path.opt in the current folder, if it is there.
%
%   See also PATHMCP, LQP_LCP.
  narginchk(2, 9);
  varargin(nargin + 1:9) = {[]};
  [M, q, l, u, z, A, b, t, mu] = varargin{:};
  n = numel(q);
  problem = path_problem(as_column(z, n, 'z', 0), l, u, A, b, t, mu);
  problem.M = as_matrix(M, n, n, 'M');
  problem.q = as_column(q, n, 'q');
  result = run_with_path_options(problem);
  if result.code ~= 0
    error('lqp:failed', 'pathlcp: %s', result.message);
  end
  z = result.x;
  mu = result.multipliers;
  if isempty(mu), mu = []; end
end
