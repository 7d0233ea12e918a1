"""The parts of `worst_case`: three kinds of moves among the instances of a class, and the annealing that they share."""
