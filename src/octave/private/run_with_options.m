function [x, fval, exitflag, output] = run_with_options(problem, options, shape)
% What lqp_solve and lqp_lcp share: the options, and the results in the manner of fsolve.
  problem.options = option_of(options, 'Parameters', struct());
  if ~isstruct(problem.options) || ~all(structfun(@(v) ischar(v) || (isnumeric(v) && isscalar(v)), problem.options))
    error('lqp:input', 'Parameters must be a struct of numbers and names');
  end
  numbers = {'tol', {'TolFun', 'FunctionTolerance'}; 'max_iterations', {'MaxIter', 'MaxIterations'}; ...
             'time_limit', {'TimeLimit'}};
  for k = 1:size(numbers, 1)
    value = option_of(options, numbers{k, 2}, []);
    if ~isempty(value)
      problem.options.(numbers{k, 1}) = as_column(value, 1, numbers{k, 2}{1});
    end
  end
  method = option_of(options, 'Method', '');
  if ~isempty(method)
    problem.options.method = char(method);
  end

  A = option_of(options, 'A', []);
  if ~isempty(A)
    m = size(A, 1);
    problem.A = sparse(as_matrix(A, m, numel(problem.x0), 'A'));
    problem.low = as_column(option_of(options, 'RowLower', []), m, 'RowLower', -Inf);
    problem.high = as_column(option_of(options, 'RowUpper', []), m, 'RowUpper', Inf);
    problem.mu = zeros(m, 1);
  end

  display = option_of(options, 'Display', 'off');
  watcher = option_of(options, 'OutputFcn', []);
  if strcmp(display, 'iter') || ~isempty(watcher)
    problem.watched = true;
    problem.progress = @(state) guarded(@(s) watch(s, strcmp(display, 'iter'), watcher, shape), state);
  end

  result = run_lqp(problem);
  flags = [1, -2, 0, 0, -3, -4, -1, -2, -5];
  x = reshape(result.x, shape);
  fval = reshape(result.f, shape);
  exitflag = flags(result.code + 1);
  output = struct('iterations', result.iterations, 'funcCount', result.evaluations, ...
                  'residual', result.residual, 'status', result.status, 'message', result.message, ...
                  'algorithm', result.method, 'multipliers', result.multipliers, ...
                  'certificate', result.certificate);
  if any(strcmp(display, {'iter', 'final'})) || (strcmp(display, 'notify') && exitflag ~= 1)
    fprintf('%s\n', result.message);
  end
end

function stop = watch(state, prints, watcher, shape)
  if prints
    fprintf('iteration %6d   residual %9.2e\n', state(1), state(2));
  end
  stop = 0;
  if ~isempty(watcher)
    phases = {'init', 'iter'};
    seen = struct('iteration', state(1), 'residual', state(2));
    stop = double(any(feval(watcher, reshape(state(3:end), shape), seen, phases{1 + (state(1) > 0)})));
  end
end
