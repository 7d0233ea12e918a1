# dtspms 2.0.0
# Python 3.11.7
# networkx 3.6.1
# numba 0.68.1
# numpy 2.4.6
# rustworkx 0.18.1
# scipy 1.17.1
# matplotlib 3.11.2
# pandas 3.1.2
family: matching_tight
grid:
  lam: [1]
  mu: [0, 1/2]
  n: [2, 3, 4, 6, 8, 12]
ratio: own
seed: 0
time_limit: 60
width: 0
