function [status, seconds, f, J, z] = mcppath(n, ~, z, l, u, cpfj)
%MCPPATH  The function beneath PATH's pathmcp, which RECS calls and Dynare looks for.
%   [status, seconds, f, J] = mcppath(n, nnz, z, l, u, cpfj) solves as PATHMCP
%   does. status is 1 if it has succeeded and 0 if not. As in PATH, the
%   solution, or the best point, replaces the caller's variable z.
%   nnz, by which PATH reserves memory for the Jacobian, is not needed.
%
%   [status, seconds, f, J, z] = mcppath(...) returns the point instead, and
%   changes no variable.
%
%   See also PATHMCP.
  narginchk(6, 6);
  if nargout < 5
    variable = inputname(3);
    if ~isvarname(variable)
      error('lqp:input', 'mcppath puts the solution in z, so z must be a variable; or take the fifth output');
    end
  end
  if ~isequal(n, numel(z))
    error('lqp:input', 'n must be the number of entries of z, which is %d', numel(z));
  end
  [result, J] = run_path(path_problem(z, l, u, [], [], [], []), cpfj);
  status = double(result.code == 0);
  seconds = result.seconds;
  f = result.f;
  if nargout < 5
    assignin('caller', variable, reshape(result.x, size(z)));
  end
  z = result.x;
end
