"""From a model to answers, by other projects' samplers and solvers."""
