function print_iteration(state)
% state is [iteration; residual; x].
  fprintf('iteration %6d   residual %9.2e\n', state(1), state(2));
end
