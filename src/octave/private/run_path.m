function [result, J] = run_path(problem, cpfj)
% Solves with a function [f, J, domerr] = cpfj(z, jacflag).
  jacobian = @(z) part_of(cpfj, z, 1);
  result = run_with_path_options(with_function(problem, @(z) part_of(cpfj, z, 0), jacobian, 'sparse'));
  if nargout > 1
    J = jacobian(result.x);
  end
end

function value = part_of(cpfj, z, jacflag)
  [value, J, domerr] = feval(cpfj, z, jacflag);
  if domerr > 0
    value = [];
  elseif jacflag
    value = J;
  end
end
