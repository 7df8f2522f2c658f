function result = run_with_path_options(problem)
% Solves with the options of path.opt, if the current folder has that file.
  persistent last_ignored
  file = fullfile(pwd, 'path.opt');
  if ~exist(file, 'file')
    result = run_lqp(problem);
    return
  end
  options = lqp_mex(file);
  if options.code < 0
    error('lqp:input', '%s', options.message);
  end
  % A model may be solved thousands of times with one file.
  if ~isempty(options.ignored) && ~strcmp(options.ignored, last_ignored)
    warning('lqp:ignored', 'options of path.opt ignored, as they have no meaning in lqp: %s', options.ignored);
  end
  last_ignored = options.ignored;

  prints = options.output == 1;
  if prints && options.output_options == 1
    fprintf('%s\n', fileread(file));
  end
  if prints && options.output_major_iterations ~= 0
    spacing = max(options.output_major_iterations_frequency, 1);
    problem.watched = true;
    problem.progress = @(state) guarded(@(s) show(s, spacing), state);
  end
  problem.option_file = file;
  result = run_lqp(problem);
  if prints
    fprintf('%s\n', result.message);
  end
end

function stop = show(state, spacing)
  if mod(state(1), spacing) == 0
    print_iteration(state);
  end
  stop = 0;
end
